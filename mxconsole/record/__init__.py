"""Keeps the append-only, hash-chained record. No other package knows SQL."""
