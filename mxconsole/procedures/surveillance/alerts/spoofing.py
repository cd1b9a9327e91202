"""Finds spoofing: large orders repeatedly rest on one side, and go once their owner is filled on the other."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.prices import from_scaled
from mxconsole.market.times import MINUTE, SECOND, Instant, seconds
from mxconsole.procedures.settlement.checks.activity import between
from mxconsole.procedures.surveillance.alerts.baselines import orders_of_at_least, usual_orders
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertContext, AlertKind, Evidence, reason

# A large order of which more than one part in this many was filled was meant to trade.
_FILLED_PART = 4
_AROUND = 30 * MINUTE
_NEVER = 2**62
_OWNER_AND_SIDE = ("symbol", "participant", "is_bid")


class Episode(NamedTuple):
    participant: str
    orders: tuple[Evidence, ...]
    fills: tuple[Evidence, ...]
    usual: int


class _Neighbourhood(NamedTuple):
    """Defines the span of time and the least size within which one participant's large orders are counted."""

    symbol: str
    participant: str
    least: int
    start: Instant
    end: Instant


def episodes_from(context: AlertContext, start: Instant) -> list[Episode]:
    day, every_large = context.day, _large_orders(context, start)
    large = _short_lived(context, every_large)
    if large.is_empty():
        return []
    trades = between(day.trades, start, day.last_time).filter(IS_MARKET_TRADE).with_row_index("place")
    sides = [
        trades.select("place", "symbol", "time", participant=party, is_bid=pl.lit(party == "seller"))
        for party in ("buyer", "seller")
    ]
    # Each fill is joined to the last large order that its owner put on the other side.
    fills = (
        pl.concat(sides)
        .sort("time")
        .join_asof(large, left_on="time", right_on="entered", by=_OWNER_AND_SIDE, check_sortedness=False)
        .filter(pl.col("time") <= pl.col("until"))
    )
    runs = fills.group_by(*_OWNER_AND_SIDE, "run", maintain_order=True).agg(
        "place", first=pl.col("time").first(), last=pl.col("time").last()
    )
    runs = _one_sided(runs, every_large).with_row_index("episode")
    resting = (
        runs.drop("place")
        .join(large, [*_OWNER_AND_SIDE, "run"], maintain_order="left_right")
        .filter(pl.col("entered") <= pl.col("last"), pl.col("gone") >= pl.col("first"))
    )
    orders, usual = defaultdict(list), {}
    for row in resting.iter_rows(named=True):
        terms = row["entered"], row["is_bid"], from_scaled(row["price"]), row["quantity"], row["gone"]
        orders[row["episode"]].append(Evidence("order", row["order_id"], day.symbols[row["symbol"]], *terms))
        usual[row["episode"]] = row["usual"]
    filled, found = iter(day.as_trades(trades[runs["place"].explode().drop_nulls()])), []
    for episode, participant, is_bid, places in runs.select("episode", "participant", "is_bid", "place").iter_rows():
        own = tuple(Evidence.of(trade, not is_bid) for trade in islice(filled, len(places)))
        if episode in orders:
            found.append(Episode(participant, tuple(orders[episode]), own, usual[episode]))
    return found


def _one_sided(runs: pl.DataFrame, large: pl.DataFrame) -> pl.DataFrame:
    """Keep the runs during whose fills the owner had no large order on the other side, which would be mere quoting."""
    end = pl.when("has_gone").then("gone").otherwise(_NEVER)
    opposite = large.sort("entered").select(
        "symbol", "participant", "entered", is_bid=~pl.col("is_bid"), latest_end=end.cum_max().over(_OWNER_AND_SIDE)
    )
    beside = runs.sort("last", maintain_order=True).join_asof(
        opposite, left_on="last", right_on="entered", by=_OWNER_AND_SIDE, check_sortedness=False
    )
    return beside.filter(pl.col("latest_end").fill_null(0) < pl.col("first")).drop("entered", "latest_end")


def _large_orders(context: AlertContext, start: Instant) -> pl.DataFrame:
    day, factor = context.day, float(context.limits.large_order_factor)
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


def _short_lived(context: AlertContext, orders: pl.DataFrame) -> pl.DataFrame:
    """Keep the orders that were soon withdrawn, mostly unfilled.

    Overlapping orders of one owner and side share a `run`, which lasts `until` the last of them has gone.
    """
    limits = context.limits
    brief = orders.filter(
        pl.col("has_gone"),
        pl.col("gone") - pl.col("entered") <= limits.spoof_seconds * SECOND,
        (pl.col("quantity") - pl.col("left")) * _FILLED_PART <= pl.col("quantity"),
    )
    begins = (pl.col("entered") > pl.col("gone").cum_max().shift()).fill_null(True)
    runs = _not_filled(context, brief).sort("entered").with_columns(run=begins.cum_sum().over(_OWNER_AND_SIDE))
    return runs.with_columns(until=pl.col("gone").max().over(*_OWNER_AND_SIDE, "run"))


def _not_filled(context: AlertContext, orders: pl.DataFrame) -> pl.DataFrame:
    """Drop the orders that left the book because their last part traded."""
    if orders.is_empty():
        return orders
    lag = context.rules.edition.review.log_lag_seconds * SECOND
    trades = between(context.day.trades, min(orders["gone"]) - lag, max(orders["gone"]) + lag)
    fills = pl.concat(
        trades.select("symbol", "price", "time", participant=party, is_bid=pl.lit(party == "buyer"), traded="quantity")
        for party in ("buyer", "seller")
    ).sort("time")
    by = ["symbol", "price", "participant", "is_bid"]
    near = orders.sort("gone").join_asof(
        fills, left_on="gone", right_on="time", by=by, strategy="nearest", tolerance=lag, check_sortedness=False
    )
    return near.filter(pl.col("traded").fill_null(0) * _FILLED_PART < pl.col("left")).drop("time", "traded")


def spoofing(context: AlertContext, episodes: Sequence[Episode]) -> Iterator[Alert]:
    grouped = defaultdict(list)
    for each in episodes:
        grouped[each.orders[0].symbol, each.participant].append(each)
    repeated = [own for own in grouped.values() if len(own) >= context.limits.spoof_episodes]
    counts = context.day.memory.revise("large nearby", partial(_large_order_counts, context, repeated))
    for own in repeated:
        around = _neighbourhood_of(context, own)
        symbol, participant = around.symbol, around.participant
        if _is_beyond_chance(context, own, counts[around]):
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


def _neighbourhood_of(context: AlertContext, own: Sequence[Episode]) -> _Neighbourhood:
    least = math.ceil(float(context.limits.large_order_factor) * own[-1].usual)
    start, end = own[0].orders[0].time - _AROUND, own[-1].orders[-1].time + _AROUND
    return _Neighbourhood(own[0].orders[0].symbol, own[0].participant, least, start, end)


def _large_order_counts(
    context: AlertContext, groups: Sequence[Sequence[Episode]], earlier: dict[_Neighbourhood, int] | None
) -> dict[_Neighbourhood, int]:
    """Count the large orders around each group of episodes.

    A count only grows with the day, so one that already puts its episodes down to chance is not taken again.
    """
    kept, wanted = {}, []
    for own in groups:
        around = _neighbourhood_of(context, own)
        if earlier and not _is_beyond_chance(context, own, earlier.get(around, 0)):
            kept[around] = earlier[around]
        else:
            wanted.append(around)
    large = _large_nearby(context.day, wanted) if wanted else {}
    return kept | {around: large.get((around.symbol, around.participant), 0) for around in wanted}


def _large_nearby(day: TradingDay, places: Sequence[_Neighbourhood]) -> dict[tuple[str, str], int]:
    """Count, by symbol and participant, the large orders around that participant's episodes."""
    wanted = pl.DataFrame(places, _Neighbourhood._fields, orient="row").with_columns(
        pl.col("participant").cast(day.orders["participant"].dtype),
        symbol=pl.Series([day.codes[each.symbol] for each in places], dtype=day.orders["symbol"].dtype),
    )
    counts = (
        orders_of_at_least(day, min(wanted["least"]))
        .lazy()
        .join(wanted.lazy(), ["symbol", "participant"])
        .filter(pl.col("quantity") >= pl.col("least"), pl.col("time").is_between("start", "end"))
        .group_by("symbol", "participant")
        .agg(pl.col("order_id").n_unique())
        .collect()
    )
    return {(day.symbols[code], participant): count for code, participant, count in counts.iter_rows()}


def _is_beyond_chance(context: AlertContext, own: Sequence[Episode], large_orders: int) -> bool:
    """Tell whether the episodes hold too many of the participant's large orders to be chance.

    A busy firm is now and then filled while one of its large orders rests, but a spoofer's orders are there for that
    purpose.
    """
    return 100 * sum(len(each.orders) for each in own) >= context.limits.spoof_percent * large_orders
