"""Finds which side of each trade took the initiative, and says how that is known."""

import numpy as np
import polars as pl

from mxconsole.market.day import TradingDay
from mxconsole.market.order_history import NO_QUOTE, OrderHistory


def with_initiative(day: TradingDay, symbol: str, trades: pl.DataFrame) -> pl.DataFrame:
    """Add the columns `side`, which is 1 for the buyer, -1 for the seller or null, and `known_by`."""
    if not trades["aggressor"].has_nulls():
        return trades.with_columns(side="aggressor", known_by=pl.lit("by_column"))
    history = OrderHistory.of(day, symbol)
    named = pl.concat([trades["buy_order"], trades["sell_order"]]).drop_nulls().implode()
    entries = history.rows.filter(pl.col("order_id").is_in(named)).group_by("order_id").agg(pl.col("time").min())
    entered = {
        side: pl.col(f"{side}_order").replace_strict(*entries, default=None, return_dtype=pl.Int64).clip(None, "time")
        for side in ("buy", "sell")
    }
    later = entered["buy"].fill_null(pl.col("time")) - entered["sell"].fill_null(pl.col("time"))
    (bids, offers), prices = history.best_before(trades["time"].to_numpy()), trades["price"].to_numpy()
    lifts, hits = (offers != NO_QUOTE) & (prices >= offers), (bids != NO_QUOTE) & (prices <= bids)
    sides = {
        "by_column": pl.col("aggressor"),
        "by_resting_order": later.sign().replace(0, None),
        "by_quote": pl.lit(pl.Series(lifts.astype(np.int8) - hits.astype(np.int8))).replace(0, None),
    }
    return trades.with_columns(
        side=pl.coalesce(*sides.values()),
        known_by=pl.coalesce(pl.when(side.is_not_null()).then(pl.lit(name)) for name, side in sides.items()),
    )
