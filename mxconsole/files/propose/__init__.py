"""Proposes a profile for a file, with the questions that it could not settle. No other package guesses."""
