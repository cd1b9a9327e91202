"""The trades and orders that a price rests on."""

from mxconsole.market.events import Order, Trade
from mxconsole.market.symbols import instrument
from mxconsole.procedures.settlement.model import Priced, Settlement


def used_trades(priced: Priced, settled: Settlement) -> list[Trade]:
    """The contract's own, then those of the spreads that have it as a leg."""
    ids = {trade_id for step in settled.steps for trade_id in step.trades}
    if not ids:
        return []
    has_spreads = any(step.code in ("pooled_average", "from_spread") for step in settled.steps if step.trades)
    # An average takes the last trades, and a busy close holds ten times as many before them.
    last = priced.market.trades.get(settled.symbol, ())[-len(ids) :]
    if not has_spreads and ids == {each.id for each in last}:
        return list(last)
    spreads = [s for s in priced.market.trades if has_spreads and s != settled.symbol and _has_leg(s, settled.symbol)]
    return [each for s in (settled.symbol, *spreads) for each in priced.market.trades.get(s, ()) if each.id in ids]


def used_orders(priced: Priced, settled: Settlement) -> list[Order]:
    ids = {order_id for step in settled.steps for order_id in step.orders}
    return [order for order in priced.market.book.get(settled.symbol, ()) if order.id in ids] if ids else []


def _has_leg(traded: str, symbol: str) -> bool:
    return any(leg.contract.symbol == symbol for leg in instrument(traded).legs)
