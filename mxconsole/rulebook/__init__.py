"""Editions of the rules, as data: schema, loading and comparing."""
