"""The screens that watch a day's conduct."""
