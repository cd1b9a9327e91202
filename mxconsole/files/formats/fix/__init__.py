"""A FIX drop-copy log, as trades and orders."""
