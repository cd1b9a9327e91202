"""Turns a text file's bytes into text."""

import math
from pathlib import Path

from charset_normalizer import from_bytes

from mxconsole.errors import InputError, Problem
from mxconsole.language import _

# In order of preference. UTF-16 is recognised by its byte order mark.
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]


def decoded(content: bytes, file: Path) -> str:
    """Read the bytes as UTF-8, UTF-16 or Windows-1252. `file` is named if they are none of these."""
    # The library would judge by how much the text looks like prose. Passphrases and tables do not, and it then takes
    # sound UTF-8 for Windows-1252. So every encoding that fits is kept, and the preferred one is used.
    matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    if not matches:
        raise InputError(Problem(_("is not text in UTF-8, UTF-16 or Windows-1252"), str(file)))
    return str(min(matches, key=lambda match: _ENCODINGS.index(match.encoding)))
