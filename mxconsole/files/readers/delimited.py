"""Delimited text: its encoding, its lines, and its cells as columns."""

import codecs
import csv
import io
from collections.abc import Iterator, Mapping
from itertools import chain

import polars as pl

from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.language import _

SEPARATORS = ",;\t|"
SURPLUS = "surplus"

_LINES_SEARCHED_FOR_A_QUOTE = 50
# Stands in SURPLUS for a row that runs on into others.
_UNCLOSED = "\0"


def utf8_blocks(source: Source, watch: Watch) -> Iterator[bytes]:
    """The bytes with UTF-16 and its byte-order mark undone. Windows-1252 is left for `as_utf8`."""
    blocks = source.blocks(watch)
    first = next(blocks, b"")
    if first[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-32" if first.startswith(codecs.BOM_UTF32_LE) else "utf-16"
    elif first[:200].count(0) > len(first[:200]) // 3:
        encoding = "utf-16-be" if first[0] == 0 else "utf-16-le"
    else:
        yield from chain([first.removeprefix(codecs.BOM_UTF8)], blocks)
        return
    try:
        yield from (text.encode() for text in codecs.iterdecode(chain([first], blocks), encoding))
    except UnicodeError:
        if not watch.growing:
            raise source.problem(_("is not text in UTF-8, UTF-16 or Windows-1252")) from None


def as_utf8(lines: bytes) -> bytes:
    """The same object if it is UTF-8 already. One stray line does not spoil the others."""
    try:
        if not lines.isascii():
            lines.decode()
    except UnicodeDecodeError:
        if b"\n" in lines and not lines.decode(errors="ignore").isascii():
            return b"\n".join(map(as_utf8, lines.split(b"\n")))
        return lines.decode("cp1252", errors="backslashreplace").encode()
    return lines


def line_blocks(source: Source, watch: Watch) -> Iterator[bytes]:
    """Blocks of whole lines, for `as_utf8`. Each ends in a line feed, but for a growing file's unfinished line."""
    rest, old_mac = b"", None
    for block in utf8_blocks(source, watch):
        if old_mac is None:
            old_mac = b"\n" not in block and b"\r" in block
            if b"\0" in block[:MAX_LINE_BYTES]:
                raise source.problem(_("is not text in UTF-8, UTF-16 or Windows-1252"))
        block = rest + (block.replace(b"\r", b"\n") if old_mac else block)
        end = _end_of_last_row(block)
        rest = block[end:]
        if len(rest) > MAX_LINE_BYTES:
            raise source.problem(_("has a line of more than {limit} bytes").format(limit=MAX_LINE_BYTES))
        if end:
            yield block[:end]
    if rest.strip(b"\x1a \r"):
        yield rest.rstrip(b"\n") if watch.growing else rest.rstrip(b"\x1a") + b"\n"


def _end_of_last_row(block: bytes) -> int:
    end = block.rfind(b"\n") + 1
    if b'"' not in block:
        return end
    cut, quotes = end, block.count(b'"', 0, end)
    for _line in range(_LINES_SEARCHED_FOR_A_QUOTE):
        if quotes % 2 == 0:
            return cut
        earlier = block.rfind(b"\n", 0, cut - 1) + 1
        cut, quotes = earlier, quotes - block.count(b'"', earlier, cut)
    return end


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
            row[:] = [""] * width + [_UNCLOSED]
    cells = {column: [(row[n] or None) if n < len(row) else None for row in rows] for n, column in names.items()}
    return pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))


def _swallows_rows(cell: str, separator: str, width: int, is_last: bool) -> bool:
    """A note may have several lines, but not a row's worth of separators. In prose, a space follows each."""
    has_rows = cell.count(separator) - cell.count(separator + " ") >= max(width - 1, 1)
    has_padded_rows = any(_is_like_a_row(line.split(separator), width) for line in cell.split("\n")[1:])
    return has_rows or has_padded_rows or (is_last and cell.endswith("\n"))


def _is_like_a_row(cells: list[str], width: int) -> bool:
    return len(cells) == width and sum(cell.strip()[:1].isdigit() for cell in cells) >= 2


def fault_of(surplus: str) -> str:
    return (
        _("has a quotation mark that is never closed") if surplus == _UNCLOSED else _("has more cells than the header")
    )
