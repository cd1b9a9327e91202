"""Defines how a FIX message starts, and what separates its fields."""

import re

SOH = "\x01"
# Whatever stands between the version and the next tag is the separator.
BEGIN = re.compile(r"(?<![0-9])8=FIXT?\.\d\.\d(?:\.?SP\d)?([^=\n]{1,7}?)(?:9|35)=")
