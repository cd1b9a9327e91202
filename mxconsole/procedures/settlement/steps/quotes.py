"""Prices a contract from the closing book, at the quote nearest the previous settlement or at the midpoint."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from pydantic import Field

from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import best_orders, best_price
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import BookCheck
from mxconsole.rulebook.corrections import Correction


class NearestQuote(Step):
    does: Literal["nearest_quote"]

    def attempt(self, close: Close, symbol: str) -> Attempt:
        if not close.market.has_order_log:
            return Attempt(note("quotes_not_known", "not_run", root=close.market.root))
        previous = close.previous(symbol)
        quotes = best_orders(close, symbol, True) + best_orders(close, symbol, False)
        if not quotes and symbol in close.market.implied_only:
            return Attempt(note("implied_quotes_only", "info", "", "implied_orders"))
        if not quotes:
            return Attempt(note("no_quotes"))
        if previous is None:
            return Attempt(note("no_previous", symbol=symbol))
        order = min(quotes, key=lambda order: abs(order.price - previous))
        code = "nearest_bid" if order.is_bid else "nearest_offer"
        why = note(code, "info", "", "implied_orders", price=close.shown(symbol, order.price), previous=previous)
        return Attempt(why, Fraction(order.price), orders=[order])

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        return _market_marks(close, symbol)


class Midpoint(Step):
    does: Literal["midpoint"]
    among: BookCheck = Field(default_factory=BookCheck)

    def attempt(self, close: Close, symbol: str) -> Attempt:
        if not close.market.has_order_log:
            return Attempt(note("quotes_not_known", "not_run", root=close.market.root))
        if close.market.has_quotes_only and not self.among.is_posted_market:
            return Attempt(note("only_quotes", "not_run"))
        bids, offers = (best_orders(close, symbol, is_bid, self.among) for is_bid in (True, False))
        terms = {"age": self.among.min_age_seconds, "size": self.among.min_size}
        if not (bids and offers):
            return Attempt(note("no_two_sided_market", **terms))
        bid, offer = bids[-1].price, offers[-1].price
        code = "midpoint_of_quotes" if close.market.has_quotes_only and _is_corrected(close) else "midpoint"
        why = note(code, bid=close.shown(symbol, bid), offer=close.shown(symbol, offer), **terms)
        return Attempt(why, Fraction(bid + offer) / 2, orders=bids + offers)

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        if _is_corrected(close):
            yield from _market_marks(close, symbol)


def _is_corrected(close: Close) -> bool:
    return close.rules.has(Correction.MARKS_FROM_REAL_TAPES)


def _market_marks(close: Close, symbol: str) -> Iterator[Note]:
    """Mark a price that is taken from a one-sided market, or from one that is wider than the no-cancel increment."""
    bid, offer = best_price(close, symbol, True), best_price(close, symbol, False)
    increment = close.increment(symbol, close.prices[symbol])
    if bid is None or offer is None:
        yield mark(Mark.ONE_SIDED)
    elif increment and offer - bid > increment:
        yield mark(Mark.WIDE_MARKET, bid=bid, offer=offer, increment=increment)
