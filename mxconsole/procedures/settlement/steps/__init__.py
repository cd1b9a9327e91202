"""The kinds of step from which cascades are built. Each module has a kind's parameters, its work and its marks."""
