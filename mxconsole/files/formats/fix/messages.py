"""Cuts a log into blocks of whole messages, and an untidy line into plain ones."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.source.base import MAX_LINE_BYTES, Source, Watch
from mxconsole.files.source.text import is_wide, narrow_blocks
from mxconsole.language import _
from mxconsole.text import decoded

Fields: TypeAlias = list[tuple[str, str]]
Tags: TypeAlias = dict[str, str]

SOH = "\x01"
# Whatever stands between the version and the next tag is the separator.
BEGIN = re.compile(r"(?<![0-9])8=FIXT?\.\d\.\d(?:\.?SP\d)?([^=\n]{1,7}?)(?:9|35)=")
_SESSION_MESSAGE = re.compile(rb"(?m)35=(?<!\d35=)[0-5A]\W.*?(?=8=FIX|$)")
_WHOLE_MESSAGES = re.compile(rb"(?s).*\D10=\d{3}(?:\^A|<SOH>| ?[^\w\s])")


class Blocks:
    """A growing log's unfinished last message waits for the next reading."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding
        self.read_to: int | None = 0
        self.has_unfinished_line = False

    def of(self, source: Source, watch: Watch) -> Iterator[bytes]:
        rest, is_plain = b"", not source.packed and not is_wide(self._encoding)
        for block in narrow_blocks(replace(source, start=self.read_to or 0, blocks_at_once=2), self._encoding, watch):
            block = rest + block
            cut = block.rfind(b"\n") + 1
            if ended := _WHOLE_MESSAGES.match(block, cut):
                cut = ended.end()
            rest = block[cut:]
            if len(rest) > MAX_LINE_BYTES:
                raise source.problem(_("has a line of more than {limit} bytes").format(limit=MAX_LINE_BYTES))
            if cut:
                yield self._as_utf8(block[:cut], source)
        self.read_to = source.size - len(rest) if is_plain else None
        self.has_unfinished_line = watch.growing and bool(rest.strip())
        if rest.strip() and not watch.growing:
            yield self._as_utf8(rest, source)

    def _as_utf8(self, block: bytes, source: Source) -> bytes:
        if block.isascii() or is_wide(self._encoding):
            return block
        # A session message may hold binary data, which says nothing of the log's encoding.
        block = _SESSION_MESSAGE.sub(lambda found: found[0].decode("ascii", "ignore").encode(), block)
        return decoded(block, source.name, self._encoding).encode()


def separator_in(text: str) -> str:
    found = BEGIN.search(text)
    return found[1] if found else SOH


def messages_in(line: str) -> Iterator[Fields]:
    """A line may hold several, after a logger's prefix. One in tag 213 counts; one quoted in a text does not."""
    begin = BEGIN.search(line)
    if begin is None:
        return
    fields: Fields = []
    is_quoted, checksum = False, Tag.CHECKSUM.value
    for part in line[begin.start() :].split(begin[1].strip() or begin[1]):
        tag, _equals, value = part.partition("=")
        tag, value = tag.strip(), value.strip()
        if "8=FIX" in part:
            is_a_text = tag.isdigit() and tag not in (Tag.BEGIN_STRING, Tag.XML_DATA) and bool(fields)
            if not is_a_text:
                yield from [fields] if fields and tag != Tag.XML_DATA else []
                fields, is_quoted = [(Tag.BEGIN_STRING, "FIX")], False
                continue
            is_quoted = bool(re.search(r"8=FIXT?\.\d\.\d$", value))
        elif is_quoted and (tag == Tag.BODY_LENGTH or fields[-1][0] == ""):
            # The quoted message is skipped, up to its own checksum.
            is_quoted = tag != checksum
            fields.append(("", ""))
        elif fields and tag.isascii() and tag.isdigit() and value:
            fields.append((tag, value))
            is_quoted = False
            if tag == checksum:
                yield fields
                fields = []
    yield from [fields] if fields else []
