"""The append-only, hash-chained record: the only code that knows SQL."""
