"""Raises the legs that the model priced to their straddle's best bid."""

import math
from collections.abc import Iterator
from decimal import Decimal

from mxconsole.market.symbols import contract, instrument
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import best_orders, best_price
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Step
from mxconsole.rulebook.cascades import Cascade


def straddle_floors(close: Close, cascade: "Cascade[Step]", by_model: set[str]) -> Iterator[tuple[str, Note]]:
    """Raise the legs of each underpriced straddle. Yield a note for each leg raised, and marks if it stays short."""
    # The circulars state the floor at the end of the clause on the model.
    section = cascade.cite(next((step.clause for step in cascade.steps.values() if step.is_a_model), ""))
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
        if bid <= total:
            continue
        movable = [leg for leg in legs if leg in by_model]
        offers = {leg: best_price(close, leg, False) if cascade.straddle_stops_at_offer else None for leg in movable}
        for leg, price in _raised(close, offers, bid - total).items():
            close.prices[leg] = price
            why = note("straddle_floor", "applied", section, "straddle_floor", bid=bid, total=total, price=price)
            yield leg, why.but(name="straddle_floor", price=price, orders=(order_id,))
        if (reached := sum(close.prices[leg] for leg in legs)) < bid:
            yield from ((leg, mark(Mark.STRADDLE, section, bid=bid, total=reached)) for leg in legs)


def _raised(close: Close, offers: dict[str, Decimal | None], gap: Decimal) -> dict[str, Decimal]:
    """Return the new prices of the legs, which rise in turn by a tick until the gap closes or each meets its offer."""
    prices = {leg: close.prices[leg] for leg in offers}

    def room(leg: str) -> float:
        offer = offers[leg]
        return math.inf if offer is None else int((offer - prices[leg]) // close.tick(leg))

    while gap > 0 and (free := [leg for leg in offers if room(leg) > 0]):
        # Whole rounds are taken at once, since an absurd bid could ask for billions.
        rounds = max(int(min(int(gap // sum(map(close.tick, free))), *map(room, free))), 1)
        for leg in free:
            if gap > 0:
                prices[leg] += rounds * close.tick(leg)
                gap -= rounds * close.tick(leg)
    return {leg: price for leg, price in prices.items() if price != close.prices[leg]}
