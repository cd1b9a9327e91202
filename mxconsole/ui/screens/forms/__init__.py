"""Holds the screens that show forms."""
