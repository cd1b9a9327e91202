"""Gathers the trades, orders and quotes that an official looks at while working on one contract."""

from bisect import bisect_left
from decimal import Decimal
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import MARKET_TYPES, Order, Trade, key_parts
from mxconsole.market.order_history import NO_QUOTE, OrderHistory
from mxconsole.market.prices import SCALE
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, Instant
from mxconsole.procedures.settlement.model import Priced, Settlement

_QUOTE_SAMPLES = 400
_EARLIER_TRADES_SHOWN = 50
_SHOWN_AFTER_CLOSE = MINUTE // 2


class EventKind(StrEnum):
    TRADE = auto()
    BUY = auto()
    SELL = auto()


class Use(StrEnum):
    USED = auto()
    IGNORED = auto()
    DISREGARDED = auto()


class Event(NamedTuple):
    """Describes a trade or an order and its part in a price. `why` is the key of a phrase in `wording`."""

    kind: EventKind
    id: str
    key: str
    symbol: str
    time: Instant
    price: Decimal
    quantity: int
    role: Use
    why: str


class Quotes(NamedTuple):
    """Holds the best bid and offer over time, for plotting only. A missing quote is NaN."""

    times: NDArray[np.int64]
    bids: NDArray[np.float64]
    offers: NDArray[np.float64]


def closing_range(priced: Priced, settlement: Settlement) -> tuple[Instant, Instant] | None:
    close = priced.market.close
    return None if close is None else (close - int((settlement.range_minutes or 1) * MINUTE), close)


def events_of(priced: Priced, settlement: Settlement, day: TradingDay | None = None) -> list[Event]:
    """List a contract's trades and orders, the used ones first. With `day`, add those that can never count."""
    market, decisions, symbol = priced.market, priced.decisions, settlement.symbol
    window = closing_range(priced, settlement)
    if window is None:
        return []
    used_trades = {trade_id for step in settlement.steps for trade_id in step.trades}
    used_orders = {order_id for step in settlement.steps for order_id in step.orders}
    dropped = dict.fromkeys(decisions.disregarded, "disregarded") | dict.fromkeys(decisions.cancelled, "cancelled")
    trades, orders = list(market.trades.get(symbol, ())), list(market.book.get(symbol, ()))
    # Long before the range, the only trades kept are those that were used or dropped, and the last few.
    recent = max(
        bisect_left(trades, 2 * window[0] - window[1], key=lambda trade: trade.time) - _EARLIER_TRADES_SHOWN, 0
    )
    named = used_trades | {key_parts(key).id for key in dropped}
    trades[:recent] = [trade for trade in trades[:recent] if trade.id in named]
    for other in market.trades.keys() | market.book.keys():
        if other != symbol and any(leg.contract.symbol == symbol for leg in instrument(other).legs):
            trades += [t for t in market.trades.get(other, ()) if t.id in used_trades or t.key in dropped]
            orders += [o for o in market.book.get(other, ()) if o.id in used_orders or o.key in dropped]
    if day is not None and symbol in day.codes:
        start, close = window
        never_count = ~IS_MARKET_TRADE | (pl.col("time") > close)
        nearby = pl.col("time").is_between(start - 10 * MINUTE, close + _SHOWN_AFTER_CLOSE)
        trades += day.as_trades(day.trades_of(symbol).filter(never_count, nearby))
        orders += [order for order in day.books_at({symbol: close})[symbol] if order.implied]

    def of_trade(trade: Trade) -> Event:
        key = trade.key
        if key in dropped:
            role, why = Use.DISREGARDED, dropped[key]
        elif trade.type not in MARKET_TYPES or trade.time > window[1]:
            role, why = Use.IGNORED, "after_close" if trade.type in MARKET_TYPES else "special_terms"
        elif trade.id in used_trades:
            role, why = Use.USED, "adjusted" if key in decisions.adjusted else "used"
        else:
            role, why = Use.IGNORED, "before_range" if trade.time < window[0] else "other_step"
        price = decisions.adjusted.get(key, trade.price)
        return Event(EventKind.TRADE, trade.id, key, trade.symbol, trade.time, price, trade.quantity, role, why)

    def of_order(order: Order) -> Event:
        price = settlement.computed_price
        if order.key in dropped:
            role, why = Use.DISREGARDED, "disregarded"
        elif order.implied:
            role, why = Use.IGNORED, "implied_order"
        elif order.id in used_orders:
            role, why = Use.USED, "used"
        elif price is not None and (order.price > price if order.is_bid else order.price < price):
            has_terms = any(step.code.startswith("booked_") for step in settlement.steps)
            role, why = Use.IGNORED, "too_young_or_small" if has_terms else "other_step"
        else:
            role, why = Use.IGNORED, "other_step" if price is None else "not_better"
        kind = EventKind.BUY if order.is_bid else EventKind.SELL
        return Event(kind, order.id, order.key, order.symbol, order.since, order.price, order.quantity, role, why)

    events = [*map(of_trade, sorted(trades, key=lambda trade: -trade.time)), *map(of_order, orders)]
    return sorted(events, key=lambda event: (event.role == Use.IGNORED, event.why == "before_range"))


def quotes_of(day: TradingDay, symbol: str, start: Instant, end: Instant) -> Quotes:
    """Return the best regular bid and offer at each of their changes or, in a busy market, at even steps."""
    history = OrderHistory.of(day, symbol, implied=False)
    moments = np.concatenate([history.start, history.end])
    changes = moments[(moments > start) & (moments < end)]
    if len(changes) > _QUOTE_SAMPLES:
        changes = start + np.arange(_QUOTE_SAMPLES) * ((end - start) // _QUOTE_SAMPLES)
    times = np.unique(np.concatenate([changes, np.array([start, end])]))
    return Quotes(times, *(np.where(side == NO_QUOTE, np.nan, side / SCALE) for side in history.best_before(times + 1)))
