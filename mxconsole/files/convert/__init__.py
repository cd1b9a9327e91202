"""Turns cells into typed rows, as a profile says."""
