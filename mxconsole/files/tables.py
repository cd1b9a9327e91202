"""Opens any source as a table of text cells under known column names."""

import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeAlias, TypeVar

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.layouts import Layout, Mappings, UnknownColumnsError, simplified
from mxconsole.files.readers import delimited
from mxconsole.files.report import Report
from mxconsole.files.sources import MAX_BYTES, MAX_FIELD_LENGTH, MAX_LINE_BYTES, MAX_ROWS, Source, Watch, single_source
from mxconsole.files.stamps import is_date_alone, names_another_zone, names_utc
from mxconsole.language import _

T = TypeVar("T")
# Reads one slice of the rows, as text.
Piece: TypeAlias = Callable[[], pl.DataFrame]
Conversion: TypeAlias = Callable[[pl.DataFrame], Iterable[pl.Series]]

_TITLE_ROWS = 100
_PREVIEW_ROWS = 8
_SLICE_ROWS = 100_000
_WORKERS = 3
_TIME_COLUMNS = ("date", "time", "first_order", "second_order")


def trimmed(column: pl.Series) -> pl.Series:
    """Without padding, and null where nothing else is left."""
    if column.dtype != pl.String or not column.count():
        return column
    # Spaces and tabs sort before every other character, so the least text shows padding at the start.
    least = str(column.min())
    is_padded = not least[:1].strip() or column.str.ends_with(" ").any() or column.str.ends_with("\t").any()
    return column.str.strip_chars().replace("", None) if is_padded else column


@dataclass
class Table:
    report: Report
    layout: Layout
    header: list[str]
    places: dict[str, int]
    pieces: Iterable[Piece]
    first_row: int = 1
    separator: str = ","
    counts_rows: bool = True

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

    def is_in_utc(self, column: str) -> bool:
        return names_utc(self.headings[column], self.headings.get("date", ""))

    def frames(self, convert: Conversion = lambda cells: map(trimmed, cells)) -> Iterator[pl.DataFrame]:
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
            yield self._checked(frame)

    def _checked(self, frame: pl.DataFrame) -> pl.DataFrame:
        if delimited.SURPLUS in frame.columns:
            is_ragged = pl.col(delimited.SURPLUS).is_not_null()
            self.report.complain_of(frame.filter(is_ragged), lambda row: delimited.fault_of(row[delimited.SURPLUS]))
            frame = frame.filter(~is_ragged).drop(delimited.SURPLUS)
        for column in (column for column in frame if column.dtype == pl.String):
            if (too_long := column.str.len_bytes() > MAX_FIELD_LENGTH).any():
                self.report.complain_of(frame.filter(too_long), lambda _row: field_too_long(), column.name)
                frame = frame.filter(~too_long.fill_null(False))
                return self._checked(frame)
        return frame


def field_too_long() -> str:
    return _("is longer than {limit} characters").format(limit=MAX_FIELD_LENGTH)


def _read_piece(piece: Piece, convert: Conversion) -> pl.DataFrame:
    columns = (column for column in convert(piece()) if column.name != delimited.SURPLUS or column.count())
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
        yield partial(_as_text, part)


def _as_text(part: pl.DataFrame) -> pl.DataFrame:
    def text(column: pl.Series) -> pl.Series:
        if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
            column = column.dt.convert_time_zone("UTC").dt.to_string("%Y-%m-%dT%H:%M:%S%.9fZ")
        elif column.dtype == pl.Time:
            column = column.dt.to_string("%H:%M:%S%.9f")
        elif column.dtype.is_float():
            column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        return column.cast(pl.String)

    return pl.DataFrame([column if column.name == "row" else text(column) for column in part])


def open_table(source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> Table:
    if source.form == "text":
        return _text_table(source, layout, mappings, watch)
    frame = _whole_frame(source)
    watch.advance(source.size)
    if source.form == "parquet":
        top = [frame.columns, *([str(cell) for cell in row] for row in frame.head(_PREVIEW_ROWS).rows())]
    else:
        top = [[(cell or "").strip() for cell in row] for row in frame.head(_TITLE_ROWS).rows()]
    index, _separator, header, places = _find_header(source, layout, mappings, {",": top})
    body = frame.select(pl.nth(place).alias(column) for column, place in places.items())
    if nested := [column.name for column in body if column.dtype.is_nested() or column.dtype == pl.Binary]:
        raise source.problem(_("the column “{column}” does not hold plain values").format(column=nested[0]))
    pieces = pieces_of(body if source.form == "parquet" else body[index + 1 :], watch)
    return Table(Report(source.name), layout, header, places, pieces, index + 2)


def header_of(path: Path, layout: Layout) -> tuple[list[str], dict[str, str]]:
    """A file's header, and the headings in it that are recognised."""
    try:
        table = open_table(single_source(path), layout, {}, Watch())
    except UnknownColumnsError as unknown:
        return unknown.header, unknown.guesses
    return table.header, table.headings


def _whole_frame(source: Source) -> pl.DataFrame:
    if source.form == "parquet":
        try:
            rows = pl.scan_parquet(io.BytesIO(source.whole(MAX_BYTES)))
            if rows.select(pl.len()).collect().item() > MAX_ROWS:
                raise source.problem(_("has more than {limit} rows").format(limit=MAX_ROWS))
            return rows.collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise source.problem(_("is not a Parquet file that can be read")) from None
    import fastexcel

    try:
        workbook = fastexcel.read_excel(source.whole())
        return pl.DataFrame(workbook.load_sheet(source.sheet, header_row=None, skip_rows=0, dtypes="string"))
    except fastexcel.FastExcelError:
        raise source.problem(_("is not a workbook that can be read")) from None


def _finished_lines(source: Source, watch: Watch, report: Report) -> Iterator[bytes]:
    for block in delimited.line_blocks(source, watch):
        report.has_unfinished_line = not block.endswith(b"\n")
        if not report.has_unfinished_line:
            recoded = delimited.as_utf8(block)
            report.in_windows_1252 |= recoded is not block
            yield recoded


def _text_table(source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> Table:
    report = Report(source.name)
    blocks = _finished_lines(source, watch, report)
    first = next(blocks, b"")
    lines = first[: 4 * MAX_LINE_BYTES].split(b"\n", _TITLE_ROWS)[:-1]
    texts = [line.decode().rstrip("\r") for line in lines]
    used = [separator for separator in delimited.SEPARATORS if any(separator in text for text in texts)] or [","]
    candidates = {separator: [delimited.split_line(text, separator) for text in texts] for separator in used}
    index, separator, header, places = _find_header(source, layout, mappings, candidates)
    width = max(place for place, cell in enumerate(header) if cell) + 1
    body = filter(None, chain([first[sum(len(line) + 1 for line in lines[: index + 1]) :]], blocks))
    pieces = (partial(delimited.read_cells, source, block, separator, width, places) for block in body)
    return Table(report, layout, header, places, pieces, index + 2, separator)


def _takes_dates_for_times(places: dict[str, int], rows: list[list[str]]) -> bool:
    """A column headed Date often holds whole times. If it does not, every row would fall at midnight."""
    heading, *cells = [row[places["time"]] for row in rows if 0 <= places.get("time", -1) < len(row)] or [""]
    return simplified(heading).startswith("date") and any(cells) and all(map(is_date_alone, filter(None, cells)))


def _find_header(
    source: Source, layout: Layout, mappings: Mappings, candidates: Mapping[str, list[list[str]]]
) -> tuple[int, str, list[str], dict[str, int]]:
    """The first row that names every needed column, under whichever separator. Rows above it are titles."""
    best: tuple[tuple[int, int], int, str, dict[str, int]] | None = None
    for index in range(max(map(len, candidates.values()))):
        for separator, rows in sorted(candidates.items(), key=lambda each: -len(each[1][index])):
            places = layout.places(rows[index], mappings)
            if layout.signature(rows[index]) not in mappings and _takes_dates_for_times(places, rows[index:]):
                places["date"] = places.pop("time")
            if all(column in places for column in layout.required) and -1 not in places.values():
                return index, separator, rows[index], places
            score = len(places), sum(map(bool, rows[index]))
            if score[1] and (best is None or score > best[0]):
                best = score, index, separator, places
    if best is None:
        raise source.problem(_("the file is empty"))
    _score, index, separator, places = best
    shown = candidates[separator][index : index + 1 + _PREVIEW_ROWS]
    raise UnknownColumnsError(source.name, index + 1, layout, shown, places)
