"""Finds the messages in a log's text, and splits one into its fields."""

import re
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from mxconsole.files.formats.fix.framing import BEGIN
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.source.text import is_wide
from mxconsole.text import decoded

Fields: TypeAlias = list[tuple[str, str]]
Tags: TypeAlias = dict[str, str]
# This is a message's row and its fields.
Message: TypeAlias = tuple[int, Fields]

_SESSION_MESSAGE = re.compile(rb"(?m)35=(?<!\d35=)[0-5A]\W.*?(?=8=FIX|$)")
_WHOLE_MESSAGES = re.compile(rb"(?s).*\D10=\d{3}(?:\^A|<SOH>| ?[^\w\s])")


def end_of_last_message(block: bytes) -> int:
    """Find the last line end, or a checksum after it, since some logs have no line ends."""
    cut = block.rfind(b"\n") + 1
    return ended.end() if (ended := _WHOLE_MESSAGES.match(block, cut)) else cut


def as_utf8(block: bytes, file: str, encoding: str) -> bytes:
    if block.isascii() or is_wide(encoding):
        return block
    # A session message may hold binary data, which says nothing of the log's encoding.
    block = _SESSION_MESSAGE.sub(lambda found: found[0].decode("ascii", "ignore").encode(), block)
    return decoded(block, file, encoding).encode()


def type_of(fields: Fields) -> str | None:
    return next((value for tag, value in fields if tag == Tag.MSG_TYPE), None)


def entries_in(fields: Fields, names: Mapping[str, str]) -> list[Tags]:
    """Split a repeating group into its entries, renaming its tags by `names`. A repeated name starts a new entry."""
    entries: list[Tags] = []
    for tag, value in fields:
        if name := names.get(tag):
            if not entries or name in entries[-1]:
                entries.append({})
            entries[-1][name] = value
    return entries


def messages_in(line: str) -> Iterator[Fields]:
    """Yield each message that follows the logger's prefix. One in tag 213 counts, but one quoted in a text does not."""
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
