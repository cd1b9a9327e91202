"""Finds the row that names a table's columns."""

from collections.abc import Mapping
from typing import NamedTuple

from mxconsole.files.layouts import Layout, Mappings, UnknownColumnsError, simplified
from mxconsole.files.sources import Source
from mxconsole.files.stamps import is_date_alone
from mxconsole.language import _

TITLE_ROWS = 100
PREVIEW_ROWS = 8


class Header(NamedTuple):
    row_index: int
    separator: str
    cells: list[str]
    places: dict[str, int]


def _takes_dates_for_times(places: dict[str, int], rows: list[list[str]]) -> bool:
    """A column headed Date often holds whole times. If it does not, every row would fall at midnight."""
    heading, *cells = [row[places["time"]] for row in rows if 0 <= places.get("time", -1) < len(row)] or [""]
    return simplified(heading).startswith("date") and any(cells) and all(map(is_date_alone, filter(None, cells)))


def find_header(
    source: Source, layout: Layout, mappings: Mappings, candidates: Mapping[str, list[list[str]]]
) -> Header:
    """The first row that names every needed column, under whichever separator. Rows above it are titles."""
    best: tuple[tuple[int, int], int, str, dict[str, int]] | None = None
    for index in range(max(map(len, candidates.values()))):
        for separator, rows in sorted(candidates.items(), key=lambda each: -len(each[1][index])):
            places = layout.places(rows[index], mappings)
            if layout.signature(rows[index]) not in mappings and _takes_dates_for_times(places, rows[index:]):
                places["date"] = places.pop("time")
            if all(column in places for column in layout.required) and -1 not in places.values():
                return Header(index, separator, rows[index], places)
            score = len(places), sum(map(bool, rows[index]))
            if score[1] and (best is None or score > best[0]):
                best = score, index, separator, places
    if best is None:
        raise source.problem(_("the file is empty"))
    _score, index, separator, places = best
    shown = candidates[separator][index : index + 1 + PREVIEW_ROWS]
    raise UnknownColumnsError(source.name, index + 1, layout, shown, places)
