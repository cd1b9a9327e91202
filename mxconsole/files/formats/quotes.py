"""Reads a file with the bid and the ask on one row, as the two orders that would make that market."""

import re
from collections.abc import Iterator

import polars as pl

from mxconsole.files.formats.cells import NO_VALUE
from mxconsole.files.formats.table import Piece, Table
from mxconsole.files.layouts import ORDERS
from mxconsole.language import _
from mxconsole.market.spellings import simplified

_LEVEL = re.compile("(book|depth|price)?level|lvl|depth|niveau|profondeur")


def as_orders(quotes: Table) -> Table:
    """Make two orders of each row. Quotes with no time are put at midnight, and a missing size is one contract."""
    shared = [name for name in quotes.fields if name in ORDERS.fields and (name != "zone" or "time" in quotes.fields)]
    has_no_history = "time" not in shared or any(_LEVEL.fullmatch(simplified(each)) for each in quotes.profile.headings)

    def side(frame: pl.DataFrame, name: str, side: str) -> pl.DataFrame:
        # The lack of a quote is written as a blank, a dash or zero. Any other text is a price, or a fault.
        is_blank = pl.col(name).str.to_lowercase().is_in(NO_VALUE) | pl.col(name).str.contains(r"^[-–—0.,$ ]*$")
        is_quoted = ~is_blank.fill_null(True)
        size = pl.col(f"{name}_size").fill_null("1") if f"{name}_size" in frame.columns else pl.lit("1")
        return frame.select(
            "row",
            *shared,
            *([] if "time" in shared else [pl.lit("00:00:00").alias("time")]),
            order_id=pl.lit(name),
            side=pl.lit(side),
            price=pl.when(is_quoted).then(name),
            quantity=pl.when(is_quoted).then(size).otherwise(pl.lit("0")),
        )

    def pieces() -> Iterator[Piece]:
        for frame in _one_quote_per_contract(quotes, shared) if has_no_history else quotes.frames():
            yield (
                pl.concat([side(frame, "bid", "buy"), side(frame, "ask", "sell")])
                .sort("row", maintain_order=True)
                .clone
            )

    fields = tuple(dict.fromkeys([*shared, *ORDERS.required]))
    return Table(quotes.report, quotes.profile, pieces(), derived_fields=fields, derived_layout=ORDERS)


def _one_quote_per_contract(quotes: Table, key: list[str]) -> Iterator[pl.DataFrame]:
    """Refuse a contract's second quote, since a deeper level of the book would pass for its latest quote."""
    if frames := list(quotes.frames()):
        rows = pl.concat(frames)
        has_a_quote = pl.col("symbol").is_not_null() & pl.any_horizontal(pl.col("bid", "ask").str.contains("[1-9]"))
        others = rows.filter(has_a_quote).unique([*key, "bid", "ask"], keep="first", maintain_order=True)
        others = others.filter(~pl.struct(key).is_first_distinct())
        cause = _("is a second quote of “{symbol}” at one time: keep only the best bid and ask")
        quotes.report.complain_of_rows(others, cause.format_map)
        yield rows.filter(~pl.col("row").is_in(others["row"].implode()))
