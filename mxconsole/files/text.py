"""Text files: their encoding and their whole lines."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from mxconsole.errors import InputError
from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.language import _

_LINES_SEARCHED_FOR_A_QUOTE = 50
# A line with a clock time among separators is a row, and no part of a note that began above it.
_A_LATER_ROW = re.compile(rb"\n(?=.*\d:\d\d|.*\d{10})(?:[^\n,;\t|]*[,;\t|](?! )){3}")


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


def as_utf8(lines: bytes, code_page: str = "") -> bytes:
    """The same object if it is UTF-8 already. One stray line does not spoil the others."""
    try:
        if not lines.isascii():
            lines.decode()
    except UnicodeDecodeError:
        if code_page:
            return lines.decode(code_page, errors="backslashreplace").encode()
        if b"\n" in lines and not lines.decode(errors="ignore").isascii():
            return b"\n".join(map(as_utf8, lines.split(b"\n")))
        return lines.decode("cp1252", errors="backslashreplace").encode()
    return lines


class Lines:
    """A text file as blocks of whole lines, each for `as_utf8`. A growing file's unfinished last line is left out."""

    def __init__(self) -> None:
        self.has_unfinished_line = False
        # The place in the file of the first line not yet given. None if the file's bytes are not its lines' own.
        self.read_to: int | None = 0

    def blocks(self, source: Source, watch: Watch) -> Iterator[bytes]:
        start, rest, old_mac = self.read_to or 0, b"", None
        is_plain = not source.packed and b"\0" not in source.head(200)
        for block in utf8_blocks(replace(source, start=start), watch):
            if old_mac is None:
                old_mac = not start and b"\n" not in block and b"\r" in block
                if b"\0" in block[:MAX_LINE_BYTES]:
                    raise source.problem(_("is not text in UTF-8, UTF-16 or Windows-1252"))
            block = rest + (block.replace(b"\r", b"\n") if old_mac else block)
            end = _end_of_last_row(block)
            rest = block[end:]
            if len(rest) > MAX_LINE_BYTES:
                raise source.problem(_("has a line of more than {limit} bytes").format(limit=MAX_LINE_BYTES))
            if end:
                yield block[:end]
        self.read_to = source.size - len(rest) if is_plain and not old_mac else None
        self.has_unfinished_line = watch.growing and bool(rest.strip(b"\x1a \r"))
        if rest.strip(b"\x1a \r") and not watch.growing:
            yield rest.rstrip(b"\x1a") + b"\n"


def _end_of_last_row(block: bytes) -> int:
    """A quoted cell that is still open waits for its end, unless rows follow it."""
    end = block.rfind(b"\n") + 1
    if b'"' not in block:
        return end
    cut, quotes = end, block.count(b'"', 0, end)
    for _line in range(_LINES_SEARCHED_FOR_A_QUOTE):
        if quotes % 2 == 0:
            return end if _A_LATER_ROW.search(block, cut, end) else cut
        earlier = block.rfind(b"\n", 0, cut - 1) + 1
        cut, quotes = earlier, quotes - block.count(b'"', earlier, cut)
    return end


def code_page_named(text: str) -> str:
    try:
        b"a".decode(text.strip())
    except (LookupError, ValueError):
        raise InputError(
            _("“{text}” is not a code page: write one such as cp1251 or shift_jis").format(text=text)
        ) from None
    return codecs.lookup(text.strip()).name
