"""Prepares notices to firms and to the market, and records those that the desk has sent. The console sends nothing."""
