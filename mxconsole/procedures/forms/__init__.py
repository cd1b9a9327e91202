"""The procedures that answer a form: crosses, blocks, related positions, expiries, final prices and positions."""
