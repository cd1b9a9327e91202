"""Dealing with what the audit of a day finds."""
