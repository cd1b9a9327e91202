"""Delimited text, which is what any file is taken for that no other reader knows."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain

import polars as pl

from mxconsole.files.header import TITLE_ROWS, Header, Top, find_header
from mxconsole.files.layouts import Layout
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.report import Report
from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.files.tables import SURPLUS, UNCLOSED, Growth, Piece, Table
from mxconsole.files.text import Lines, as_utf8

SEPARATORS = ",;\t|"


class Delimited(Reader):
    def recognises(self, source: Source) -> bool:
        return True

    def top(self, source: Source) -> Top:
        return _top_of(_first_lines(next(Lines().blocks(source, Watch()), b"")))

    def values(self, source: Source, header: Header, place: int) -> set[str]:
        found, above = set(), header.row_index + 1
        for block in Lines().blocks(source, Watch()):
            cells = read_cells(
                as_utf8(block, header.profile.encoding), header.separator, len(header.cells), {"code": place}
            )
            found |= set(cells["code"][above:].drop_nulls().unique().head(TITLE_ROWS).str.strip_chars())
            above = 0
        return found - {"", header.cells[place]}

    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        report, lines = Report(source.name), Lines()
        blocks = lines.blocks(source, watch)
        first = next(blocks, b"")
        top_lines = _first_lines(first)
        header = find_header(source, layout, mappings, _top_of(top_lines))
        width = max(place for place, cell in enumerate(header.cells) if cell) + 1

        def pieces(raw: Iterable[bytes]) -> Iterator[Piece]:
            for block in filter(None, raw):
                recoded = as_utf8(block, header.profile.encoding)
                report.in_windows_1252 |= recoded is not block and not header.profile.encoding
                yield partial(read_cells, recoded, header.separator, width, header.read)
            report.has_unfinished_line = lines.has_unfinished_line
            table.more = more if lines.read_to is not None else None

        def more(grown: Source, watch: Watch) -> Growth:
            return Growth(pieces(lines.blocks(grown, watch)))

        heading_bytes = sum(len(line) + 1 for line in top_lines[: header.row_index + 1])
        report.in_windows_1252 = not header.profile.encoding and as_utf8(above := first[:heading_bytes]) is not above
        table = Table(report, layout, header, pieces(chain([first[heading_bytes:]], blocks)))
        return [table]


def _first_lines(block: bytes) -> list[bytes]:
    return block[: 4 * MAX_LINE_BYTES].split(b"\n", TITLE_ROWS)[:-1]


def _top_of(lines: list[bytes]) -> Top:
    texts = [as_utf8(line).decode().rstrip("\r") for line in lines]
    used = [separator for separator in SEPARATORS if any(separator in text for text in texts)] or [","]
    return {separator: [split_line(text, separator) for text in texts] for separator in used}


def split_line(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def read_cells(block: bytes, separator: str, width: int, places: Mapping[str, int]) -> pl.DataFrame:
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
    rows = list(_forgivingly(io.StringIO(block.decode(), newline="").readlines(), separator, width))
    cells = {column: [(row[n] or None) if n < len(row) else None for row in rows] for n, column in names.items()}
    return pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))


def _forgivingly(lines: list[str], separator: str, width: int) -> Iterator[list[str]]:
    """A quotation mark that is never closed spoils its own line, and reading starts again at the next."""
    done = 0
    while (start := done) < len(lines):
        reader = csv.reader((lines[n] for n in range(start, len(lines))), delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            for row in reader:
                is_last = start + reader.line_num == len(lines)
                if any(_swallows_rows(cell, separator, width, is_last) for cell in row if "\n" in cell):
                    break
                done = start + reader.line_num
                yield row
        if done < len(lines):
            done += 1
            yield [""] * width + [UNCLOSED]


def _swallows_rows(cell: str, separator: str, width: int, is_last: bool) -> bool:
    """A note may have several lines, but not a row's worth of separators. In prose, a space follows each."""
    has_rows = cell.count(separator) - cell.count(separator + " ") >= max(width - 1, 1)
    has_padded_rows = any(_is_like_a_row(line.split(separator), width) for line in cell.split("\n")[1:])
    return has_rows or has_padded_rows or (is_last and cell.endswith("\n"))


def _is_like_a_row(cells: list[str], width: int) -> bool:
    return len(cells) == width and sum(cell.strip()[:1].isdigit() for cell in cells) >= 2
