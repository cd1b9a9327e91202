"""Finds the trades and orders that a price rests on."""

from itertools import chain
from operator import attrgetter

from mxconsole.market.events import Order, Trade
from mxconsole.market.symbols import instrument
from mxconsole.procedures.settlement.model import Priced, Settlement


def used_trades(priced: Priced, settled: Settlement) -> list[Trade]:
    """Return the trades that a price used: the contract's own, then those of spreads that have it as a leg."""
    named = tuple(chain.from_iterable(step.trades for step in settled.steps))
    if not named:
        return []
    has_spreads = any(step.code in ("pooled_average", "from_spread") for step in settled.steps if step.trades)
    # An average takes the last trades, and a busy close holds ten times as many before them.
    last = priced.market.trades.get(settled.symbol, ())[-len(named) :]
    if not has_spreads and named == tuple(map(attrgetter("id"), last)):
        return list(last)
    ids = set(named)
    spreads = [s for s in priced.market.trades if has_spreads and s != settled.symbol and _has_leg(s, settled.symbol)]
    return [each for s in (settled.symbol, *spreads) for each in priced.market.trades.get(s, ()) if each.id in ids]


def used_orders(priced: Priced, settled: Settlement) -> list[Order]:
    ids = {order_id for step in settled.steps for order_id in step.orders}
    return [order for order in priced.market.book.get(settled.symbol, ()) if order.id in ids] if ids else []


def _has_leg(traded: str, symbol: str) -> bool:
    return any(leg.contract.symbol == symbol for leg in instrument(traded).legs)
