"""Finds conduct around the close that deserves a review. Each kind of alert is one module."""
