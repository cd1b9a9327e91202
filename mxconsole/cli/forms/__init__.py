"""The commands that answer a form."""
