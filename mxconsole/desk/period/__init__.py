"""Summarises a period from the record alone."""
