"""The settlement screen."""
