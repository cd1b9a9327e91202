"""Holds the commands. They read options and show results, and leave the work to `desk`."""
