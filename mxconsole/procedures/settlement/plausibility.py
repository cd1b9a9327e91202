"""Marks a price that may rest on a slip: one far from the market or from yesterday, or of an unlisted month."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from mxconsole.market.prices import is_outside_market, trimmed
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.options.black import PAR
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.curve import moved_with_others
from mxconsole.procedures.settlement.marks import CONTAGIOUS, Mark, Marked, is_doubt, mark
from mxconsole.procedures.settlement.progress import Winner
from mxconsole.rulebook.corrections import Correction
from mxconsole.rulebook.schema import Checks


def slip_marks(close: Close, won: Mapping[str, Winner]) -> Iterator[Marked]:
    checks = close.rules.edition.checks
    if checks is None:
        return
    if close.book or close.market.before:
        yield from ((s, why) for s, each in won.items() for why in _against_the_market(close, s, each.notes))
    if reported := set(close.market.reported).difference(close.decisions.adjusted):
        yield from ((s, why) for s, each in won.items() for why in _reported_trades(close, s, each, reported, checks))
    if close.product.is_option:
        yield from _option_changes(close, won)
    else:
        yield from ((symbol, why) for symbol in won for why in _future_change(close, symbol, won, checks))
    yield from _unlisted(close, won)
    yield from _moved_by_decisions(close, won)


def _unlisted(close: Close, symbols: Container[str]) -> Iterator[Marked]:
    day = close.market.day
    for group in close.each_group:
        series = contract(group.symbols[0])
        has_expired = series.right and (group.expiry or day) < day
        if has_expired or not close.rules.lists_month(close.product, series.month, day):
            why = mark(Mark.UNLISTED_MONTH, root=series.root, month=series.month.code)
            yield from ((symbol, why) for symbol in group.symbols if symbol in symbols)


def _moved_by_decisions(close: Close, symbols: Container[str]) -> Iterator[Marked]:
    for symbol, before in close.decisions.unconfirmed.items():
        increment = _increment(close, symbol) if symbol in symbols else None
        if increment and abs(close.prices[symbol] - before) > increment:
            yield symbol, mark(Mark.MOVED_BY_DECISION, before=before, increment=increment)


def _increment(close: Close, symbol: str) -> Decimal | None:
    """Return the increment at the smaller of today's and yesterday's prices, in case one is 100 times too large."""
    price = close.prices[symbol]
    return close.increment(symbol, min(price, close.previous(symbol) or price))


def _reported_trades(close: Close, symbol: str, winner: Winner, reported: set[str], checks: Checks) -> Iterator[Note]:
    if trades := [each.trade for each in winner.attempt.used if each.trade.key in reported]:
        yield mark(Mark.REPORTED_TRADE, trade=trades[0].id, price=trades[0].price, count=len(trades))
    elif checks.failed_top_ups:
        yield from _failed_top_up(close, symbol, winner.notes, reported)


def _failed_top_up(close: Close, symbol: str, steps: Sequence[Note], reported: set[str]) -> Iterator[Note]:
    """Mark a price that came from a later step because a slip dragged a small average away from its top-up orders."""
    failed = (step for step in steps if step.code in ("too_little_even_topped_up", "top_up_too_far"))
    windows = [Decimal(step.values["minutes"]) for step in failed]
    averaged = close.own_trades(symbol, max(windows)) if windows else []
    if trade := next((each.trade for each in averaged if each.trade.key in reported), None):
        yield mark(Mark.FAILED_TOP_UP, trade=trade.id, price=trade.price)


def _against_the_market(close: Close, symbol: str, steps: Sequence[Note]) -> Iterator[Note]:
    before = None
    for step in steps:
        if step.price is None:
            continue
        if (
            step.orders
            and before is not None
            and (increment := _increment(close, symbol))
            and abs(step.price - before) > increment
        ):
            yield mark(Mark.MOVED_BY_ORDER, order=step.orders[-1], before=before, after=step.price, increment=increment)
            return
        before = step.price
    if symbol in close.market.before and (increment := _increment(close, symbol)):
        price, (low, high) = close.prices[symbol], close.market.before[symbol]
        if is_outside_market(price, low, high, increment):
            yield mark(
                Mark.FAR_FROM_MARKET, market=close.shown(symbol, low if price < low else high), increment=increment
            )


def _future_change(close: Close, symbol: str, won: Mapping[str, Winner], checks: Checks) -> Iterator[Note]:
    increment = _increment(close, symbol)
    change, previous, limit = close.net_change(symbol), close.previous(symbol), close.product.price_limit
    if change is not None and previous:
        implausible = previous * close.rules.edition.review.far_previous_percent / 100
        most = checks.change_increments * increment if increment else implausible
        # Every month is as far off where a file is in another unit, so the others excuse only a plausible move.
        may_be_excused = close.rules.has(Correction.MARKS_FROM_REAL_TAPES) and abs(change) <= implausible
        if abs(change) > most and not (may_be_excused and moved_with_others(close, symbol, won)):
            yield mark(Mark.LARGE_CHANGE, change=change, most=trimmed(most))
            return
        if limit and (limit.before is None or close.market.day < limit.before) and abs(change) > limit.points:
            yield mark(Mark.PAST_LIMIT, close.rules.edition.sections.price_limit, change=change, limit=limit.points)
    rate = PAR - close.prices[symbol]
    if close.prices[symbol] <= 0 or (
        close.product.is_quoted_as_a_rate and not checks.lowest_rate <= rate <= checks.highest_rate
    ):
        yield mark(Mark.IMPOSSIBLE, price=close.prices[symbol])


def _option_changes(close: Close, symbols: Iterable[str]) -> Iterator[Marked]:
    for symbol in symbols:
        if (previous := close.previous(symbol)) is None:
            continue
        underlying = close.groups[symbol].underlying
        change, other = close.prices[symbol] - previous, close.decisions.related_changes.get(underlying)
        if other is None or abs(change) <= abs(other):
            continue
        if (increment := _increment(close, symbol)) and abs(change) - abs(other) > increment:
            yield (
                symbol,
                mark(Mark.OPTION_CHANGE, change=change, underlying=underlying, other=other, increment=increment),
            )


def passed_on(symbol: str, marks: Iterable[Note]) -> tuple[Note, ...]:
    """Return the marks that a price gives to those that build on it. Each names the price or doubt where it began."""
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
