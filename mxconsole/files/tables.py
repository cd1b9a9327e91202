"""What every reader hands over: slices of rows under known column names."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TypeAlias, TypeVar
from zoneinfo import ZoneInfo

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.cells import as_text, trimmed
from mxconsole.files.header import PREVIEW_ROWS, find_header
from mxconsole.files.layouts import Layout, Mappings
from mxconsole.files.report import Report
from mxconsole.files.sources import MAX_FIELD_LENGTH, MAX_ROWS, Source, Watch
from mxconsole.files.stamps import names_another_zone, names_utc
from mxconsole.language import _
from mxconsole.market.times import MONTREAL, UTC_ZONE

T = TypeVar("T")
# Reads one slice of the rows. A column is text, or whatever plain type the format gave it.
Piece: TypeAlias = Callable[[], pl.DataFrame]
Conversion: TypeAlias = Callable[[pl.DataFrame], Iterable[pl.Series]]

# A column for the cell beyond the header, which spoils its row. UNCLOSED stands in it for a row that runs into others.
SURPLUS, UNCLOSED = "surplus", "\0"
_SLICE_ROWS = 100_000
_WORKERS = 3
_TIME_COLUMNS = ("date", "time", "first_order", "second_order")


@dataclass
class Table:
    report: Report
    layout: Layout
    header: list[str]
    places: dict[str, int]
    pieces: Iterable[Piece]
    _: KW_ONLY
    first_row: int = 1
    separator: str = ","
    counts_rows: bool = True
    declared_zone: ZoneInfo = MONTREAL

    def __post_init__(self) -> None:
        if self.counts_rows:
            self.report.unused_columns = [
                h[:40] for n, h in enumerate(self.header) if h and n not in self.places.values()
            ]
        for heading in (self.headings.get(column, "") for column in _TIME_COLUMNS):
            if names_another_zone(heading):
                cause = _(
                    "“{heading}” names another time zone: write the times in UTC or Montréal time, or with their offset"
                )
                raise InputError(Problem(cause.format(heading=heading), self.report.name, self.first_row - 1))

    @property
    def headings(self) -> dict[str, str]:
        return {column: self.header[place] for column, place in self.places.items()}

    def zone_of(self, column: str) -> ZoneInfo:
        """Of the times that carry none. What a heading says comes before what an official declared."""
        return UTC_ZONE if names_utc(self.headings[column], self.headings.get("date", "")) else self.declared_zone

    def frames(self, convert: Conversion = lambda cells: map(trimmed, map(as_text, cells))) -> Iterator[pl.DataFrame]:
        """The rows that are not blank, numbered in `row`. Each slice is converted as it is read."""
        next_row = self.first_row
        for frame in in_parallel(partial(_read_piece, piece, convert) for piece in self.pieces):
            cells = pl.exclude("row")
            if "row" not in frame.columns:
                frame = frame.with_row_index("row", next_row)
            next_row += len(frame)
            if next_row > MAX_ROWS:
                cause = _("has more than {limit} rows").format(limit=MAX_ROWS)
                raise InputError(Problem(cause, self.report.name))
            if all(column.has_nulls() for column in frame if column.name != "row"):
                frame = frame.filter(pl.any_horizontal(cells.is_not_null()))
            self.report.rows_read += len(frame) if self.counts_rows else 0
            self.report.last_row = next_row - 1
            yield self._checked(frame)

    def _checked(self, frame: pl.DataFrame) -> pl.DataFrame:
        if SURPLUS in frame.columns:
            is_ragged = pl.col(SURPLUS).is_not_null()
            self.report.complain_of(frame.filter(is_ragged), lambda row: _fault_of(row[SURPLUS]))
            frame = frame.filter(~is_ragged).drop(SURPLUS)
        for column in (column for column in frame if column.dtype == pl.String):
            if (too_long := column.str.len_bytes() > MAX_FIELD_LENGTH).any():
                self.report.complain_of(frame.filter(too_long), lambda _row: field_too_long(), column.name)
                frame = frame.filter(~too_long.fill_null(False))
                return self._checked(frame)
        return frame


def field_too_long() -> str:
    return _("is longer than {limit} characters").format(limit=MAX_FIELD_LENGTH)


def _read_piece(piece: Piece, convert: Conversion) -> pl.DataFrame:
    columns = (column for column in convert(piece()) if column.name != SURPLUS or column.count())
    return pl.DataFrame([column.rechunk() for column in columns])


def in_parallel(jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
    """In order, and only a little ahead, so that memory stays bounded."""
    with ThreadPoolExecutor(_WORKERS) as pool:
        running: deque[Future[T]] = deque()
        for job in jobs:
            running.append(pool.submit(job))
            if len(running) > _WORKERS:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def pieces_of(frame: pl.DataFrame, watch: Watch) -> Iterator[Piece]:
    for part in frame.iter_slices(_SLICE_ROWS):
        watch.advance()
        yield part.clone


def table_of(source: Source, layout: Layout, frame: pl.DataFrame, mappings: Mappings, watch: Watch) -> Table:
    """For a format that names its columns and is held whole."""
    preview = ([str(cell) for cell in row] for row in frame.head(PREVIEW_ROWS).rows())
    header = find_header(source, layout, mappings, {",": [frame.columns, *preview]})
    body = frame.select(pl.nth(place).alias(column) for column, place in header.places.items())
    if nested := [column.name for column in body if column.dtype.is_nested() or column.dtype == pl.Binary]:
        raise source.problem(_("the column “{column}” does not hold plain values").format(column=nested[0]))
    return Table(Report(source.name), layout, header.cells, header.places, pieces_of(body, watch), first_row=2)


def _fault_of(surplus: str) -> str:
    return (
        _("has a quotation mark that is never closed") if surplus == UNCLOSED else _("has more cells than the header")
    )
