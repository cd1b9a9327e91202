"""Holds the dialog in which a desk says, once, how its own files are to be read."""
