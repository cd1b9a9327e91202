"""Trades that are read as written, but probably mean something else: a spread's sign, or a block with no type."""

from collections.abc import Iterator

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.events import Role
from mxconsole.market.prices import from_scaled
from mxconsole.market.symbols import instrument
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import Scene, between

# A narrower spread may truly change its sign overnight.
_LEAST_TICKS = 20
_TIMES_THE_MEAN = 20


def mirrored_spreads(scene: Scene) -> Iterator[Doubt]:
    """From its first trade to its last, a calendar spread is near the opposite of yesterday's differential."""
    day = scene.day
    spreads = [subject for subject in map(instrument, scene.root_of) if subject.is_calendar_spread]
    ends = day.fold(Role.TRADES, "ends", dict[int, tuple[int, int]](), _with_ends) if spreads else {}
    for spread in spreads:
        previous = [
            ratio * price
            for ratio, leg in spread.legs
            if (price := day.contracts[leg.symbol].previous_settlement or scene.published.get(leg.symbol))
        ]
        prices = [*map(from_scaled, ends.get(day.codes[spread.symbol], ()))]
        if len(previous) < 2 or not prices:
            continue
        expected = previous[0] + previous[1]
        is_wide = abs(expected) >= _LEAST_TICKS * scene.rules.instrument_tick(spread, day.date)
        if is_wide and all(2 * abs(price + expected) < abs(expected) for price in prices):
            values = {"symbol": spread.symbol, "price": prices[-1], "expected": expected}
            why = note("doubt_spread_sign", file=scene.file(Role.TRADES), **values)
            roots = {scene.root_of[each.symbol] for each in spreads}
            yield Doubt(key="meaning:spread sign", why=why, symbols=scene.months_of(roots))
            return


def _with_ends(kept: dict[int, tuple[int, int]], rows: pl.DataFrame) -> dict[int, tuple[int, int]]:
    """By symbol: its first price and its last."""
    market = rows.lazy().filter(IS_MARKET_TRADE).group_by("symbol")
    new = market.agg(first=pl.col("price").first(), last=pl.col("price").last()).collect()
    return kept | {code: (kept.get(code, (first,))[0], last) for code, first, last in new.iter_rows()}


def untyped_blocks(scene: Scene) -> Iterator[Doubt]:
    """In a file with no types: an outright trade before the close that is of a block's size, and like no other."""
    day = scene.day
    if day.files[Role.TRADES].has_types:
        return
    for each in scene.products.values():
        recent = between(day.trades, each.until - scene.watched, each.until)
        own = recent.filter(
            pl.col("symbol").is_in([day.codes[symbol] for symbol in each.months if symbol in day.codes])
        )
        sizes = own["quantity"].cast(pl.Int64)
        if each.product.block_minimum and len(own) > scene.limits.busy_seconds:
            is_outsized = sizes * (len(own) - 1) >= _TIMES_THE_MEAN * (sizes.sum() - sizes)
            if trades := day.as_trades(own.filter(is_outsized & (sizes >= each.product.block_minimum))):
                first = trades[0]
                values = {"trade": first.id, "symbol": first.symbol, "quantity": first.quantity}
                why = note("doubt_untyped_block", file=scene.file(Role.TRADES), **values)
                events = tuple(trade.key for trade in trades)
                yield Doubt(key=f"meaning:{first.key}", why=why, symbols=each.months, events=events)
