"""Which of the columns that are not read may change what a row means."""

import re
from collections.abc import Collection, Iterable

import polars as pl

from mxconsole.files.cells import as_text
from mxconsole.market.spellings import simplified

_OF_A_ZONE = "zone|fuseau|^tz|tz$|(gmt|utc|time)offset|decalage"
_OF_A_LEG = "(is)?(leg|patte)(flag|ind|indicator)?"
_TELLING_NAME = re.compile(
    "status|statut|state|etat|(?<!trans)action|event(?!id|time|no|seq)|cancel|annul|bust|void|delet|correct"
    "|(month|mois|expiry|maturity|echeance)2$|^(far|back|second|leg2)(month|expiry|maturity)"
    f"|^{_OF_A_LEG}$|^corr(ind|indicator|flag)?$"
    f"|bloc|{_OF_A_ZONE}|^(prev|preced)(?!.*(vol|open|oi|interest|high|low|bid|ask))"
)
_TELLING_VALUE = re.compile(
    "block|blocktrade|bloc|efp|efr|efrp|substitution|leg|implied|implicite|busted|bust|cancell?ed|cancel|annulee?"
    "|void|voided|deleted|corrected|correction|reversal|reversed"
)
# Beside one another in a column, these show that only some of its rows are trades.
_OF_A_TRADE = {"trade", "trades", "trd", "t", "last", "fill", "execution", "transaction"}
_OF_THE_BOOK = {"bid", "ask", "offer", "bestbid", "bestask", "quote", "q", "order", "ordre", "add", "a", "new"}
_MOST_KINDS = 10
_ANOTHER_ZONE = re.compile(
    r"(America|Asia|Australia|Europe|Canada|US)/(?!Toronto|Montreal|New_York|Eastern)[A-Z]\w+|UTC|GMT|[CMP][SD]T"
)
_SAYS_NOTHING = re.compile("|0+|n|no|non|false|faux|nan?|null|none|ok|valid|filled|executed|done|normal|regular|active")


def may_be_telling(heading: str, first_values: Iterable[str]) -> bool:
    """By its name, or by having words rather than figures. Such a column is read, to see what it holds."""
    values = [value for value in first_values if value]
    return bool(_TELLING_NAME.search(simplified(heading))) or not any(re.search(r"\d\d", value) for value in values)


def untold_by_the_type(heading: str, column: pl.Series, cells: pl.DataFrame) -> pl.Series:
    """A flag for legs adds nothing in a row whose type is a leg."""
    if "type" not in cells.columns or not re.fullmatch(_OF_A_LEG, simplified(heading)):
        return column
    return column.filter(~as_text(cells["type"]).str.contains("(?i)leg|patte").fill_null(False))


def gives_a_zone(heading: str, first_values: Iterable[str]) -> bool:
    return bool(re.search(_OF_A_ZONE, simplified(heading))) or any(map(_ANOTHER_ZONE.fullmatch, first_values))


def shows_bars(unused: Iterable[str], quantity_heading: str) -> bool:
    """Each row then sums up a minute or more, and is no trade."""
    names = {simplified(heading) for heading in unused}
    is_a_bar = {"open", "high", "low"} <= names or {"ouverture", "haut", "bas"} <= names
    return is_a_bar and simplified(quantity_heading).startswith("vol")


def is_telling(heading: str, values: Collection[str]) -> bool:
    words = {simplified(value) for value in values}
    if _TELLING_NAME.search(simplified(heading)):
        return not all(map(_SAYS_NOTHING.fullmatch, words))
    return any(map(_TELLING_VALUE.fullmatch, words)) or any(map(_ANOTHER_ZONE.fullmatch, values))


def kinds_of_rows(values: Iterable[str]) -> set[str]:
    """Those of the values that could say whether a row is a trade, a quote or an order."""
    return {simplified(value) for value in values} & (_OF_A_TRADE | _OF_THE_BOOK)


def mixes_trades_with_others(kinds: set[str], values: Collection[str]) -> bool:
    """Among many codes, such as those of accounts, a T and an A mean nothing."""
    return bool(kinds & _OF_A_TRADE and kinds & _OF_THE_BOOK) and len(values) <= _MOST_KINDS
