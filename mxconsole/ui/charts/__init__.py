"""Charts. Importing these is slow, so the window shows itself first."""
