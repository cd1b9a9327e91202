"""The commands: a thin face on the desk."""
