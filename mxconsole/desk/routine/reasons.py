"""Finds the reasons that the desk has given before, so that they can be offered again."""

import re
from collections.abc import Sequence

from mxconsole.market.spellings import folded
from mxconsole.record.store import Record

_QUOTES_A_PRICE = re.compile(r"\d[.,]\d")
# An article of the rules, such as 6390.1 or 6.412, looks like a price but holds on any day.
_CITATION = re.compile(r"(?:\b(?:articles?|art\.|sections?|rules?|r[eè]gles?)|§)\s*[\d.]+", re.IGNORECASE)


def earlier_reasons(record: Record, kinds: Sequence[str] = (), words: str = "") -> list[str]:
    """List the criteria of those kinds of entry that hold all the words, the last used first, and each once.

    One that quotes a price is left out, since it would be untrue of another contract or another day.
    """
    wanted = folded(words).split()
    reasons: dict[str, str] = {}
    for text in record.recent_criteria(kinds):
        key = " ".join(folded(text).split()).rstrip(".")
        if all(word.rstrip(".") in key for word in wanted) and not _QUOTES_A_PRICE.search(_CITATION.sub("", text)):
            reasons.setdefault(key, text)
    return list(reasons.values())
