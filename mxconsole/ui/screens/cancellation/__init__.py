"""Holds the cases screen and its parts."""
