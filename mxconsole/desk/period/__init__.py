"""The summary of a period, from the record alone."""
