"""Raises an option to its least price, where a desk's rulebook sets one."""

from collections.abc import Iterator

from mxconsole.market.prices import tick_at_or_above
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.steps.base import Step
from mxconsole.rulebook.cascades import Cascade


def raised_to_floors(close: Close, cascade: "Cascade[Step]") -> Iterator[tuple[str, Note]]:
    """Raise each price to its floors, and yield a note of each change. At expiry, a series may be worth nothing."""
    for symbol in [symbol for symbol in close.prices if symbol not in close.decisions.overrides]:
        tick, intrinsic = close.tick(symbol), close.intrinsic(symbol)
        floors = {}
        if cascade.least_ticks and close.groups[symbol].expiry != close.market.day:
            floors["least_price"] = cascade.least_ticks * tick
        if cascade.intrinsic_floor and intrinsic is not None:
            floors["intrinsic_floor"] = tick_at_or_above(intrinsic, tick)
        for code, floor in floors.items():
            if floor > close.prices[symbol]:
                why = note(code, "applied", before=close.prices[symbol], price=floor)
                close.prices[symbol] = floor
                yield symbol, why.but(name=code, price=floor)
