"""Defines the table that every format hands over: slices of rows, with each column under the name of its field."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import KW_ONLY, dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.formats.cells import NAMED, as_text, trimmed, value_of
from mxconsole.files.formats.footers import NO_COUNT, QUERY_TOOL_LINE, counts_in
from mxconsole.files.formats.report import LEFT_OUT, Report
from mxconsole.files.layouts import ORDERS, TRADES, Layout
from mxconsole.files.profile import Ignore, Profile, Use
from mxconsole.files.source.base import MAX_FIELD_LENGTH, MAX_ROWS, Source, Watch
from mxconsole.language import _

T = TypeVar("T")
# A Piece reads one slice of the rows. A column is text, or whatever plain type the format gave it.
Piece: TypeAlias = Callable[[], pl.DataFrame]
Conversion: TypeAlias = Callable[[pl.DataFrame], Iterable[pl.Series]]

# SURPLUS names the column for a cell beyond the header, which spoils its row. MISQUOTED stands in that column for a row
# that cannot be split.
SURPLUS, MISQUOTED = "surplus", "\x7f"
# A column that is not a field is named by this prefix and its own name.
OTHER = "other:"
_COUNTED, _IS_LEFT_OUT = "counted", "is left out"
_SLICE_ROWS = 100_000
_WORKERS = 3


class Growth(NamedTuple):
    """Holds the rows that a file has gained. If they can change earlier rows, those come again from `again_from`."""

    pieces: Iterable[Piece]
    again_from: int | None = None


def places_to_read(profile: Profile) -> dict[str, int]:
    """Return the position of each column that is not ignored. The first is always read, since footers stand in it."""
    places = {}
    for place, name in enumerate(profile.names):
        column = profile.columns.get(name)
        if place == 0 or not isinstance(column, Ignore):
            places[column.field if isinstance(column, Use) else OTHER + name] = place
    return places


@dataclass
class Table:
    """Holds a file's rows as slices still to be read. `more` reads on as the file grows, in a format that can."""

    report: Report
    profile: Profile
    pieces: Iterable[Piece]
    _: KW_ONLY
    # A format may derive its rows, as from FIX messages. They then have these fields and their own `row`.
    derived_fields: tuple[str, ...] = ()
    derived_layout: Layout | None = None
    more: Callable[[Source, Watch], Growth] | None = None

    def __post_init__(self) -> None:
        profile, self._next_row = self.profile, self.profile.header_row + 1
        self.layout = self.derived_layout or profile.layout
        self._symbol = profile.symbols.get(Path(self.report.name).name) or profile.named_symbol
        self._symbol = "" if self.derived_fields or "symbol" in profile.used else self._symbol
        self.fields = self.derived_fields or (*profile.used, *(["symbol"] if self._symbol else []))
        if not self.derived_fields:
            self.report.symbol_given_once = self._symbol
            self.report.unused_columns = [
                heading[:40]
                for heading, name in zip(profile.headings, profile.names, strict=True)
                if heading and name not in profile.used.values()
            ]

    def frames(
        self,
        convert: Conversion = lambda cells: map(trimmed, map(as_text, cells)),
        pieces: Iterable[Piece] | None = None,
    ) -> Iterator[pl.DataFrame]:
        """Yield the rows that are not blank, numbered in `row`. Each slice is converted as it is read."""
        jobs = (partial(self._read, piece, convert) for piece in (self.pieces if pieces is None else pieces))
        for frame, notes in in_parallel(jobs):
            if not self.derived_fields:
                frame = frame.hstack(notes).with_row_index("row", self._next_row)
                self._next_row += len(frame)
                frame = self._rows_of_data(frame)
            yield self._checked(frame)

    def _read(self, piece: Piece, convert: Conversion) -> tuple[pl.DataFrame, list[pl.Series]]:
        """Return the converted cells, and columns that mark the rows which are a query tool's own or are left out."""
        cells, notes = piece(), []
        if not self.derived_fields:
            if (
                counts := counts_in(cells, next(iter(places_to_read(self.profile))), self.profile.is_ruled)
            ) is not None:
                cells = cells.select(pl.when(counts.is_null()).then(pl.all()).name.keep())
                notes.append(counts.alias(_COUNTED))
            if tests := list(self._tests_for_leaving_out(cells)):
                notes.append(pl.select(pl.any_horizontal(tests).alias(_IS_LEFT_OUT)).to_series())
            if self.layout not in (TRADES, ORDERS):
                cells = cells.drop(pl.selectors.starts_with(OTHER))
        if self._symbol:
            # A sum under the last row has neither a time nor a price, and is of no contract.
            is_a_row = pl.any_horizontal(pl.col(("time", "price") if self.layout is TRADES else "*").is_not_null())
            is_checked = self.profile.named_symbol and not {"month", "strike"}.isdisjoint(cells.columns)
            cells = cells.with_columns(symbol=pl.when(is_a_row).then(pl.lit(self._symbol + NAMED * bool(is_checked))))
        columns = [column.rechunk() for column in convert(cells) if column.name != SURPLUS or column.count()]
        return pl.DataFrame(columns), notes

    def _tests_for_leaving_out(self, cells: pl.DataFrame) -> Iterator[pl.Series]:
        for name, column in self.profile.columns.items():
            if not isinstance(column, Ignore) and column.left_out:
                texts = as_text(cells[column.field if isinstance(column, Use) else OTHER + name]).fill_null("")
                yield texts.is_in([text for text in texts.unique() if value_of(text) in map(value_of, column.left_out)])
            if isinstance(column, Use) and column.left_out_containing:
                texts = as_text(cells[column.field]).fill_null("")
                yield texts.str.contains_any(list(column.left_out_containing), ascii_case_insensitive=True)

    def _rows_of_data(self, frame: pl.DataFrame) -> pl.DataFrame:
        if self._next_row > MAX_ROWS:
            raise InputError(Problem(_("has more than {limit} rows").format(limit=MAX_ROWS), self.report.name))
        if _COUNTED in frame.columns:
            lines = frame.select("row", _COUNTED).drop_nulls()
            self.report.set_rows_aside(QUERY_TOOL_LINE, lines["row"])
            for row, count in lines.filter(pl.col(_COUNTED) != NO_COUNT).iter_rows():
                self.report.footer_row, self.report.footers_count = row, self.report.footers_count + count
            frame = frame.filter(pl.col(_COUNTED).is_null()).drop(_COUNTED)
        cells = frame.drop("row", "nanoseconds", _IS_LEFT_OUT, strict=False)
        if all(column.has_nulls() for column in cells):
            frame = frame.filter(pl.any_horizontal(pl.col(cells.columns).is_not_null()))
        self.report.rows_read += len(frame)
        self.report.last_row = self._next_row - 1
        if _IS_LEFT_OUT in frame.columns:
            self.report.set_rows_aside(LEFT_OUT, frame["row"].filter(frame[_IS_LEFT_OUT]))
            frame = frame.filter(~pl.col(_IS_LEFT_OUT)).drop(_IS_LEFT_OUT)
        return frame

    def _checked(self, frame: pl.DataFrame) -> pl.DataFrame:
        if SURPLUS in frame.columns:
            is_ragged = pl.col(SURPLUS).is_not_null()
            self.report.complain_of_rows(frame.filter(is_ragged), lambda row: _fault_of(row[SURPLUS]))
            frame = frame.filter(~is_ragged).drop(SURPLUS)
        for name in (column.name for column in frame if column.dtype == pl.String and column.name in self.fields):
            if (too_long := frame[name].str.len_bytes() > MAX_FIELD_LENGTH).any():
                self.report.complain_of_rows(frame.filter(too_long), lambda _row: field_too_long(), name)
                frame = frame.filter(~too_long.fill_null(False))
        return frame


def field_too_long() -> str:
    return _("is longer than {limit} characters").format(limit=MAX_FIELD_LENGTH)


def _fault_of(surplus: str) -> str:
    if surplus == MISQUOTED:
        return _("has a quotation mark that is never closed, or that is not at the edge of its cell")
    return _("has more cells than the header")


def in_parallel(jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
    """Yield the results in order, and work only a little ahead, so that memory stays bounded."""
    jobs = iter(jobs)
    first = list(islice(jobs, 2))
    if len(first) < 2:
        yield from (job() for job in first)
        return
    with ThreadPoolExecutor(_WORKERS) as pool:
        running: deque[Future[T]] = deque()
        for job in chain(first, jobs):
            running.append(pool.submit(job))
            if len(running) > _WORKERS:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def pieces_of(frame: pl.DataFrame, watch: Watch) -> Iterator[Piece]:
    for part in frame.iter_slices(_SLICE_ROWS):
        watch.advance()
        yield part.clone
