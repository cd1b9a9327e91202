"""Handles a bad trade, from the call to the decision."""
