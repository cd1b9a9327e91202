"""The commands of the close."""
