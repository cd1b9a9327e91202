"""Holds the screens that watch a day's conduct."""
