"""Puts codes and values into words, in the current language."""
