"""Delimited text, which is what any file is taken for that no other reader knows."""

import csv
import io
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain

import polars as pl

from mxconsole.files.header import TITLE_ROWS, find_header
from mxconsole.files.layouts import Layout, Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.report import Report
from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.files.tables import SURPLUS, UNCLOSED, Table
from mxconsole.files.text import as_utf8, line_blocks
from mxconsole.language import _

SEPARATORS = ",;\t|"


class Delimited(Reader):
    def recognises(self, source: Source) -> bool:
        return True

    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        report = Report(source.name)
        blocks = _finished_lines(source, watch, report)
        first = next(blocks, b"")
        lines = first[: 4 * MAX_LINE_BYTES].split(b"\n", TITLE_ROWS)[:-1]
        texts = [line.decode().rstrip("\r") for line in lines]
        used = [separator for separator in SEPARATORS if any(separator in text for text in texts)] or [","]
        candidates = {separator: [split_line(text, separator) for text in texts] for separator in used}
        index, separator, header, places = find_header(source, layout, mappings, candidates)
        width = max(place for place, cell in enumerate(header) if cell) + 1
        body = filter(None, chain([first[sum(len(line) + 1 for line in lines[: index + 1]) :]], blocks))
        pieces = (partial(read_cells, source, block, separator, width, places) for block in body)
        return [Table(report, layout, header, places, pieces, first_row=index + 2, separator=separator)]


def _finished_lines(source: Source, watch: Watch, report: Report) -> Iterator[bytes]:
    for block in line_blocks(source, watch):
        report.has_unfinished_line = not block.endswith(b"\n")
        if not report.has_unfinished_line:
            recoded = as_utf8(block)
            report.in_windows_1252 |= recoded is not block
            yield recoded


def split_line(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def read_cells(source: Source, block: bytes, separator: str, width: int, places: Mapping[str, int]) -> pl.DataFrame:
    """One row a record, blank ones included. SURPLUS holds the cell beyond the header, if there is one."""
    names = {place: column for column, place in places.items()} | {width: SURPLUS}
    schema = {names.get(n, str(n)): pl.String for n in range(width + 1)}
    is_quoted = b'"' in block
    if not is_quoted or (b' "' not in block and b'" ' not in block):
        try:
            frame = pl.read_csv(
                block,
                has_header=False,
                separator=separator,
                quote_char='"' if is_quoted else None,
                schema=schema,
                truncate_ragged_lines=True,
                missing_columns="insert",
                extra_columns="ignore",
                raise_if_empty=False,
            )
            if not is_quoted or len(frame) == block.count(b"\n"):
                return frame.drop(set(schema).difference(names.values())) if len(names) < len(schema) else frame
        except pl.exceptions.PolarsError:
            pass
    # Padded or stray quotes, and line breaks within cells, need the slower and more forgiving reader.
    reader = csv.reader(io.StringIO(block.decode(), newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error:
        raise source.problem(_("has a quotation mark that is never closed")) from None
    for row in rows:
        if any(_swallows_rows(cell, separator, width, row is rows[-1]) for cell in row if "\n" in cell):
            row[:] = [""] * width + [UNCLOSED]
    cells = {column: [(row[n] or None) if n < len(row) else None for row in rows] for n, column in names.items()}
    return pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))


def _swallows_rows(cell: str, separator: str, width: int, is_last: bool) -> bool:
    """A note may have several lines, but not a row's worth of separators. In prose, a space follows each."""
    has_rows = cell.count(separator) - cell.count(separator + " ") >= max(width - 1, 1)
    has_padded_rows = any(_is_like_a_row(line.split(separator), width) for line in cell.split("\n")[1:])
    return has_rows or has_padded_rows or (is_last and cell.endswith("\n"))


def _is_like_a_row(cells: list[str], width: int) -> bool:
    return len(cells) == width and sum(cell.strip()[:1].isdigit() for cell in cells) >= 2
