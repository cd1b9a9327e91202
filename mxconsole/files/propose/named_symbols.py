"""Finds the one contract that a file's name or title gives to rows that have no symbol."""

import re
from collections.abc import Iterable
from pathlib import Path

from mxconsole.files.source.base import Source
from mxconsole.market.symbols import ANY_YEAR, is_a_symbol, parse_instrument

# In a title or a file's name, this matches a second month, as in CGBH12-M12, or a word for a strategy.
_OF_A_SPREAD = re.compile(
    r"[A-Z]\d\d[-_/+ ]?[FGHJKMNQUVXZ]\d\d(?!\d)|[A-Z]\d[-/+]?[FGHJKMNQUVXZ]\d(?!\d)"
    r"|(?i:(?<![a-z])(spread|roll|[ée]cart)s?(?![a-z]))"
)


def symbol_named_by(source: Source, titles: Iterable[list[str]] = ()) -> str:
    """Return the one contract in a file's title or name, or a blank.

    It is blank too if the two differ, as they do where an option's title gives its underlying.
    """
    titled = _only_symbol_in([cell for row in titles for cell in row])
    named = _only_symbol_in([source.sheet or Path(source.name).name])
    if titled and named and _without_decade(titled) != _without_decade(named):
        return ""
    return titled or named


def shows_other_contracts(own: str, texts: set[str]) -> bool:
    """Tell whether a column holds several symbols, or another month. Another product's may be an underlying."""
    if not texts or not all(map(is_a_symbol, texts)):
        return False
    first = min(texts)
    roots = {parse_instrument(each, ANY_YEAR).legs[0].contract.root for each in (first, own)}
    return len(texts) > 1 or (len(roots) == 1 and _without_decade(first) != _without_decade(own))


def _only_symbol_in(texts: list[str]) -> str:
    words = {
        word.upper()
        for text in texts
        if not _OF_A_SPREAD.search(text)
        for word in re.findall(r"[A-Za-z]{3,6}\d{1,4}(?:[CP]\d+(?:\.\d+)?)?(?!\d)", text)
    }
    found = [word for word in words if is_a_symbol(word)]
    return str(found[0]) if len(found) == 1 else ""


def _without_decade(symbol: str) -> str:
    return re.sub(r"\d(?=\d)", "", without_strike_point(parse_instrument(symbol, ANY_YEAR).symbol), count=1)


def without_strike_point(symbol: str) -> str:
    """Spell C98.75 and C9875.00 alike, for comparing names before a rulebook can say whether they are one strike."""
    return symbol.replace(".", "").rstrip("0") if "." in symbol else symbol
