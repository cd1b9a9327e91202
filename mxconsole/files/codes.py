"""Turns a slice of a tape's text cells into codes."""

from collections.abc import Iterator

import polars as pl

from mxconsole.files.rows import LONGEST_BLANK, is_blank
from mxconsole.files.stamps import split_times
from mxconsole.files.tables import trimmed

CODED = ("symbol", "price", "quantity", "type", "side", "buyer", "seller", "participant")
_IDS = ("trade_id", "order_id", "buy_order", "sell_order")


def as_codes(types: dict[str, pl.Categorical], cells: pl.DataFrame) -> Iterator[pl.Series]:
    stems, nanoseconds = split_times(cells, types["time"])
    yield from (_narrowed(stems), nanoseconds)
    for column in cells:
        if column.name in CODED:
            yield _narrowed(column.cast(types[column.name]))
        elif column.name not in ("time", "date"):
            yield _ids(trimmed(column)) if column.name in _IDS else trimmed(column)


def _ids(column: pl.Series) -> pl.Series:
    """Without the words for "no value", which would make one order or trade of many."""
    short = column.filter(column.str.len_bytes() <= LONGEST_BLANK).unique()
    blanks = [text for text in short if text and is_blank(text)]
    return column.replace(blanks, None) if blanks else column


def _narrowed(column: pl.Series) -> pl.Series:
    """Its codes in the fewest bytes, since a whole tape is held until its date and decimal mark are known."""
    codes = column.to_physical()
    narrowest = pl.Series([codes.max() or 0], dtype=codes.dtype).shrink_dtype().dtype
    return codes.cast(narrowest, wrap_numerical=True)  # nothing can wrap, and this spares checking each
