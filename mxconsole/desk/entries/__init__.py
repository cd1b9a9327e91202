"""Defines the kinds of entry in the record. No other code reads or writes an entry's body."""
