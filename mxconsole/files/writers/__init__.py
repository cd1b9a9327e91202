"""Exports and printed reports."""
