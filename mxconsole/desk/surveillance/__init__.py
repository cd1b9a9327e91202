"""Lets an official review what the audit and the alerts find in a day."""
