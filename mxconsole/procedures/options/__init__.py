"""Holds the option model and the volatility smile, which settlement and cancellation share."""
