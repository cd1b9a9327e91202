"""Keeps the desk's daily routine: where its files arrive and go, and the reasons that it often gives."""
