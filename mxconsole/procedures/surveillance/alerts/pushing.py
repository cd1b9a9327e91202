"""Finds a participant who marks the close, by driving its range one way, in size and through several prices."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TRADE_ID
from mxconsole.market.events import Trade
from mxconsole.market.prices import at_decimals, from_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, SECOND, Instant
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.checks.activity import between
from mxconsole.procedures.settlement.model import Priced, Settlement
from mxconsole.procedures.surveillance.alerts.baselines import large_trade
from mxconsole.procedures.surveillance.alerts.initiative import with_initiative
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertContext, AlertKind, Evidence, reason


def marking_the_close(context: AlertContext) -> Iterator[Alert]:
    for priced, settled, used in context.on_trades:
        for _traded, trades in groupby(used, attrgetter("symbol")):
            yield from _in_instrument(context, priced, settled, list(trades))


def _in_instrument(context: AlertContext, priced: Priced, settled: Settlement, used: list[Trade]) -> Iterator[Alert]:
    """Yield the alerts in one instrument, which is the contract itself or a spread that gave its price."""
    day, limits, traded, close = context.day, context.limits, used[0].symbol, priced.market.close or 0
    bought, sold = defaultdict[str, int](int), defaultdict[str, int](int)
    for trade in used:
        bought[trade.buyer] += trade.quantity
        sold[trade.seller] += trade.quantity
    total = sum(bought.values())
    volumes = Counter({(party, side): n for side, own in ((1, bought), (-1, sold)) for party, n in own.items()})
    leading = [each for each, volume in volumes.items() if each[0] and 200 * volume >= limits.marking_percent * total]
    if not leading or len({trade.price for trade in used}) < limits.marking_prices:
        return
    start = min(used[0].time, close - int((settled.range_minutes or 0) * MINUTE))
    large = large_trade(day, traded, start) or 1
    leading = [each for each in leading if volumes[each] >= limits.marking_size_factor * large]
    if not leading:
        return
    rows = between(day.trades, start, close).filter(pl.col("symbol") == day.codes[traded])
    rows = with_initiative(day, traded, rows.filter(TRADE_ID.is_in([trade.id for trade in used])))
    ratio = next(leg.ratio for leg in instrument(traded).legs if leg.contract.symbol == settled.symbol)
    for participant, side in leading:
        that_way = rows.filter(pl.col("side") == side)
        own = that_way.filter(pl.col("buyer" if side > 0 else "seller") == participant)
        trades = day.as_trades(own)
        volume, prices = sum(trade.quantity for trade in trades), sorted({trade.price for trade in trades})
        is_dominant = (200 if volume >= limits.outsize_factor * large else 100) * volume >= max(
            limits.marking_percent * total, limits.one_way_percent * int(that_way["quantity"].sum())
        )
        is_one_way = 3 * volumes[participant, -side] <= volume
        is_unusual = volume >= limits.marking_size_factor * large and len(prices) >= limits.marking_prices
        if is_dominant and is_one_way and is_unusual and context.moves(settled.symbol, participant):
            mean_time = sum((close - trade.time) * trade.quantity for trade in trades) // volume
            reasons = (
                reason(
                    "took_initiative", 20 + 25 * volume / total,
                    side="buyer" if side > 0 else "seller", volume=volume, total=total, symbol=traded,
                    percent=100 * volume // total,
                ),
                reason("unusual_volume", min(2 * volume / large, 12), factor=volume // large, usual=large),
                reason("through_prices", min(2 * len(prices), 8), count=len(prices), low=prices[0], high=prices[-1]),
                reason("how_late", 10 * (1 - mean_time / max(close - start, 1)), seconds=mean_time // SECOND),
                *_coming_back(context, trades, side, close),
                reason("initiative_known_by", 0, methods=own["known_by"].unique(maintain_order=True).to_list()),
            )  # fmt: skip
            yield Alert(
                kind=AlertKind.MARKING_THE_CLOSE,
                symbol=settled.symbol,
                participant=participant,
                direction=side if ratio > 0 else -side,
                reasons=reasons,
                events=tuple(Evidence.of(trade, side > 0) for trade in trades),
            )


def _coming_back(context: AlertContext, own: list[Trade], side: int, close: Instant) -> Iterator[Note]:
    """Yield a reason if, after the close, the price came back at least half of the way that it was pushed."""
    day, minutes = context.day, context.limits.return_minutes
    after = between(day.trades, close + 1, close + int(minutes * MINUTE))
    prices = after.filter(pl.col("symbol") == day.codes[own[0].symbol], IS_MARKET_TRADE)["price"].sort()
    if len(prices):
        later, furthest = from_scaled(prices[len(prices) // 2]), (max if side > 0 else min)(each.price for each in own)
        if side * (furthest - later) >= side * (furthest - own[0].price) / 2 > 0:
            yield reason(
                "came_back",
                10,
                price=at_decimals(later, Decimal(day.ticks.get(day.codes[own[0].symbol], "1"))),
                furthest=furthest,
                minutes=minutes,
            )
