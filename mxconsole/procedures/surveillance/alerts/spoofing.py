"""Again and again, large orders rest on one side, their owner is filled on the other, and they are withdrawn."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.prices import from_scaled
from mxconsole.market.times import MINUTE, SECOND, Instant, seconds
from mxconsole.procedures.settlement.checks.scene import between
from mxconsole.procedures.surveillance.alerts.baselines import usual_orders
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertKind, Evidence, Watched, reason

# A large order of which more than one part in this many was filled was meant to trade.
_FILLED_PART = 4
_AROUND = 30 * MINUTE


class Episode(NamedTuple):
    participant: str
    orders: tuple[Evidence, ...]
    fills: tuple[Evidence, ...]
    usual: int


def episodes_from(watched: Watched, start: Instant) -> list[Episode]:
    day, every_large = watched.day, _large_orders(watched, start)
    large = _brief(watched, every_large)
    if large.is_empty():
        return []
    trades = between(day.trades, start, day.last_time).filter(IS_MARKET_TRADE).with_row_index("place")
    sides = [
        trades.select("place", "symbol", "time", participant=party, is_bid=pl.lit(party == "seller"))
        for party in ("buyer", "seller")
    ]
    # Each fill, with the last large order that its owner put on the other side.
    fills = (
        pl.concat(sides)
        .sort("time")
        .join_asof(
            large, left_on="time", right_on="entered", by=["symbol", "participant", "is_bid"], check_sortedness=False
        )
        .filter(pl.col("time") <= pl.col("until"))
    )
    found = []
    for (code, participant, is_bid, _run), own in fills.group_by(
        "symbol", "participant", "is_bid", "run", maintain_order=True
    ):
        is_then = (
            (pl.col("symbol") == code)
            & (pl.col("participant") == participant)
            & (pl.col("entered") <= own["time"][-1])
            & ((pl.col("gone") >= own["time"][0]) | ~pl.col("has_gone"))
        )
        then = large.filter(is_then)
        if len(then) and (every_large.filter(is_then)["is_bid"] == is_bid).all():  # large on both sides is only quoting
            rows = then.select("order_id", "entered", "price", "quantity", "gone").iter_rows()
            orders = (
                Evidence("order", n, day.symbols[code], t, is_bid, from_scaled(p), q, g) for n, t, p, q, g in rows
            )
            filled = (Evidence.of(trade, not is_bid) for trade in day.as_trades(trades[own["place"]]))
            found.append(Episode(participant, tuple(orders), tuple(filled), then["usual"][0]))
    return found


def _large_orders(watched: Watched, start: Instant) -> pl.DataFrame:
    day, factor = watched.day, float(watched.limits.large_order_factor)
    log, usual = between(day.orders, start, day.last_time), usual_orders(day)
    lowest = dict(usual.group_by("symbol").agg(pl.col("usual").min()).iter_rows())
    least = pl.Series([int(lowest.get(code, 1) * factor) for code in range(len(day.symbols))], dtype=pl.Int64)
    named = log["order_id"].filter(log["quantity"] >= least.gather(log["symbol"])).unique()
    is_live = pl.col("quantity") > 0
    orders = (
        log.filter(pl.col("order_id").is_in(named.implode()))
        .group_by("symbol", "order_id")
        .agg(
            pl.col("participant", "is_bid", "price").first(),
            pl.col("quantity").max(),
            entered=pl.col("time").first(),
            gone=pl.col("time").last(),
            has_gone=~is_live.last(),
            left=pl.col("quantity").filter(is_live).last(),
        )
    )
    return orders.join(usual, ["symbol", "participant"]).filter(pl.col("quantity") >= factor * pl.col("usual"))


def _brief(watched: Watched, orders: pl.DataFrame) -> pl.DataFrame:
    """Those that overlap, of one owner and side, share a `run`, which lasts `until` the last has gone."""
    limits, who = watched.limits, ("symbol", "participant", "is_bid")
    brief = orders.filter(
        pl.col("has_gone"),
        pl.col("gone") - pl.col("entered") <= limits.spoof_seconds * SECOND,
        (pl.col("quantity") - pl.col("left")) * _FILLED_PART <= pl.col("quantity"),
    )
    begins = (pl.col("entered") > pl.col("gone").cum_max().shift()).fill_null(True)
    runs = _not_filled(watched, brief).sort("entered").with_columns(run=begins.cum_sum().over(who))
    return runs.with_columns(until=pl.col("gone").max().over(*who, "run"))


def _not_filled(watched: Watched, orders: pl.DataFrame) -> pl.DataFrame:
    """An order also goes when its last part trades."""
    lag, trades = watched.rules.edition.review.log_lag_seconds * SECOND, watched.day.trades
    if orders.is_empty():
        return orders
    fills = pl.concat(
        trades.select("symbol", "price", "time", participant=party, is_bid=pl.lit(party == "buyer"), traded="quantity")
        for party in ("buyer", "seller")
    ).sort("time")
    by = ["symbol", "price", "participant", "is_bid"]
    near = orders.sort("gone").join_asof(
        fills, left_on="gone", right_on="time", by=by, strategy="nearest", tolerance=lag, check_sortedness=False
    )
    return near.filter(pl.col("traded").fill_null(0) * _FILLED_PART < pl.col("left")).drop("time", "traded")


def spoofing(watched: Watched, episodes: Sequence[Episode]) -> Iterator[Alert]:
    grouped = defaultdict(list)
    for each in episodes:
        grouped[each.orders[0].symbol, each.participant].append(each)
    for (symbol, participant), own in grouped.items():
        if len(own) >= watched.limits.spoof_episodes and _is_beyond_chance(watched, own):
            orders, fills = ([event for each in own for event in getattr(each, name)] for name in ("orders", "fills"))
            size, usual = max(order.quantity for order in orders), own[-1].usual
            longest = max((order.withdrawn or order.time) - order.time for order in orders)
            yield Alert(
                kind=AlertKind.SPOOFING,
                symbol=symbol,
                participant=participant,
                direction=1 if own[-1].orders[0].is_buy else -1,
                reasons=(
                    reason(
                        "spoof_episodes",
                        min(20 + 10 * len(own), 60),
                        count=len(own),
                        filled=sum(e.quantity for e in fills),
                    ),
                    reason("order_size", min(size / usual, 20), size=size, usual=usual),
                    reason("spoof_lifetime", 10, count=len(orders), seconds=seconds(round(longest, -8))),
                ),
                events=tuple(sorted([*orders, *fills], key=lambda event: event.time)),
            )


def _is_beyond_chance(watched: Watched, own: Sequence[Episode]) -> bool:
    """A busy firm is now and then filled while one of its large orders rests. A spoofer's are there for that."""
    orders, day = [order for each in own for order in each.orders], watched.day
    around = between(day.orders, orders[0].time - _AROUND, orders[-1].time + _AROUND)
    large = around.filter(
        pl.col("quantity") >= float(watched.limits.large_order_factor) * own[-1].usual,
        pl.col("symbol") == day.codes[orders[0].symbol],
        pl.col("participant") == own[0].participant,
    )
    return 100 * len(orders) >= watched.limits.spoof_percent * large["order_id"].n_unique()
