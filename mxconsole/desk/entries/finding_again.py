"""Finds the trade that an entry names, in files that may have been exported again since."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from mxconsole.market.events import ROW_MARK, TYPED_MARK, Trade
from mxconsole.market.times import MINUTE, SECOND
from mxconsole.market.trade_set import TradeSet

if TYPE_CHECKING:
    from mxconsole.market.day import TradingDay

# Time zones differ by multiples of 15 minutes. A correction may move a trade by a few seconds.
_ZONE_STEP, _MAX_CORRECTION = 15 * MINUTE, 5 * SECOND
# A caller may give a trade's time by its minute, or a little off.
_TYPED_TIME_TOLERANCE = 2 * MINUTE


class Match(NamedTuple):
    trade: Trade
    is_certain: bool


def found_among(trades: Sequence[Trade], named: Sequence[Trade]) -> list[Trade | None]:
    """Find each named trade in a stored close, where there is no tape to search."""
    stored = TradeSet(trades)

    def found(wanted: Trade) -> Trade | None:
        same = stored.find(wanted)
        if same or wanted.id[:1] != TYPED_MARK:
            return same
        terms = wanted.symbol, wanted.price, wanted.quantity
        near = [
            t
            for t in trades
            if (t.symbol, t.price, t.quantity) == terms and abs(t.time - wanted.time) < _TYPED_TIME_TOLERANCE
        ]
        return near[0] if len(near) == 1 else None

    return [found(each) for each in named]


def unchanged_on(day: "TradingDay", trades: Sequence[Trade]) -> set[Trade]:
    """Return the trades that the tape still has with the same id, time, price and quantity, in one search."""
    on_tape = day.as_trades(day.trades.filter(day.trades["time"].is_in([trade.time for trade in trades])))
    terms = {trade[:5] for trade in on_tape}
    return {trade for trade in trades if trade[:5] in terms}


def left_out_of(day: "TradingDay", trades: Sequence[Trade]) -> list[Trade]:
    """Return the trades of which the tape has neither the id nor a likeness, in one search.

    An export that is made after a mass cancellation may leave out thousands.
    """
    import polars as pl

    with_ids = [trade for trade in trades if trade.id[:1] not in (ROW_MARK, TYPED_MARK)]
    if not with_ids:
        return []
    is_named = pl.col("trade_id").is_in([trade.id for trade in with_ids])
    is_near = (pl.col("time") // SECOND).is_in([trade.time // SECOND for trade in with_ids])
    on_tape = day.as_trades(day.trades.filter(is_named | is_near))
    keys = {trade.key for trade in on_tape}
    terms = {(trade.symbol, trade.time // SECOND, trade.price, trade.quantity) for trade in on_tape}
    return [t for t in with_ids if t.key not in keys and (t.symbol, t.time // SECOND, t.price, t.quantity) not in terms]


def matches_of(day: "TradingDay", trade: Trade) -> list[Match]:
    """Return the day's trades that may be this one, the likeliest first.

    A trade that was typed, or that is named by its row, can be matched only by its terms.
    """
    like = sorted(day.trades_like(trade), key=lambda each: each.id != trade.id)
    if trade.id[:1] == TYPED_MARK:
        near = [] if like else day.trades_like(trade, within=_TYPED_TIME_TOLERANCE)
        return [Match(each, True) for each in like] or [Match(each, False) for each in near if len(near) == 1]
    # One export may have fractions of a second, and another none.
    rounded = [each for each in like if each.time // SECOND == trade.time // SECOND and each.time != trade.time]
    rounded = [each for each in rounded if 0 in (each.time % SECOND, trade.time % SECOND)]
    exact = [each for each in like if each.time == trade.time]
    if trade.id[:1] == ROW_MARK:
        return [Match(each, True) for each in exact] or [Match(each, False) for each in rounded]
    others = [Match(each, False) for each in exact or rounded if each.id != trade.id]
    holders = (each for each in like[:1] if each.id == trade.id)
    holder = next(holders, None) or next((t for t in day.find_trades(trade.id) if t.symbol == trade.symbol), None)
    if holder is None:
        return others or [Match(trade, True)]  # An export may leave a cancelled trade out.
    apart = min((holder.time - trade.time) % _ZONE_STEP, (trade.time - holder.time) % _ZONE_STEP)
    if apart > _MAX_CORRECTION:
        return others  # Its id now belongs to another trade.
    if apart < SECOND and (holder.price, holder.quantity) == (trade.price, trade.quantity):
        return [Match(holder, True), *others]
    return others or [Match(holder, holder.quantity == trade.quantity)]


def parts_split_off(day: "TradingDay", named: Trade, found: Trade) -> list[Trade]:
    """Return the parts of a trade that a FIX correction has since moved to other prices.

    Each part takes the trade's id with /2, /3 and so on. Only the last ones that make up the missing quantity are
    taken, since any before them were already separate when the trade was named.
    """
    missing, parts = named.quantity - found.quantity, list[Trade]()
    if missing <= 0:
        return parts
    prefix = re.sub(r"/\d+$", "", found.id) + "/"
    for each in reversed(day.as_trades(day.trades.filter(time=found.time, symbol=day.codes[found.symbol]))):
        if missing > 0 and each.id != found.id and re.fullmatch(re.escape(prefix) + r"\d+", each.id):
            parts.insert(0, each)
            missing -= each.quantity
    return parts
