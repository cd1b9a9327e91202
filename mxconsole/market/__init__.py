"""Models prices, symbols, times, calendars, and a trading day's trades and book."""
