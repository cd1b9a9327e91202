"""These procedures answer forms on crosses, blocks, related positions, expiries, final prices and positions."""
