"""Lets an official declare halts, and writes their notices and the incident report."""
