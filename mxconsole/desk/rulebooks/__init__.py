"""A desk's own editions and dates."""
