"""Defines the commands that answer a form."""
