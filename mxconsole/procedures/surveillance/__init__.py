"""Searches a whole day's tape for what breaks a rule or deserves a review."""
