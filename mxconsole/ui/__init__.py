"""Holds the window, which leaves the work to `desk`. It is the only package that imports Qt."""
