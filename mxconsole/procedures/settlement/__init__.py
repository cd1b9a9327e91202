"""Finds daily settlement prices by running a cascade of steps over the close of one product."""
