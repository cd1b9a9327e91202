"""Holds the rules on cancelling trades: the no-cancel range, the evidence for it, and the outcome of a case."""
