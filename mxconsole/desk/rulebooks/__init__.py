"""Manages a desk's own editions and dates."""
