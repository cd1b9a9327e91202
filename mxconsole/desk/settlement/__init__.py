"""Running the close: pricing a day, deciding on its prices, and publishing them."""
