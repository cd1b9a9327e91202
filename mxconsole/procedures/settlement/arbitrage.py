"""Finds the series whose prices are out of line with the rest of their month. It marks, and never reprices."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from mxconsole.market.prices import approximate, is_outside_market
from mxconsole.market.symbols import Month, contract
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.option_terms import terms_of
from mxconsole.procedures.settlement.options import DAYS_A_YEAR


class _Priced(NamedTuple):
    symbol: str
    strike: Decimal
    price: Decimal


class Breach(NamedTuple):
    kind: str
    symbols: tuple[str, ...]
    amount: Decimal


def arbitrage_marks(close: Close, by_model: Collection[str]) -> Iterator[tuple[str, Note]]:
    """Of each breach, the series outside their own market, or else those that the model did not price.

    Of several, it is the one that is in most breaches.
    """

    def is_outside(symbol: str) -> bool:
        return is_outside_market(
            close.prices[symbol], best_price(close, symbol, True), best_price(close, symbol, False)
        )

    breaches = [breach for calls, puts in _months(close) for breach in _breaches(close, calls, puts)]
    suspects = [
        [*filter(is_outside, each.symbols)] or [s for s in each.symbols if s not in by_model] or list(each.symbols)
        for each in breaches
    ]
    counts, blamed = Counter(symbol for symbols in suspects for symbol in symbols), dict[str, Breach]()
    for breach, symbols in sorted(zip(breaches, suspects, strict=True), key=lambda each: -each[0].amount):
        most = max(map(counts.__getitem__, symbols))
        for symbol in symbols:
            if counts[symbol] == most:
                blamed.setdefault(symbol, breach)
    for symbol, breach in blamed.items():
        others = ", ".join(other for other in breach.symbols if other != symbol)
        yield (
            symbol,
            mark(Mark.ARBITRAGE, kind=breach.kind, others=others, amount=approximate(Fraction(breach.amount), 4)),
        )


def _months(close: Close) -> Iterator[tuple[list[_Priced], list[_Priced]]]:
    found: dict[Month, tuple[list[_Priced], list[_Priced]]] = defaultdict(lambda: ([], []))
    for symbol in filter(close.prices.__contains__, close.months):
        series = contract(symbol)
        found[series.month][series.right == "P"].append(_Priced(symbol, series.strike, close.prices[symbol]))
    for calls, puts in found.values():
        yield sorted(calls, key=lambda each: each.strike), sorted(puts, key=lambda each: each.strike)


def _breaches(close: Close, calls: list[_Priced], puts: list[_Priced]) -> Iterator[Breach]:
    """Each price may have been rounded by half a tick, so only more than a tick counts."""
    for own, sign in ((calls, 1), (puts, -1)):
        for low, high in pairwise(own):
            rise, tick = sign * (high.price - low.price), close.tick(low.symbol)
            if rise > tick:
                yield Breach("wrong_slope", (low.symbol, high.symbol), rise)
            elif (excess := -rise - (high.strike - low.strike)) > tick:
                yield Breach("too_steep", (low.symbol, high.symbol), excess)
        for low, middle, high in zip(own, own[1:], own[2:], strict=False):
            wings = (high.strike - middle.strike) * low.price + (middle.strike - low.strike) * high.price
            if (excess := middle.price - wings / (high.strike - low.strike)) > close.tick(middle.symbol):
                yield Breach("butterfly", (low.symbol, middle.symbol, high.symbol), excess)
    put_at = {put.strike: put for put in puts}
    for call in calls:
        put, terms = put_at.get(call.strike), terms_of(close, call.symbol)
        if put and not isinstance(terms, Note) and terms.rate is not None:
            gap = abs(call.price - put.price - (terms.forward - call.strike))
            carry = abs((terms.forward - call.strike) * terms.rate) / 100 * terms.days / DAYS_A_YEAR
            allowed = carry + close.tick(call.symbol)
            if gap > allowed and gap > allowed + (close.increment(call.symbol, max(call.price, put.price)) or gap):
                yield Breach("parity", (call.symbol, put.symbol), gap - carry)
