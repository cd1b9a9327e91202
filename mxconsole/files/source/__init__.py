"""Folders, archives and bytes as text."""
