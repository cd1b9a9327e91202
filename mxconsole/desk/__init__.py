"""The desk does an official's jobs, by joining a procedure, a trading day and the record."""
