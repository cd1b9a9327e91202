"""Cuts a log into messages, and reads the tags that trades and orders share."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TypeAlias

from mxconsole.errors import InputError, not_one_of
from mxconsole.files.sources import MAX_LINE_BYTES, Source, Watch
from mxconsole.files.text import as_utf8, utf8_blocks
from mxconsole.language import _
from mxconsole.market.prices import parse_number
from mxconsole.market.symbols import MONTH_CODES

Tags: TypeAlias = dict[str, str]

SOH = "\x01"
SIDES = {"1": "buy", "2": "sell", "5": "sell", "6": "sell"}

_BEGIN = re.compile(r"8=FIX(?<![0-9]8=FIX)")


def messages(source: Source, watch: Watch) -> Iterator[tuple[int, str]]:
    """Each message with its line number. A line may hold several, after a logger's prefix."""
    line, rest = 1, b""
    for block in utf8_blocks(source, watch):
        block = rest + block
        cut = block.rfind(b"\n") + 1 or max(block.rfind(b"\x018=FIX") + 1, block.rfind(b"|8=FIX") + 1)
        rest = block[cut:]
        if len(rest) > MAX_LINE_BYTES:
            raise source.problem(_("has a line of more than {limit} bytes").format(limit=MAX_LINE_BYTES))
        for offset, text in enumerate(as_utf8(block[:cut]).decode().split("\n")):
            yield from ((line + offset, "8=FIX" + body) for body in _BEGIN.split(text)[1:])
        line += block.count(b"\n")
    yield from ((line, "8=FIX" + body) for body in _BEGIN.split(as_utf8(rest).decode())[1:])


def parse_message(text: str) -> Tags:
    """Of a repeated tag, the first."""
    text = text.replace("^A", SOH).replace("<SOH>", SOH).strip()
    separator = SOH if SOH in text else "|"
    # As an engine writes it, tags and values simply alternate, which is far quicker to read.
    parts = text.replace(separator, "=").split("=")
    if len(parts) == 2 * text.count(separator) + 1 and " " not in text and not parts.pop() and all(parts):
        tags = dict(zip(parts[-2::-2], parts[::-2], strict=True))
        if "".join(tags).isdigit():
            return tags
    pairs = (part.partition("=") for part in reversed(text.split(separator)))
    return {tag.strip(): value.strip() for tag, _equals, value in pairs if value.strip()}


def needed(tags: Tags, tag: str) -> str:
    if tag not in tags:
        raise InputError(_("the message lacks tag {tag}").format(tag=tag))
    return tags[tag]


def side_of(tags: Tags) -> str:
    if needed(tags, "54") not in SIDES:
        raise not_one_of(f"54={tags['54']}", SIDES)
    return SIDES[tags["54"]]


def time_of(tags: Tags) -> str:
    return (tags.get("60") or needed(tags, "52")).removesuffix("Z") + "Z"


def day_of(tags: Tags) -> str:
    """Ids may start again each day, so they are told apart by it."""
    return (tags.get("60") or tags.get("122") or tags.get("52", ""))[:8]


def symbol_of(tags: Tags) -> str:
    symbol = needed(tags, "55")
    if "200" not in tags or not symbol.isalpha():
        return symbol
    month = _month_code(tags["200"])
    if month and "202" in tags:
        return symbol + month + ("C" if needed(tags, "201") == "1" else "P") + f"{parse_number(tags['202']):.6f}"
    return symbol + month


@lru_cache(maxsize=1024)
def _month_code(maturity: str) -> str:
    month = re.match(r"(20\d\d)(0[1-9]|1[0-2])", maturity)
    return MONTH_CODES[int(month[2]) - 1] + month[1] if month else ""


def order_type_of(tags: Tags) -> str:
    return "implied" if tags.get("1115") == "7" else "regular"


def participant_of(tags: Tags) -> str:
    return tags.get("448") or tags.get("109") or tags.get("76", "")
