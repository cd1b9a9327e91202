"""Reads a FIX drop-copy log as trades and orders."""
