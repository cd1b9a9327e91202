"""Defines the kinds of step from which cascades are built. Each module has a kind's parameters, work and marks."""
