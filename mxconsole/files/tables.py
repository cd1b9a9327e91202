"""What every reader hands over: slices of rows under known column names."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import KW_ONLY, dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar
from zoneinfo import ZoneInfo

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.cells import as_text, trimmed
from mxconsole.files.footers import NO_COUNT, TOOLS_LINE, counts_in
from mxconsole.files.header import FIRST, TITLE_ROWS, WATCHED, Header, Top, find_header
from mxconsole.files.layouts import ORDERS, TRADES, Layout, UnclearFileError
from mxconsole.files.order_columns import OrderColumns
from mxconsole.files.profiles import Mappings
from mxconsole.files.report import Report
from mxconsole.files.sources import MAX_FIELD_LENGTH, MAX_ROWS, Source, Watch
from mxconsole.files.symbol_parts import NAMED
from mxconsole.files.unbooked import MARKED_BY, marks_among, may_mark_orders
from mxconsole.files.unused import is_telling, kinds_of_rows, mixes_trades_with_others, shows_bars, untold_by_the_type
from mxconsole.files.zone_names import zone_named_by
from mxconsole.language import _
from mxconsole.market.spellings import parse_zone
from mxconsole.market.times import MONTREAL

T = TypeVar("T")
# Reads one slice of the rows. A column is text, or whatever plain type the format gave it.
Piece: TypeAlias = Callable[[], pl.DataFrame]
Conversion: TypeAlias = Callable[[pl.DataFrame], Iterable[pl.Series]]

# A column for the cell beyond the header, which spoils its row. UNCLOSED stands in it for a row that runs into others.
SURPLUS, UNCLOSED = "surplus", "\0"
_COUNTED = "counted"
_SLICE_ROWS = 100_000
_WORKERS = 3
_WORDS_SEEN = 500


class Growth(NamedTuple):
    """What a file has gained. A format whose new rows can change earlier ones gives those again, from `again_from`."""

    pieces: Iterable[Piece]
    again_from: int | None = None


@dataclass
class Table:
    """`more` reads on from where the last reading stopped, in a format that can."""

    report: Report
    layout: Layout
    header: Header
    pieces: Iterable[Piece]
    _: KW_ONLY
    counts_rows: bool = True
    declared_zone: ZoneInfo | None = None
    more: Callable[[Source, Watch], Growth] | None = None

    def __post_init__(self) -> None:
        self._next_row = self.header.row_index + 2
        # By watched column, over all slices, since a growing file may gain one row at a time.
        self._kinds_of_rows = {name: set[str]() for name in self.header.read}
        self.order_columns = OrderColumns()
        # The rows of immediate and stop orders, until the tape has taken them.
        self.marks: list[pl.DataFrame] = []
        if self.counts_rows:
            used = self.header.places.values()
            self.report.unused_columns = [h[:40] for n, h in enumerate(self.header.cells) if h and n not in used]
            self.report.symbol_given_once = self.header.symbol
            self.report.has_bars = self.layout is TRADES and shows_bars(
                self.report.unused_columns, self.headings["quantity"]
            )

    @staticmethod
    def made(report: Report, layout: Layout, columns: Iterable[str], pieces: Iterable[Piece]) -> "Table":
        """For rows that a reader has worked out. They carry their own `row`, and were counted as they were read."""
        names = [name for name in columns if name != "row"]
        return Table(
            report, layout, Header(0, ",", names, {name: n for n, name in enumerate(names)}), pieces, counts_rows=False
        )

    @property
    def headings(self) -> dict[str, str]:
        given_once = {"symbol": ""} if self.header.symbol else {}
        return given_once | {column: self.header.cells[place] for column, place in self.header.places.items()}

    def zone_of(self, column: str) -> ZoneInfo:
        """Of the times that carry none: as a heading says, else as declared, else as the profile or a title says."""
        told = self.declared_zone or (parse_zone(self.header.profile.zone) if self.header.profile.zone else None)
        try:
            return self._headed_zone(column) or told or zone_named_by(self.header.zone_title) or MONTREAL
        except InputError as error:
            if told is None:
                raise UnclearFileError(Problem(str(error), self.report.name, self.header.row_index + 1)) from None
            return told

    def _headed_zone(self, column: str) -> ZoneInfo | None:
        return zone_named_by(self.headings[column]) or zone_named_by(self.headings.get("date", ""))

    def has_a_zone_of_its_own(self) -> bool:
        try:
            return self._headed_zone("time") is not None
        except InputError:
            return False

    def frames(
        self,
        convert: Conversion = lambda cells: map(trimmed, map(as_text, cells)),
        pieces: Iterable[Piece] | None = None,
    ) -> Iterator[pl.DataFrame]:
        """The rows that are not blank, numbered in `row`. Each slice is converted as it is read."""
        for frame in in_parallel(
            partial(self._read, piece, convert) for piece in (self.pieces if pieces is None else pieces)
        ):
            if "row" not in frame.columns:
                frame = frame.with_row_index("row", self._next_row)
            self._next_row += len(frame)
            if self._next_row > MAX_ROWS:
                cause = _("has more than {limit} rows").format(limit=MAX_ROWS)
                raise InputError(Problem(cause, self.report.name))
            if MARKED_BY in frame.columns:
                self.marks.append(frame.select("row", MARKED_BY).drop_nulls())
                frame = frame.drop(MARKED_BY)
            if _COUNTED in frame.columns:
                frame = self._without_tools_lines(frame)
            if all(column.has_nulls() for column in frame if column.name != "row"):
                frame = frame.filter(pl.any_horizontal(pl.exclude("row").is_not_null()))
            if self.counts_rows:
                self.report.rows_read += len(frame)
                self.report.last_row = self._next_row - 1
            yield self._checked(frame)

    def _read(self, piece: Piece, convert: Conversion) -> pl.DataFrame:
        cells = piece()
        first = next(name for name, place in self.header.read.items() if place == 0)
        counts = counts_in(cells, first, self.header.is_ruled) if self.counts_rows else None
        cells = cells.drop(FIRST, strict=False)
        if counts is not None:
            cells = cells.select(pl.when(counts.is_null()).then(pl.all()).name.keep())
        marks = []
        for column in cells.select(pl.selectors.starts_with(WATCHED)):
            heading = self.header.cells[int(column.name.removeprefix(WATCHED))][:40]
            cells = cells.drop(column.name)
            if column.dtype.is_nested() or column.dtype == pl.Binary:
                continue
            values, kinds = (
                as_text(untold_by_the_type(heading, column, cells)).unique().drop_nulls().head(_WORDS_SEEN).to_list(),
                self._kinds_of_rows[column.name],
            )
            kinds.update(kinds_of_rows(values))
            if is_telling(heading, values) or (self.layout is TRADES and mixes_trades_with_others(kinds, values)):
                self.report.doubt_column(heading)
            elif self.layout is ORDERS:
                self.order_columns.see(heading, column, values, cells)
                if may_mark_orders(heading) and (found := marks_among(heading, values)):
                    marks.append(pl.when(as_text(column).is_in(found)).then(pl.lit(heading)))
        if self.header.symbol:
            # A sum under the last row has neither a time nor a price, and is of no contract.
            telling = ("time", "price") if self.layout is TRADES else cells.columns
            is_a_row = pl.any_horizontal(pl.col(telling).is_not_null())
            is_told = Path(self.report.name).name in self.header.profile.symbols
            is_checked = not is_told and not {"month", "strike"}.isdisjoint(cells.columns)
            cells = cells.with_columns(symbol=pl.when(is_a_row).then(pl.lit(self.header.symbol + NAMED * is_checked)))
        columns = [column.rechunk() for column in convert(cells) if column.name != SURPLUS or column.count()]
        columns += [pl.select(pl.coalesce(marks).alias(MARKED_BY)).to_series()] if marks else []
        return pl.DataFrame(columns if counts is None else [*columns, counts.alias(_COUNTED)])

    def _without_tools_lines(self, frame: pl.DataFrame) -> pl.DataFrame:
        lines = frame.select("row", _COUNTED).drop_nulls()
        self.report.put_aside(TOOLS_LINE, lines["row"])
        for row, count in lines.filter(pl.col(_COUNTED) != NO_COUNT).iter_rows():
            self.report.footer_row, self.report.footers_count = row, self.report.footers_count + count
        return frame.filter(pl.col(_COUNTED).is_null()).drop(_COUNTED)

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


def in_parallel(jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
    """In order, and only a little ahead, so that memory stays bounded."""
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


def top_of(frame: pl.DataFrame) -> Top:
    rows = (["" if cell is None else str(cell) for cell in row] for row in frame.head(TITLE_ROWS).rows())
    return {",": [frame.columns, *rows]}


def values_of(column: pl.Series) -> set[str]:
    if column.dtype.is_nested() or column.dtype == pl.Binary:
        return set()
    return set(as_text(column).drop_nulls().unique().head(_WORDS_SEEN).str.strip_chars()) - {""}


def table_of(source: Source, layout: Layout, frame: pl.DataFrame, mappings: Mappings, watch: Watch) -> Table:
    """For a format that names its columns and is held whole."""
    header = find_header(source, layout, mappings, top_of(frame))
    body = frame.select(pl.nth(place).alias(column) for column, place in header.read.items())
    used = body.select(list(header.places))
    if nested := [column.name for column in used if column.dtype.is_nested() or column.dtype == pl.Binary]:
        raise source.problem(_("the column “{column}” does not hold plain values").format(column=nested[0]))
    return Table(Report(source.name), layout, header._replace(row_index=0), pieces_of(body, watch))


def _fault_of(surplus: str) -> str:
    return (
        _("has a quotation mark that is never closed") if surplus == UNCLOSED else _("has more cells than the header")
    )
