"""One module a file format, behind one protocol."""
