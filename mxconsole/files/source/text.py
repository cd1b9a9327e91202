"""Cuts a text file into blocks of whole lines."""

import codecs
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from mxconsole.errors import InputError
from mxconsole.files.source.base import MAX_LINE_BYTES, Source, Watch, file_source
from mxconsole.language import _
from mxconsole.text import decoded, encoding_of

# A quoted cell may span this many lines.
_LINES_IN_A_CELL = 50


def read_text(path: Path) -> str:
    source = file_source(path)
    return decoded(source.whole(), source.name)


def is_wide(encoding: str) -> bool:
    """Tell whether an ASCII letter takes several bytes, so that the text cannot be cut at a byte that ends a line."""
    return encoding.startswith(("utf-16", "utf-32"))


def first_lines(source: Source, encoding: str = "") -> tuple[str, str]:
    """Return the whole lines at the start of a file, and their encoding."""
    head = source.head(4 * MAX_LINE_BYTES)
    if len(head) == 4 * MAX_LINE_BYTES and b"\0" not in head:
        head = head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1] or head
    encoding = encoding or encoding_of(head, source.name)
    return decoded(head, source.name, encoding), encoding


def _narrow_blocks(source: Source, encoding: str, watch: Watch) -> Iterator[bytes]:
    """Yield the file's blocks with no byte order mark. UTF-16 comes as UTF-8, and any other encoding as it is."""
    blocks = source.blocks(watch)
    if not is_wide(encoding):
        yield from chain([next(blocks, b"").removeprefix(codecs.BOM_UTF8)], blocks)
        return
    try:
        yield from (text.encode() for text in codecs.iterdecode(blocks, encoding))
    except UnicodeError:
        if not watch.growing:
            raise source.problem(_("is not text in {encoding}").format(encoding=encoding)) from None


def _end_of_last_row(block: bytes) -> int:
    """Find the last line end that is not inside a quoted cell."""
    cut = end = block.rfind(b"\n") + 1
    quotes = block.count(b'"', 0, end) if b'"' in block else 0
    for _line in range(_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return cut
        earlier = block.rfind(b"\n", 0, cut - 1) + 1
        cut, quotes = earlier, quotes - block.count(b'"', earlier, cut)
    return end


class Lines:
    """Reads a text file as blocks of whole lines. A growing file's unfinished last line waits for the next reading."""

    def __init__(self, encoding: str, line_end: str, end_in: Callable[[bytes], int] = _end_of_last_row) -> None:
        """Prepare to read. `end_in` finds the last position at which a block may be cut."""
        self._encoding, self._line_end, self._end_in = encoding, line_end.encode(), end_in
        self.has_unfinished_line = False
        # This is the file position of the first line that has not been yielded yet.
        self._read_to = 0

    def can_go_on(self, source: Source) -> bool:
        """Tell whether a later reading of the file can start where this one stops."""
        return not source.packed and not is_wide(self._encoding)

    def blocks(self, source: Source, watch: Watch) -> Iterator[bytes]:
        rest = b""
        for block in _narrow_blocks(replace(source, start=self._read_to), self._encoding, watch):
            block = rest + (block.replace(self._line_end, b"\n") if self._line_end else block)
            end = self._end_in(block)
            rest = block[end:]
            if len(rest) > MAX_LINE_BYTES:
                raise source.problem(_("has a line of more than {limit} bytes").format(limit=MAX_LINE_BYTES))
            if end:
                yield block[:end]
        rest = rest if watch.growing else rest.rstrip(b"\x1a \r") + b"\n"
        whole, line_end, unfinished = rest.rpartition(b"\n")
        self._read_to = source.size - len(unfinished)
        self.has_unfinished_line = bool(unfinished.strip(b"\x1a \r"))
        if whole:
            yield whole + line_end


def encoding_named(text: str) -> str:
    try:
        "a".encode(text.strip())
    except (LookupError, ValueError):
        cause = _("“{text}” is not a code page: write one such as cp1251 or shift_jis")
        raise InputError(cause.format(text=text)) from None
    return codecs.lookup(text.strip()).name
