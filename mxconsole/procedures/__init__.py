"""Implements the Bourse's procedures as pure functions whose results carry their explanation."""
