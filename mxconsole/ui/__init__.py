"""The window: a thin face on the desk, and the only code that imports Qt."""
