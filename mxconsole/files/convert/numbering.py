"""Numbers the distinct texts of a tape's columns, so that each is parsed only once."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, TypeAlias

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.convert.rows import is_a_total
from mxconsole.files.convert.symbols import ForeignSymbolError
from mxconsole.files.convert.times import split_times
from mxconsole.files.formats.cells import NO_VALUE, as_text, is_blank, trimmed, with_whole_symbols
from mxconsole.files.formats.table import OTHER, field_too_long
from mxconsole.files.source.base import MAX_FIELD_LENGTH

Parser: TypeAlias = Callable[[str], Any]
# A column that is not a field is tracked until it has more values than this. Totals and repeated headers add a few.
_MOST_WATCHED_VALUES = 70
_SAMPLE_ROWS = 1000
_CODED = ("symbol", "price", "quantity", "type", "side", "buyer", "seller", "participant", "action",
          "aggressor", "buy_account", "sell_account")  # fmt: skip
_IDS = ("trade_id", "order_id", "buy_order", "sell_order")


class Coder:
    """Numbers one column's distinct texts. Several threads may use it at once."""

    def __init__(self) -> None:
        self._categories = pl.Categories.random()
        # Polars forgets a set of categories as soon as no column uses it.
        self._keeps_categories = pl.Series(dtype=pl.Categorical(self._categories))

    @property
    def texts(self) -> list[str | None]:
        """List the texts in the order of their codes."""
        return self._categories.to_series().to_list()

    def codes_of(self, texts: pl.Series) -> pl.Series:
        """Return the codes in the fewest bytes, since a whole tape is held until its profile is complete."""
        codes = texts.cast(self._keeps_categories.dtype).to_physical()
        narrowest = pl.Series([codes.max() or 0], dtype=codes.dtype).shrink_dtype().dtype
        return codes.cast(narrowest, wrap_numerical=True)  # The type fits the highest code, so no check is needed.


class Numbering:
    """Holds one tape's coders: one for each field with few values, and one for each other column while it has few."""

    def __init__(self, fields: Iterable[str], time_format: str) -> None:
        self.of_fields = {name: Coder() for name in fields if name == "time" or name in _CODED}
        self.of_others: dict[str, Coder] = {}
        self.too_varied: set[str] = set()
        self._time_format = time_format

    def as_codes(self, cells: pl.DataFrame) -> Iterator[pl.Series]:
        stems, nanoseconds = split_times(cells, self._time_format)
        yield from (self.of_fields["time"].codes_of(stems), nanoseconds)
        for column in with_whole_symbols(cells).drop("time", "date", "zone", *self.too_varied.copy(), strict=False):
            if column.name in self.of_fields:
                yield self.of_fields[column.name].codes_of(as_text(column))
            elif column.name.startswith(OTHER):
                yield from self._watched(column)
            else:
                yield _ids(trimmed(as_text(column))) if column.name in _IDS else trimmed(as_text(column))

    def _watched(self, column: pl.Series) -> Iterator[pl.Series]:
        coder = self.of_others.setdefault(column.name, Coder())
        if column.head(_SAMPLE_ROWS).n_unique() <= _MOST_WATCHED_VALUES:
            codes = coder.codes_of(as_text(column))
            if len(coder.texts) <= _MOST_WATCHED_VALUES:
                yield codes
                return
        self.too_varied.add(column.name)


def _ids(column: pl.Series) -> pl.Series:
    """Turn words such as NULL into blanks, since they would otherwise pass for one id shared by many rows."""
    short = column.filter(column.str.len_bytes() <= max(map(len, NO_VALUE))).unique()
    blanks = [text for text in short if text and (is_blank(text) or text == "#N/A")]
    return column.replace(blanks, None) if blanks else column


class TextKind(IntEnum):
    """Says what a cell's text turned out to be. Among a row's cells, the highest member decides what the row is."""

    SOUND = 0
    WRONG = 1
    FOREIGN = 2
    TOTAL = 3
    HEADING = 4


@dataclass
class Lookup:
    """Holds, for each code of one column, the parsed value, the kind of text, and the error if it is wrong."""

    values: list[Any] = field(default_factory=list)
    kinds: list[TextKind] = field(default_factory=list)
    errors: dict[int, str] = field(default_factory=dict)

    def add(self, text: str | None, parse: Parser, heading: str) -> None:
        value, kind = None, TextKind.SOUND
        try:
            if text and len(text) > MAX_FIELD_LENGTH:
                raise InputError(field_too_long())
            if text and not is_blank(text):
                value = parse(text)
        except InputError as error:
            kind = TextKind.FOREIGN if isinstance(error, ForeignSymbolError) else TextKind.WRONG
            if text and is_a_total(text):
                kind = TextKind.TOTAL
            elif text and text.strip() == heading:
                kind = TextKind.HEADING
            self.errors[len(self.values)] = str(error)
        self.values.append(value)
        self.kinds.append(kind)
