"""Every procedure that is a form: its fields and its answer. Each becomes a command, a screen and a kind of entry."""
