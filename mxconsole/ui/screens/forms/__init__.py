"""The screens that show forms."""
