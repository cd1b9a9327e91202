"""Explains one suggested market price, with the other candidates beside it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mxconsole.market.events import Trade
from mxconsole.market.order_history import Integers
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import Instant, iso
from mxconsole.procedures.cancellation.by_smile import SmilePricer
from mxconsole.procedures.cancellation.market import Market
from mxconsole.procedures.cancellation.market_price import NO_PRICE, Basis, Prices
from mxconsole.procedures.cancellation.model import Evidence
from mxconsole.procedures.explanation import Note, note

_EARLIER_TRADES_KEPT = 30
_SUGGESTIONS = ("suggested_price", "suggested_old_price")


def evidence_before(market: Market, symbol: str, moment: Instant, implied: bool = False) -> Evidence:
    """Explain the market price just before a moment.

    `implied` says which increment of a strategy is meant, since one of them may need the legs' prices.
    """
    sections, instants = market.rules.edition.cancellation.sections, np.array([moment])
    market.rules.products_of(instrument(symbol))  # refuses a product that the edition lacks
    found, (suggestion,) = market.pricing.at(symbol, instants), market.at(symbol, [moment], implied)
    sound = market.pricing.sound_trades(symbol)
    earlier = market.tapes.as_trades(sound[: int(np.searchsorted(sound.times, moment))][-_EARLIER_TRADES_KEPT:])
    candidates = (
        *_own_trades(market, symbol, moment, earlier),
        *_own_book(market, symbol, instants, found),
        *_related(market, symbol, instants),
    )
    steps = [each.but(section=sections.range) for each in candidates]
    if (older := market.leapt_from(symbol, moment)) is not None:
        steps.append(note("market_leapt", "asked", sections.range, older=older))
    if suggestion.price is None:
        steps.append(note("no_price_to_suggest" if steps else "no_evidence", "asked", sections.too_little_information))
    else:
        held = "bid" if found.prices[0] > found.unheld[0] else "offer" if found.prices[0] < found.unheld[0] else ""
        values = {"price": suggestion.price, "basis": held or suggestion.basis.name.lower()}
        steps.append(
            note("suggested_old_price", "asked", sections.range, **values)
            if suggestion.basis.is_old
            else note("suggested_price", "applied", sections.range, **values)
        )
    bid, offer = (market.as_price(symbol, side[0]) for side in found.quotes)
    return Evidence(
        suggestion.price, tuple(steps), bid, offer, tuple(earlier), suggestion.basis.is_old, suggestion.leg_prices
    )


def without_a_suggestion(evidence: Evidence, checks_in_doubt: Sequence[str]) -> Evidence:
    """Withdraw the suggested price because the files are in doubt, but keep what they show."""
    why = note("market_in_doubt", "asked", checks=", ".join(checks_in_doubt))
    shown = (step for step in evidence.steps if step.code not in _SUGGESTIONS)
    return replace(evidence, suggested_price=None, steps=(why, *shown), is_old=False, leg_prices={})


def _own_trades(market: Market, symbol: str, moment: Instant, sound: Sequence[Trade]) -> Iterator[Note]:
    """Give the last sound trade, and the last one printed if that is another."""
    trades = market.tapes.trades(symbol)
    count = int(np.searchsorted(trades.times, moment))
    for last in market.tapes.as_trades(trades[:count][-1:]):
        if last not in sound[-1:]:
            is_halted = market.tapes.is_halted(symbol, np.array([last.time]))[0]
            is_void = market.tapes.is_void(symbol)[count - 1]
            code = "trade_in_halt" if is_halted else "trade_dealt_with" if is_void else "trade_set_aside"
            yield note(code, "skipped", price=last.price, time=iso(last.time))
    for last in sound[-1:]:
        values = {"price": last.price, "quantity": last.quantity, "time": iso(last.time)}
        if moment - last.time <= market.pricing.fresh_for:
            yield note("last_trade", **values)
        else:
            yield note("old_trade", minutes=market.rules.edition.review.fresh_trade_minutes, **values)


def _own_book(market: Market, symbol: str, instants: Integers, found: Prices) -> Iterator[Note]:
    bids, offers = market.tapes.posted(symbol, instants)
    bid, offer = market.as_price(symbol, bids[0]), market.as_price(symbol, offers[0])
    if market.tapes.is_halted(symbol, instants - 1)[0]:
        yield note("book_in_halt", "skipped")
    elif bid is None or offer is None:
        if bid is not None or offer is not None:
            yield note("market_before", bid=bid, offer=offer)
    elif bid > offer:
        yield note("book_crossed", "skipped", bid=bid, offer=offer)
    elif found.quotes.bids[0] != NO_PRICE and found.bases[0] not in (Basis.LAST_TRADE, Basis.MIDPOINT):
        yield note("wide_market", bid=bid, offer=offer)
    else:
        yield note("market_midpoint", bid=bid, offer=offer, price=market.as_price(symbol, (bids[0] + offers[0]) // 2))


def _related(market: Market, symbol: str, instants: Integers) -> Iterator[Note]:
    if instrument(symbol).is_strategy:
        yield from _legs(market, symbol, instants)
    elif contract(symbol).right:
        pricer = SmilePricer(market.pricing, symbol)
        yield from pricer.explanation(pricer.at(instants)[0])
    else:
        yield from _related_month(market, symbol, instants)


def _legs(market: Market, symbol: str, instants: Integers) -> Iterator[Note]:
    for _ratio, leg in instrument(symbol).legs:
        (own,) = market.at(leg.symbol, instants.tolist())
        if own.price is None:
            yield note("leg_without_market", symbol=leg.symbol)
        else:
            yield note("leg_market", symbol=leg.symbol, price=own.price, basis=own.basis.name.lower())
    if (total := market.as_price(symbol, market.pricing.related(symbol, instants)[0][0])) is not None:
        yield note("legs_give", price=total)


def _related_month(market: Market, symbol: str, instants: Integers) -> Iterator[Note]:
    found = market.pricing.by_related_month(symbol, instants)
    result, start = (market.as_price(symbol, each[0]) for each in (found.prices, found.starts))
    if result is not None and start is not None:
        values = {"other": market.pricing.other_months(symbol)[found.months[0]], "change": result - start}
        if found.is_from_a_trade[0]:
            yield note("change_since_trade", price=start, result=result, **values)
        else:
            yield note("change", previous=start, result=result, **values)
