"""Daily settlement: cascades of steps over the close of one product."""
