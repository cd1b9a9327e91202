"""The controls keep one person from getting round the desk, by approvals, signatures and a memory of the record."""
