"""Marks a price that follows the procedure to the letter, but that an official should look at."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from mxconsole.market.events import Trade
from mxconsole.market.prices import is_on_tick, is_outside_market, plain, trimmed
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close, Weighted
from mxconsole.procedures.settlement.curve import off_the_curve
from mxconsole.procedures.settlement.marks import Mark, Marked, mark
from mxconsole.procedures.settlement.progress import Winner
from mxconsole.rulebook.corrections import Correction

# A mass case would otherwise put hundreds of marks on one price.
_TRADES_MARKED_SINGLY = 10


def following_marks(close: Close, symbols: Iterable[str]) -> Iterator[Marked]:
    """Compare each price that was copied from another product with the contract's own market."""
    for symbol in symbols:
        yield from _market_marks(close, symbol, has_leeway=not close.market.has_quotes_only)


def review_marks(close: Close, won: Mapping[str, Winner]) -> Iterator[Marked]:
    # A step rounds its price, so only an order can put it off its tick.
    for symbol in filter(won.__contains__, close.book):
        yield from _market_marks(close, symbol, _has_leeway(close, won[symbol]))
    for symbol, winner in won.items():
        for each in winner.step.marks(close, symbol, winner.attempt):
            yield symbol, each
    if close.rules.has(Correction.MARKS_FROM_REAL_TAPES):
        yield from off_the_curve(close, won)
    else:
        yield from _against_the_front(close, won)
    yield from below_intrinsic(close, won)
    for symbol, winner in won.items():
        if winner.attempt.used:
            yield from _trade_marks(close, symbol, winner.attempt.used)


def _has_leeway(close: Close, winner: Winner) -> bool:
    """Tell whether a price may lie a little outside the market.

    An average may, unless its step could not look for booked orders.
    """
    awaits_orders = close.market.has_quotes_only
    if close.rules.has(Correction.MARKS_FROM_REAL_TAPES):
        awaits_orders = awaits_orders and any(each.outcome == "not_run" for each in winner.notes)
    return winner.step.is_an_average and not awaits_orders


def _market_marks(close: Close, symbol: str, has_leeway: bool) -> Iterator[Marked]:
    price, bid, offer = close.prices[symbol], best_price(close, symbol, True), best_price(close, symbol, False)
    leeway = close.rules.edition.review.average_leeway * (close.increment(symbol, price) or 0) if has_leeway else 0
    if bid is not None and offer is not None and bid > offer:
        yield symbol, mark(Mark.CROSSED_BOOK, bid=bid, offer=offer)
    elif is_outside_market(price, bid, offer, leeway):
        yield symbol, mark(Mark.OUTSIDE_MARKET, price=price, bid=bid, offer=offer)
    if not is_on_tick(price, close.tick(symbol)):
        yield symbol, mark(Mark.OFF_TICK, price=price, tick=close.tick(symbol))


def _against_the_front(close: Close, symbols: Iterable[str]) -> Iterator[Marked]:
    front_change = close.net_change(close.front) if close.front else None
    if front_change is None:
        return
    for symbol in symbols:
        change, increment = close.net_change(symbol), close.increment(symbol, close.prices[symbol])
        if increment and change is not None and abs(change - front_change) > increment:
            why = mark(Mark.CHANGE_GAP, change=change, front=close.front, other=front_change, increment=increment)
            yield symbol, why


def below_intrinsic(close: Close, symbols: Iterable[str]) -> Iterator[Marked]:
    why = mark(Mark.BELOW_INTRINSIC)
    for symbol in symbols if close.product.is_option else ():
        if (value := close.intrinsic(symbol)) and close.prices[symbol] < value:
            yield symbol, Note(why.code, {"value": plain(value)}, why.outcome)


def _trade_marks(close: Close, symbol: str, used: Sequence[Weighted]) -> Iterator[Marked]:
    increment = close.increment(symbol, close.prices[symbol])
    if increment and (strays := _strays(symbol, used, increment)):
        worst = strays[0]
        yield symbol, mark(Mark.STRAY_TRADE, trade=worst.id, price=worst.price, count=len(strays), increment=increment)
    if under_review := set(close.decisions.under_review):
        ids = [each.trade.id for each in used if each.trade.key in under_review]
        if len(ids) > _TRADES_MARKED_SINGLY:
            yield symbol, mark(Mark.IN_OPEN_CASES, count=len(ids))
        else:
            yield from ((symbol, mark(Mark.OPEN_CASE, trade=trade_id)) for trade_id in ids)


def _strays(symbol: str, used: Sequence[Weighted], increment: Decimal) -> list[Trade]:
    """Return the trades that lie more than the increment from the median of the others, the furthest first."""
    prices = [each.trade.price if each.trade.symbol == symbol else each.value / each.weight for each in used]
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
