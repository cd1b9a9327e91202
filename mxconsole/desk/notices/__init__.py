"""Notices to firms and to the market: whom the desk writes to, and what it has sent. The console sends nothing."""
