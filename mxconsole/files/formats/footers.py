"""Recognises the lines that a query tool prints among its rows: rules of dashes, row counts and timings."""

import re

import polars as pl

from mxconsole.language import N_

QUERY_TOOL_LINE = N_("a query tool's own line")
# This stands for the count of a line that gives none, such as a rule or a timing.
NO_COUNT = -1
# These are read both by Python and by Polars.
_COUNT = (
    r"(?i)^\s*\(?(\d{1,9}|no|aucune) (?:row|record|ligne|enregistrement)(?:s|\(s\))?"
    r"(?: (?:selected|affected|returned|fetched|in set|(?:s[ée]lectionn|affect|retourn)[ée]e?(?:s|\(s\))?))?"
    r"\)?\.?(?: \([\d.]+ sec(?:onds)?\))?\s*$"
)
_TIMING = (
    r"(?i)^\s*(?:completion time|elapsed|time|heure de fin|[ée]coul[ée]|dur[ée]e|temps)\s?: \d[\d\s:.T+-]*(?:ms)?\s*$"
)
_RULE, _MORE_OF_A_RULE = r"^[\s+]*--[-+\s]*$", r"^[-+\s]*$"


def is_a_rule(cells: list[str]) -> bool:
    return bool(cells and re.match(_RULE, cells[0])) and all(re.match(_MORE_OF_A_RULE, cell) for cell in cells)


def is_query_tool_line(cells: list[str]) -> bool:
    is_alone = bool(cells) and not any(cells[1:])
    return is_a_rule(cells) or (is_alone and any(re.match(each, cells[0]) for each in (_COUNT, _TIMING)))


def counts_in(cells: pl.DataFrame, first: str, is_ruled: bool) -> pl.Series | None:
    """Return the count that each of a query tool's lines gives, or None if there is no such line.

    `first` names the first column.
    """
    others = [column.name for column in cells if column.name != first]
    if cells[first].dtype != pl.String or not (is_ruled or all(cells[name].has_nulls() for name in others)):
        return None
    text = pl.when(pl.all_horizontal(True, *(pl.col(name).is_null() for name in others))).then(first)
    is_a_note = text.str.contains(_TIMING)
    if is_ruled:
        dashes = (pl.col(name).str.contains(_MORE_OF_A_RULE).fill_null(True) for name in others)
        is_a_note |= pl.all_horizontal(pl.col(first).str.contains(_RULE), *dashes)
    count = text.str.extract(_COUNT).str.replace(r"^\D+$", "0").cast(pl.Int64, strict=False)
    counts = cells.select(pl.when(is_a_note).then(NO_COUNT).otherwise(count)).to_series()
    return counts if counts.count() else None
