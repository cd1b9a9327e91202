"""Reads delimited text. Any file that no other format recognises is read in this way."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial

import polars as pl

from mxconsole.files.formats.base import TOP_ROWS, Format, Top
from mxconsole.files.formats.report import Report
from mxconsole.files.formats.table import MISQUOTED, SURPLUS, Growth, Piece, Table, places_to_read
from mxconsole.files.profile import Profile
from mxconsole.files.source.base import Source, Watch
from mxconsole.files.source.text import Lines, first_lines, is_wide
from mxconsole.text import decoded

_SEPARATORS = ",;\t|"


class Delimited(Format):
    def recognises(self, source: Source) -> bool:
        return True

    def top(self, source: Source, encoding: str) -> Top:
        text, encoding = first_lines(source, encoding)
        line_end = "\r" if "\r" in text.rstrip() and "\n" not in text else ""
        lines = [line.rstrip("\r\x1a") for line in text.split(line_end or "\n", TOP_ROWS)[:TOP_ROWS]]
        used = [separator for separator in _SEPARATORS if any(separator in line for line in lines)] or [","]
        return Top(
            {separator: [_cells_of(line, separator) for line in lines] for separator in used}, encoding, line_end
        )

    def tables(self, source: Source, profile: Profile, watch: Watch) -> list[Table]:
        report, lines = Report(source.name), Lines(profile.encoding, profile.line_end)
        width = max(place for place, heading in enumerate(profile.headings) if heading) + 1
        places = {name: place for name, place in places_to_read(profile).items() if place < width}
        encoding, lines_read = "utf-8" if is_wide(profile.encoding) else profile.encoding, 0

        def pieces(blocks: Iterable[bytes]) -> Iterator[Piece]:
            nonlocal lines_read
            for block in blocks:
                text = block if block.isascii() else decoded(block, source.name, encoding, lines_read + 1).encode()
                above = max(profile.header_row - lines_read, 0)
                # The lines are counted only while a header or an encoding may need their number.
                lines_read += block.count(b"\n") if above or encoding else 0
                if rows := b"".join(text.split(b"\n", above)[above:]):
                    yield partial(_read_cells, rows, profile.separator, width, places)
            report.has_unfinished_line = lines.has_unfinished_line

        def more(grown: Source, watch: Watch) -> Growth:
            return Growth(pieces(lines.blocks(grown, watch)))

        first = pieces(lines.blocks(source, watch))
        return [Table(report, profile, first, more=more if lines.can_go_on(source) else None)]


def _cells_of(line: str, separator: str) -> list[str]:
    with suppress(csv.Error):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    return []


def _read_cells(block: bytes, separator: str, width: int, places: Mapping[str, int]) -> pl.DataFrame:
    """Return one row for each record, blank ones included. SURPLUS holds any cell beyond the header."""
    names = {place: column for column, place in places.items()} | {width: SURPLUS}
    is_quoted = b'"' in block and (block.startswith(b'"') or b'\n"' in block or f'{separator}"'.encode() in block)
    read = partial(
        pl.read_csv,
        has_header=False,
        separator=separator,
        quote_char='"' if is_quoted else None,
        schema={names.get(place, str(place)): pl.String for place in range(width + 1)},
        truncate_ragged_lines=True,
        missing_columns="insert",
        extra_columns="ignore",
        raise_if_empty=False,
    )
    try:
        frame = read(block)
    except pl.exceptions.PolarsError:
        # Polars does not say which row it could not split, so each such line is marked, to be reported by its number.
        cell = rf'(?:"(?:[^"]|"")*"|[^"{separator}]*)'
        is_sound = re.compile(rf"{cell}(?:[{separator}]{cell})*\r?".encode()).fullmatch
        marked = (separator * width + MISQUOTED).encode()
        frame = read(b"\n".join(line if is_sound(line) else marked for line in block.split(b"\n")))
    if b' "' in block:  # After padding, Polars no longer takes a quotation mark as the start of its cell.
        frame = frame.with_columns(pl.all().str.replace(r'^\s+"(.*)"\s*$', "$1"))
    return frame[list(names.values())]
