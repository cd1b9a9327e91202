"""Runs the close: it prices a day, takes officials' decisions on the prices, and publishes them."""
