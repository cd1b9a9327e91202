"""The option model and the smile, which settlement and cancellation share."""
