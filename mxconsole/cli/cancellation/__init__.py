"""Defines the commands that find a bad trade and handle its case."""
