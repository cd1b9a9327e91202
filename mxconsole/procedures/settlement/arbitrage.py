"""Finds the series whose prices are out of line with the rest of their month. It marks them, and changes no price."""

from collections import Counter
from collections.abc import Collection, Iterator
from decimal import Decimal
from fractions import Fraction
from operator import sub
from typing import NamedTuple

from mxconsole.market.prices import approximate, is_outside_market
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.options.black import DAYS_A_YEAR
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark

_PERCENT_DAYS = Decimal(100 * DAYS_A_YEAR)


class Breach(NamedTuple):
    kind: str
    symbols: tuple[str, ...]
    amount: Decimal


def arbitrage_marks(close: Close, by_model: Collection[str]) -> Iterator[tuple[str, Note]]:
    """Mark the series that is most likely at fault in each breach of the bounds between option prices.

    The suspects are the series outside their own market, or else those that the model did not price, or else all. Among
    several suspects, the one that is in most breaches is marked.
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


def _months(close: Close) -> Iterator[tuple[dict[Decimal, str], dict[Decimal, str]]]:
    """Yield each month's calls and puts that have a price, by rising strike."""
    for symbols in close.market.by_month:
        priced = [(contract(symbol), symbol) for symbol in symbols if symbol in close.prices]
        calls = {series.strike: symbol for series, symbol in priced if series.right == "C"}
        yield calls, {series.strike: symbol for series, symbol in priced if series.right == "P"}


def _breaches(close: Close, calls: dict[Decimal, str], puts: dict[Decimal, str]) -> Iterator[Breach]:
    """Yield one month's breaches. Each price may have been rounded by half a tick, so only more than a tick counts."""
    for own, are_calls in ((calls, True), (puts, False)):
        symbols = list(own.values())
        prices, ticks = [close.prices[symbol] for symbol in symbols], [*map(close.tick, symbols)]
        strikes = list(own)
        widths, rises = [*map(sub, strikes[1:], strikes)], [*map(sub, prices[1:], prices)]
        for n, (width, rise, tick) in enumerate(zip(widths, rises, ticks, strict=False)):
            if (wrong_way := rise if are_calls else -rise) > tick:
                yield Breach("wrong_slope", (symbols[n], symbols[n + 1]), wrong_way)
            elif (excess := -wrong_way - width) > tick:
                yield Breach("too_steep", (symbols[n], symbols[n + 1]), excess)
        for n in range(1, len(widths)):
            # The middle strike lies above the line between its wings.
            if rises[n - 1] * widths[n] > rises[n] * widths[n - 1]:
                wings = widths[n] * prices[n - 1] + widths[n - 1] * prices[n + 1]
                if (excess := prices[n] - wings / (widths[n - 1] + widths[n])) > ticks[n]:
                    yield Breach("butterfly", tuple(symbols[n - 1 : n + 2]), excess)
    yield from _out_of_parity(close, calls, puts)


def _out_of_parity(close: Close, calls: dict[Decimal, str], puts: dict[Decimal, str]) -> Iterator[Breach]:
    prices, groups = close.prices, close.groups
    for strike, call in calls.items():
        put, terms = puts.get(strike), groups[call].terms
        if put and not isinstance(terms, Note) and terms.rate is not None:
            distance = terms.forward - strike
            gap = abs(prices[call] - prices[put] - distance)
            if gap > (tick := close.tick(call)):
                carry = abs(distance * terms.rate) * terms.days / _PERCENT_DAYS
                increment = gap > carry + tick and close.increment(call, max(prices[call], prices[put]))
                if increment and gap > carry + tick + increment:
                    yield Breach("parity", (call, put), gap - carry)
