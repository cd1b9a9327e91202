"""What each distinct text of a tape's column turned out to be."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, TypeAlias

from mxconsole.errors import InputError
from mxconsole.files.rows import is_blank
from mxconsole.files.sources import MAX_FIELD_LENGTH
from mxconsole.files.symbol_codes import ForeignSymbolError
from mxconsole.files.tables import field_too_long
from mxconsole.files.vocabulary import is_a_total

Parser: TypeAlias = Callable[[str], Any]


class Text(IntEnum):
    """What a distinct text turned out to be. Of a row's cells, the highest decides."""

    SOUND = 0
    WRONG = 1
    FOREIGN = 2
    TOTAL = 3
    HEADING = 4


@dataclass
class Lookup:
    """By code of one column's texts: its value, what it turned out to be and, if it is wrong, why."""

    values: list[Any] = field(default_factory=list)
    kinds: list[Text] = field(default_factory=list)
    errors: dict[int, str] = field(default_factory=dict)

    def add(self, text: str | None, parse: Parser, heading: str) -> None:
        value, kind = None, Text.SOUND
        try:
            if text and len(text) > MAX_FIELD_LENGTH:
                raise InputError(field_too_long())
            if text and not is_blank(text):
                value = parse(text)
        except InputError as error:
            kind = Text.FOREIGN if isinstance(error, ForeignSymbolError) else Text.WRONG
            if text and is_a_total(text):
                kind = Text.TOTAL
            elif text and text.strip() == heading:
                kind = Text.HEADING
            self.errors[len(self.values)] = str(error)
        self.values.append(value)
        self.kinds.append(kind)
