"""Defines, loads and compares the editions of the rules, which are data."""
