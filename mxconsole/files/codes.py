"""Turns a slice of a tape's cells into codes."""

from collections.abc import Iterator

import polars as pl

from mxconsole.files.cells import as_text, trimmed
from mxconsole.files.rows import LONGEST_BLANK, is_blank
from mxconsole.files.stamps import split_times
from mxconsole.files.symbol_parts import with_whole_symbols

CODED = ("symbol", "price", "quantity", "type", "side", "buyer", "seller", "participant", "action",
         "aggressor", "buy_account", "sell_account")  # fmt: skip
_IDS = ("trade_id", "order_id", "buy_order", "sell_order")
_FEW_ROWS = 5_000


class Coder:
    """Numbers one column's distinct texts. Several threads may use it at once.

    A text that it has met is known again by its 64-bit hash, in a third of the time that Polars takes to find it.
    """

    def __init__(self) -> None:
        self._categories = pl.Categories.random()
        self._dtype = pl.Categorical(self._categories)
        # Polars forgets a set of categories as soon as no column uses it.
        self._keeps_categories = pl.Series(dtype=self._dtype)
        # By the last 16 bits of a hash: the whole hash, and its text's code.
        self._met = pl.zeros(2**16, pl.UInt64, eager=True), pl.zeros(2**16, pl.UInt32, eager=True)

    @property
    def texts(self) -> list[str | None]:
        """By code."""
        return self._categories.to_series().to_list()

    def codes_of(self, texts: pl.Series) -> pl.Series:
        if len(texts) < _FEW_ROWS:
            return texts.cast(self._dtype).to_physical()
        (known, codes), hashes = self._met, texts.hash().rechunk()
        slots = hashes.cast(pl.UInt16, wrap_numerical=True).cast(pl.UInt32)
        found, unmet = codes.gather(slots).alias(texts.name), (known.gather(slots) != hashes).arg_true()
        if unmet.is_empty():
            return found
        new, places = texts[unmet].cast(self._dtype).to_physical(), slots[unmet]
        self._met = known.clone().scatter(places, hashes[unmet]), codes.clone().scatter(places, new)
        return found.scatter(unmet, new)


def as_codes(coders: dict[str, Coder], cells: pl.DataFrame) -> Iterator[pl.Series]:
    stems, nanoseconds = split_times(cells)
    yield from (_narrowed(coders["time"].codes_of(stems)), nanoseconds)
    for column in map(as_text, with_whole_symbols(cells).drop("time", "date", "zone", strict=False)):
        if column.name in CODED:
            yield _narrowed(coders[column.name].codes_of(column))
        else:
            yield _ids(trimmed(column)) if column.name in _IDS else trimmed(column)


def _ids(column: pl.Series) -> pl.Series:
    """Blanks words such as NULL, which would otherwise pass for one id shared by many rows."""
    short = column.filter(column.str.len_bytes() <= LONGEST_BLANK).unique()
    blanks = [text for text in short if text and (is_blank(text) or text == "#N/A")]
    return column.replace(blanks, None) if blanks else column


def _narrowed(codes: pl.Series) -> pl.Series:
    """In the fewest bytes, since a whole tape is held until its date and decimal mark are known."""
    narrowest = pl.Series([codes.max() or 0], dtype=codes.dtype).shrink_dtype().dtype
    return codes.cast(narrowest, wrap_numerical=True)  # the type fits the highest code, so no check is needed
