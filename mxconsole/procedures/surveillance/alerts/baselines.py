"""Measures the usual sizes of orders and trades in a contract's own day."""

from bisect import bisect_left

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import Role
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant

_MIN_SAMPLE = 10
_MOST_PIECES = 200


def usual_orders(day: TradingDay) -> pl.DataFrame:
    """Return the `usual` order size for each symbol and participant.

    It is the mean size of everyone else's orders, or of the participant's own if nobody else has any.
    """

    def added(kept: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
        new = _totals(rows.lazy().filter(pl.col("quantity") > 0))
        return pl.concat([kept.lazy(), new]).group_by("symbol", "participant").sum().collect()

    totals = day.fold(Role.ORDERS, "sizes", _totals(day.orders.clear().lazy()).collect(), added)
    others = [pl.col(name).sum().over("symbol") - pl.col(name) for name in ("quantity", "rows")]
    mean = (others[0] / others[1]).fill_nan(pl.col("quantity") / pl.col("rows"))
    return totals.select("symbol", "participant", usual=mean.ceil().cast(pl.Int64))


def orders_of_at_least(day: TradingDay, quantity: int) -> pl.DataFrame:
    """Return the orders of at least that size, and some smaller ones, so that the cache survives a drift in size."""
    least, columns = quantity - quantity % 8, ("time", "symbol", "order_id", "participant", "quantity")

    def added(kept: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
        new = rows.select(columns).filter(pl.col("quantity") >= least)
        return pl.concat([kept, new], rechunk=kept.n_chunks() > _MOST_PIECES)

    return day.fold(Role.ORDERS, ("at least", least), day.orders.clear().select(columns), added)


def _totals(orders: pl.LazyFrame) -> pl.LazyFrame:
    return orders.group_by("symbol", "participant").agg(pl.col("quantity").cast(pl.Int64).sum(), rows=pl.len())


def large_trade(day: TradingDay, symbol: str, before: Instant) -> int | None:
    """Return the ninth decile of the volume that traded at one instant. A thin month takes its product's."""
    rows = bisect_left(day.trades["time"], before)
    return day.memory.recall(Role.TRADES, ("large", symbol), rows, lambda: _large_trade(day, symbol, before))


def _large_trade(day: TradingDay, symbol: str, before: Instant) -> int | None:
    family = [each for each in day.symbols if instrument(each).roots == instrument(symbol).roots]
    for symbols in ([symbol], family):
        earlier = day.trades_of(*symbols).filter(IS_MARKET_TRADE, pl.col("time") < before)
        sizes = earlier.group_by("symbol", "time").agg(pl.col("quantity").sum())["quantity"]
        if len(sizes) >= _MIN_SAMPLE:
            break
    return int(sizes.quantile(0.9, "linear") or 0) or None
