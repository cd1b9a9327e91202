"""Marks on a price that may rest on a slip: far from the market, from yesterday, or from what could be listed."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from mxconsole.market.prices import is_outside_market, trimmed
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.close import Close, Weighted
from mxconsole.procedures.settlement.marks import CONTAGIOUS, Mark, is_doubt, mark
from mxconsole.procedures.settlement.options import PAR
from mxconsole.rulebook.schema import Checks


def slip_marks(close: Close, symbol: str, steps: Sequence[Note], used: Sequence[Weighted]) -> Iterator[Note]:
    checks = close.rules.edition.checks
    if checks is None:
        return
    price, series, previous = close.prices[symbol], contract(symbol), close.previous(symbol)
    # An increment that is a percentage is taken of the smaller price, in case the other is a hundred times too large.
    increment = close.increment(symbol, min(price, previous or price))
    if increment:
        yield from _against_the_market(close, symbol, steps, increment)
    if reported := set(close.market.reported).difference(close.decisions.adjusted):
        trades = [each.trade for each in used if each.trade.key in reported]
        yield from (
            mark(Mark.REPORTED_TRADE, trade=trade.id, price=trade.price, count=len(trades)) for trade in trades[:1]
        )
        if checks.failed_top_ups and not trades:
            yield from _failed_top_up(close, symbol, steps, reported)
    yield from (
        _option_change(close, symbol, increment) if series.right else _future_change(close, symbol, checks, increment)
    )
    day = close.market.day
    if (series.right and (close.expiry(symbol) or day) < day) or not close.lists_month(series.month):
        yield mark(Mark.UNLISTED_MONTH, root=series.root, month=series.month.code)
    before = close.decisions.unconfirmed.get(symbol)
    if before is not None and increment and abs(price - before) > increment:
        yield mark(Mark.MOVED_BY_DECISION, before=before, increment=increment)


def _failed_top_up(close: Close, symbol: str, steps: Sequence[Note], reported: set[str]) -> Iterator[Note]:
    """A slip can drag a small average away from the orders that would top it up. A later step then gives the price."""
    windows = [Decimal(step.values["minutes"]) for step in steps if step.code == "too_little_even_topped_up"]
    averaged = close.own_trades(symbol, max(windows)) if windows else []
    if trade := next((each.trade for each in averaged if each.trade.key in reported), None):
        yield mark(Mark.FAILED_TOP_UP, trade=trade.id, price=trade.price)


def _against_the_market(close: Close, symbol: str, steps: Sequence[Note], increment: Decimal) -> Iterator[Note]:
    price = close.prices[symbol]
    for earlier, later in pairwise(step for step in steps if step.price is not None):
        if (
            later.orders
            and earlier.price is not None
            and later.price is not None
            and abs(later.price - earlier.price) > increment
        ):
            yield mark(
                Mark.MOVED_BY_ORDER,
                order=later.orders[-1],
                before=earlier.price,
                after=later.price,
                increment=increment,
            )
            return
    if symbol in close.market.before:
        low, high = close.market.before[symbol]
        if is_outside_market(price, low, high, increment):
            yield mark(
                Mark.FAR_FROM_MARKET, market=close.shown(symbol, low if price < low else high), increment=increment
            )


def _future_change(close: Close, symbol: str, checks: Checks, increment: Decimal | None) -> Iterator[Note]:
    change, previous, limit = close.net_change(symbol), close.previous(symbol), close.product.price_limit
    if change is not None and previous:
        most = (
            checks.change_increments * increment
            if increment
            else previous * close.rules.edition.review.far_previous_percent / 100
        )
        if abs(change) > most:
            yield mark(Mark.LARGE_CHANGE, change=change, most=trimmed(most))
            return
        if limit and (limit.before is None or close.market.day < limit.before) and abs(change) > limit.points:
            yield mark(Mark.PAST_LIMIT, close.rules.edition.sections.price_limit, change=change, limit=limit.points)
    rate = PAR - close.prices[symbol]
    if close.prices[symbol] <= 0 or (
        close.product.is_quoted_as_a_rate and not checks.lowest_rate <= rate <= checks.highest_rate
    ):
        yield mark(Mark.IMPOSSIBLE, price=close.prices[symbol])


def _option_change(close: Close, symbol: str, increment: Decimal | None) -> Iterator[Note]:
    underlying = close.underlying(symbol)
    change, other = close.net_change(symbol), close.decisions.related_changes.get(underlying)
    if increment and change is not None and other is not None and abs(change) - abs(other) > increment:
        yield mark(Mark.OPTION_CHANGE, change=change, underlying=underlying, other=other, increment=increment)


def passed_on(symbol: str, marks: Iterable[Note]) -> tuple[Note, ...]:
    """The marks that a price gives to those that build on it. Each names the price or the doubt that it started at."""
    given = []
    for each in marks:
        if is_doubt(each) or each.code == Mark.BUILDS_ON:
            given.append(each)
        elif each.code in CONTAGIOUS:
            given.append(mark(Mark.BUILDS_ON, symbol=symbol))
    return without_repeats(given)


def without_repeats(marks: Iterable[Note]) -> tuple[Note, ...]:
    kept: list[Note] = []
    for each in marks:
        if each not in kept:
            kept.append(each)
    return tuple(kept)
