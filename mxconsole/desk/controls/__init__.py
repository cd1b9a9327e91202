"""What keeps one person from getting round the desk: approvals, signatures and the memory of the record."""
