"""Holds the Rulebook screen, which shows each product's rules and the editions."""
