"""Reads the desk's set-up from the record, and carries in the personal files of earlier releases."""
