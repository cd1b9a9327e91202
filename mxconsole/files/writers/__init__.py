"""Writes exports and printed reports."""
