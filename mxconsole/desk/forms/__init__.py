"""Describes the fields and the answer of each form. A form becomes a command, a screen and a kind of entry."""
