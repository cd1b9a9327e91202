"""Marks on a price that follows the procedure to the letter, but that an official should look at."""

from collections.abc import Iterator
from decimal import Decimal

from mxconsole.market.events import Trade
from mxconsole.market.prices import is_on_tick, is_outside_market, trimmed
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close, Weighted
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step


def market_marks(close: Close, symbol: str, is_an_average: bool) -> Iterator[Note]:
    """Those that any price can earn, whatever gave it."""
    price, bid, offer = close.prices[symbol], best_price(close, symbol, True), best_price(close, symbol, False)
    # With quotes alone no booked order was looked for, so a price outside them may be wrong.
    has_leeway = is_an_average and not close.market.has_quotes_only
    leeway = close.rules.edition.review.average_leeway * (close.increment(symbol, price) or 0) if has_leeway else 0
    if bid is not None and offer is not None and bid > offer:
        yield mark(Mark.CROSSED_BOOK, bid=bid, offer=offer)
    elif is_outside_market(price, bid, offer, leeway):
        yield mark(Mark.OUTSIDE_MARKET, price=price, bid=bid, offer=offer)
    if not is_on_tick(price, close.tick(symbol)):
        yield mark(Mark.OFF_TICK, price=price, tick=close.tick(symbol))


def review_marks(close: Close, symbol: str, step: Step, attempt: Attempt) -> Iterator[Note]:
    price = close.prices[symbol]
    increment = close.increment(symbol, price)
    yield from market_marks(close, symbol, step.is_an_average)
    yield from step.marks(close, symbol, attempt)
    change, front_change = close.net_change(symbol), close.net_change(close.front) if close.front else None
    if increment and change is not None and front_change is not None and abs(change - front_change) > increment:
        yield mark(Mark.CHANGE_GAP, change=change, front=close.front, other=front_change, increment=increment)
    yield from below_intrinsic(close, symbol)

    if increment and (strays := _strays(attempt.used, increment)):
        worst = strays[0]
        yield mark(Mark.STRAY_TRADE, trade=worst.id, price=worst.price, count=len(strays), increment=increment)
    if under_review := set(close.decisions.under_review):
        yield from (mark(Mark.OPEN_CASE, trade=e.trade.id) for e in attempt.used if e.trade.key in under_review)


def below_intrinsic(close: Close, symbol: str) -> Iterator[Note]:
    if close.product.is_option and (value := close.intrinsic(symbol)) and close.prices[symbol] < value:
        yield mark(Mark.BELOW_INTRINSIC, value=value)


def _strays(used: list[Weighted], increment: Decimal) -> list[Trade]:
    """Trades further than the increment from the median of the others, the furthest first."""
    prices = [each.value / each.weight for each in used]
    if len(used) < 2 or max(prices) - min(prices) <= increment:
        return []
    ranked = sorted(zip(prices, (each.trade for each in used), strict=True))
    middle = ((len(ranked) - 2) // 2, (len(ranked) - 1) // 2)
    found = []
    for place, (price, trade) in enumerate(ranked):
        median = sum(ranked[index + (index >= place)][0] for index in middle) / Decimal(2)
        if abs(price - median) > increment:
            found.append((trimmed(abs(price - median)), trade))
    return [trade for _distance, trade in sorted(found, reverse=True)]
