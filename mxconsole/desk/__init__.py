"""What an official does: joins a procedure, the day and the record."""
