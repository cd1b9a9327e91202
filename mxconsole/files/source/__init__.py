"""Finds a day's files in folders and archives, and turns their bytes into text."""
