"""Lists what is outstanding from any date, today's closes, and the notes for the next shift."""
