"""Text files: their encoding and their whole lines."""

import codecs
from collections.abc import Iterator
from itertools import chain

from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.language import _

_LINES_SEARCHED_FOR_A_QUOTE = 50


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
