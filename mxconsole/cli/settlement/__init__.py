"""Defines the commands of the daily settlement."""
