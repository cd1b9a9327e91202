"""What the tape says about a trade: the rest of its sweep, and the market just before it."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TRADE_ID, TradingDay
from mxconsole.market.events import Trade
from mxconsole.market.order_history import NO_QUOTE, OrderHistory
from mxconsole.market.prices import at_decimals, from_scaled
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import SECOND, Instant, iso
from mxconsole.procedures.cancellation.model import Evidence
from mxconsole.procedures.explanation import Note, note
from mxconsole.rulebook.rules import Rules

_EARLIER_TRADES_KEPT = 30
_RELATED_MONTHS_SHOWN = 2


def sweep_of(rules: Rules, day: TradingDay, trade: Trade) -> list[Trade]:
    """The trade, then its neighbours in time that share an order with it or, failing order ids, a participant."""
    reach = rules.edition.review.sweep_seconds * SECOND
    near = day.trades_of(trade.symbol).filter(IS_MARKET_TRADE, (pl.col("time") - trade.time).abs() <= reach)
    own = near.filter(TRADE_ID.eq(trade.id))
    for columns in (("buy_order", "sell_order"), ("buyer", "seller")):
        if shared := [pl.col(name) == own[name][0] for name in columns if len(own) and own[name][0]]:
            near = near.filter(pl.any_horizontal(shared))
            break
    return [trade, *(other for other in day.as_trades(near) if other.id != trade.id)]


def evidence_before(rules: Rules, day: TradingDay, symbol: str, moment: Instant, ignored: set[str]) -> Evidence:
    """`ignored` holds the keys of trades that were cancelled or adjusted, which say nothing of the market."""
    section, tick = rules.edition.cancellation.sections.range, rules.instrument_tick(instrument(symbol), day.date)
    earlier = _trades_before(day, symbol, moment, ignored)
    quotes = OrderHistory.of(day, symbol).best_before(np.array([moment]))
    bid, offer = (None if side[0] == NO_QUOTE else at_decimals(from_scaled(int(side[0])), tick) for side in quotes)
    related = _related_months(day, symbol, moment, ignored, section)

    steps: list[Note] = []
    candidates: dict[str, Decimal] = {}
    if earlier:
        candidates["last_trade"] = last = at_decimals(earlier[-1].price, tick)
        steps.append(
            note("last_trade", "info", section, price=last, quantity=earlier[-1].quantity, time=iso(earlier[-1].time))
        )
    if bid is not None or offer is not None:
        steps.append(note("market_before", "info", section, bid=bid, offer=offer))
    if bid is not None and offer is not None:
        candidates["midpoint"] = at_decimals((bid + offer) / 2, tick)
    if related:
        candidates["related_month"] = Decimal(related[0].values["result"])
    steps += related
    if not candidates:
        nothing = note("no_evidence", "asked", rules.edition.cancellation.sections.too_little_information)
        return Evidence(None, (*steps, nothing), bid, offer)
    basis, price = next(iter(candidates.items()))
    if bid is not None and bid > price:
        basis, price = "bid", bid
    elif offer is not None and offer < price:
        basis, price = "offer", offer
    steps.append(note("suggested_price", "applied", section, price=price, basis=basis))
    return Evidence(price, tuple(steps), bid, offer, tuple(earlier))


def without_a_suggestion(evidence: Evidence, checks_in_doubt: Sequence[str]) -> Evidence:
    """What doubtful files show is still shown, but no price is taken from it."""
    why = note("market_in_doubt", "asked", checks=", ".join(checks_in_doubt))
    shown = (step for step in evidence.steps if step.code != "suggested_price")
    return replace(evidence, suggested_price=None, steps=(why, *shown))


def _trades_before(day: TradingDay, symbol: str, moment: Instant, ignored: set[str]) -> list[Trade]:
    rows = day.trades_of(symbol).filter(IS_MARKET_TRADE, pl.col("time") < moment).tail(_EARLIER_TRADES_KEPT)
    return [trade for trade in day.as_trades(rows) if trade.key not in ignored]


def _related_months(day: TradingDay, symbol: str, moment: Instant, ignored: set[str], section: str) -> list[Note]:
    """What the other months that traded most recently imply, at yesterday's differential."""
    previous = day.contracts[symbol].previous_settlement if symbol in day.contracts else None
    if previous is None or contract(symbol).right:
        return []
    found = []
    for other, listing in day.contracts.items():
        is_related = other != symbol and contract(other).root == contract(symbol).root
        if is_related and listing.previous_settlement is not None:
            for last in _trades_before(day, other, moment, ignored)[-1:]:
                change = last.price - listing.previous_settlement
                values = {"other": other, "change": change, "previous": previous, "result": previous + change}
                found.append((last.time, note("change", "info", section, **values)))
    return [why for _time, why in sorted(found, key=lambda each: -each[0])[:_RELATED_MONTHS_SHOWN]]
