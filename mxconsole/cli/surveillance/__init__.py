"""Defines the commands that watch a day's conduct."""
