"""Going through a whole day's tape for what breaks a rule."""
