"""Halts that an official declares, their notices, and the incident report."""
