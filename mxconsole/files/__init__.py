"""Reads and writes files. No other package knows file formats."""
