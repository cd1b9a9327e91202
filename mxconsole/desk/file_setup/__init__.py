"""Shows how a desk's files would be read, and keeps the desk's answers about them."""
