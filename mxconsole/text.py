"""Turns the bytes of any text file into text."""

import codecs
import math

from mxconsole.errors import InputError, Problem
from mxconsole.language import _

# These are in order of preference. The last two are UTF-16 with no byte order mark.
_ENCODINGS = ["utf_8", "utf_16", "cp1252", "utf_16_le", "utf_16_be"]


def encoding_of(content: bytes, file: str) -> str:
    """Name the encoding of the bytes. Plain ASCII gives a blank, since the rest of its file may be in several."""
    if content.isascii() and b"\0" not in content:
        return ""
    from charset_normalizer import from_bytes

    # The library would judge by how much the text looks like prose, which tables and passphrases do not. So every
    # encoding that fits is kept, and the preferred one is used. Read in the wrong byte order, a text has no line end.
    matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    texts = {match.encoding: str(match) for match in matches if "\0" not in str(match)}
    for name in _ENCODINGS:
        if name in texts and (not name.startswith("utf_16_") or "\n" in texts[name]):
            return codecs.lookup(name).name
    raise InputError(Problem(_("is not text in UTF-8, UTF-16 or Windows-1252"), file))


def decoded(content: bytes, file: str, encoding: str = "", first_row: int = 1) -> str:
    """Decode the bytes strictly in the given encoding or, if none is given, as UTF-8, UTF-16 or Windows-1252."""
    encoding = encoding or encoding_of(content, file) or "ascii"
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        row = first_row + content.count(b"\n", 0, error.start)
        raise InputError(Problem(_("is not text in {encoding}").format(encoding=encoding), file, row)) from None
