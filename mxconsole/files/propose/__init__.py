"""The only code that guesses. It proposes a profile for a file, with the questions that it could not settle."""
