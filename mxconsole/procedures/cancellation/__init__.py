"""Cancelling trades: the no-cancel range, the evidence for it, and the outcome of a case."""
