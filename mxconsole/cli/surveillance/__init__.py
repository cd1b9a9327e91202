"""The commands that watch a day's conduct."""
