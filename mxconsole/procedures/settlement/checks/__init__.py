"""These are the console's own checks of a day's files.

None changes a price: each says whether an official must look.
"""
