"""FIX 4.2 and 4.4: a drop-copy log as trades and orders, and settlement prices as market data."""
