"""A file with the bid and the ask on one row, as the two orders that would make that market."""

from collections.abc import Iterator

import polars as pl

from mxconsole.files.layouts import ORDERS
from mxconsole.files.tables import Piece, Table


def as_orders(quotes: Table) -> Table:
    """With no time, the quotes are those of the whole day. With no size, each is for one contract."""
    shared = [
        name for name in quotes.headings if name in ORDERS.columns and (name != "zone" or "time" in quotes.headings)
    ]

    def side(frame: pl.DataFrame, name: str, side: str) -> pl.DataFrame:
        # No quote is written as a blank or as zero.
        is_quoted = pl.col(name).str.contains("[1-9#]").fill_null(False)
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
        for frame in quotes.frames():
            yield (
                pl.concat([side(frame, "bid", "buy"), side(frame, "ask", "sell")])
                .sort("row", maintain_order=True)
                .clone
            )

    table = Table.made(quotes.report, ORDERS, dict.fromkeys([*shared, *ORDERS.required]), pieces())
    table.header = table.header._replace(
        separator=quotes.header.separator,
        profile=quotes.header.profile,
        zone_title=quotes.header.zone_title if "time" in shared else "",
        cells=[quotes.headings.get(name, name) for name in table.header.cells],
    )
    return table
