"""Raises the legs that the model priced to their straddle's best bid."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from mxconsole.market.symbols import contract, instrument
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import best_orders
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark


def straddle_floors(close: Close, by_model: set[str], section: str) -> Iterator[tuple[str, Note]]:
    """Yields a note for each leg touched or in doubt."""
    bids: dict[tuple[str, ...], list[tuple[Decimal, str]]] = {}
    for straddle in map(instrument, close.book):
        if straddle.is_straddle:
            legs = tuple(sorted((leg.contract.symbol for leg in straddle.legs), key=contract))
            bids.setdefault(legs, []).extend((o.price, o.id) for o in best_orders(close, straddle.symbol, True))
    for legs, quotes in bids.items():
        if not quotes or any(leg not in close.prices for leg in legs):
            continue
        bid, order_id = max(quotes)
        total = sum(close.prices[leg] for leg in legs)
        movable = [leg for leg in legs if leg in by_model]
        if bid <= total:
            continue
        if not movable:
            yield from ((leg, mark(Mark.STRADDLE, section, bid=bid, total=total)) for leg in legs)
            continue
        rounds, gap = divmod(bid - total, sum(map(close.tick, movable)))
        for leg in movable:
            ticks = int(rounds) + (gap > 0)
            gap -= close.tick(leg)
            if ticks:
                close.prices[leg] += ticks * close.tick(leg)
                figures = {"bid": bid, "total": total, "price": close.prices[leg]}
                why = note("straddle_floor", "applied", section, "straddle_floor", **figures)
                yield leg, replace(why, name="straddle_floor", price=close.prices[leg], orders=(order_id,))
