"""Finds rows that never came: a file that starts late, a future with no row, or a sliver of a usual day."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from typing import cast

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.halts import halted_time
from mxconsole.market.times import MINUTE, SECOND, Instant, iso
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.gaps import Basis, Gap, Scope, Span, scope_of
from mxconsole.procedures.settlement.steps.base import lookback_of

# With fewer trades than this yesterday, a day with next to none is ordinary.
_USUAL_TRADES = 200


def late_starts(context: CheckContext) -> Iterator[Gap]:
    """Find each file that starts after rows that a price needs. An export of the last hour is no fault in itself."""
    for role, tape in context.tapes.items():
        if tape.is_empty():
            continue
        first: Instant = tape["time"][0]
        lacking: dict[str, tuple[str, ...]] = {}
        if _should_have_started(context, role, first):
            lacking = {root: each.months for root, each in _not_halted_all_day(context).items() if each.close < first}
        if role is Role.TRADES and ((pause := _longest_opening_pause(context)) or lacking):
            short = {root: _months_cut_short(context, each, first, pause) for root, each in context.products.items()}
            lacking = {root: months for root, months in (short | lacking).items() if months}
        if lacking:
            scope = Scope(tuple(lacking), tuple(symbol for months in lacking.values() for symbol in months))
            evidence = {"start": iso(first)}
            yield Gap(scope=scope, role=role, span=Span(end=first), basis=Basis.LATE_START, evidence=evidence)


def _not_halted_all_day(context: CheckContext) -> dict[str, ProductAtClose]:
    products = context.products.items()
    return {root: each for root, each in products if not each.halts or context.first_trading_time(each) < each.close}


def _should_have_started(context: CheckContext, role: Role, first: Instant) -> bool:
    """Tell whether a file that starts after a close should have had rows before it.

    A few rows after a close may be all that a thin day had, unless the day is busy or lacks a large product.
    """
    unseen = (each for each in context.products.values() if each.close < first and not each.instruments)
    is_busy = context.shows_a_pace or len(context.tapes[role]) > context.limits.least_rows
    return is_busy or any(context.is_large(each.months) for each in unseen)


def _longest_opening_pause(context: CheckContext) -> int:
    """Return the longest of the first pauses between trades, in seconds, or 0 if the file has too few."""
    needed = context.limits.least_pauses + 1
    heads = [context.active_seconds(Role.TRADES, root).head(needed) for root in context.products]
    seconds = pl.concat(heads).unique().sort().head(needed)
    return cast(int, seconds.diff().max()) if len(seconds) == needed else 0


def _months_cut_short(context: CheckContext, each: ProductAtClose, first: Instant, pause: int) -> tuple[str, ...]:
    """Return every month if a window of the cascade is cut, or else the futures that the file shows no trade in."""
    # The export may have begun some pauses before its first trade.
    leeway = int(context.limits.silence_factor * pause * SECOND)
    cascade = context.rules.edition.cascades.get(each.product.cascade)
    opens = context.first_trading_time(each)
    if cascade is None or first - leeway <= max(opens, each.close - context.pace_window):
        return ()
    window = int(lookback_of(cascade) * MINUTE)
    # However long a thin file's pauses, they excuse only half of the window.
    if first - min(leeway, window // 2) > each.close - window:
        return each.months

    def has_traded(symbol: str) -> bool:
        seconds = context.active_seconds(Role.TRADES, symbol)
        return bisect_left(seconds, first // SECOND) < bisect_right(seconds, each.close // SECOND)

    return () if each.product.is_option else tuple(symbol for symbol in each.months if not has_traded(symbol))


def absences(context: CheckContext) -> Iterator[Gap]:
    """Find the futures that a file lacks.

    One is expected if its open interest is large, or if the other file shows a market in it.
    """
    closed = {root: each for root, each in _not_halted_all_day(context).items() if each.has_closed}
    futures = {root: each for root, each in closed.items() if not each.product.is_option}
    for role in context.tapes:
        if roots := [root for root in futures if _is_absent(context, role, root)]:
            # A file with no row at all has failed for every product.
            touched = context.months_of(None if context.tapes[role].is_empty() else roots)
            yield Gap(scope=Scope(tuple(roots), touched), role=role, span=Span(), basis=Basis.ABSENT)
        for each in futures.values():
            if months := _absent_months(context, role, each):
                yield Gap(scope=Scope(months, each.months), role=role, span=Span(), basis=Basis.ABSENT)


def _is_absent(context: CheckContext, role: Role, root: str) -> bool:
    each, seconds = context.products[root], context.active_seconds(role, root)
    if role is Role.ORDERS:
        return seconds.is_empty() and context.is_busy(Role.TRADES, root)
    if len(seconds) and seconds[0] * SECOND <= each.close:
        return False
    # Where no open interest tells that the product is small, closing quotes are taken to show a market.
    is_unsized = all(context.day.contracts[symbol].open_interest is None for symbol in each.months)
    is_quoted = Role.ORDERS not in context.tapes and not context.day.quoted_symbols.isdisjoint(each.months)
    if is_unsized and is_quoted and any(context.is_busy(Role.TRADES, other) for other in context.products):
        return True
    return context.is_large(each.months) and (context.shows_a_pace or context.day.trades.is_empty())


def _absent_months(context: CheckContext, role: Role, each: ProductAtClose) -> tuple[str, ...]:
    """Return the expected months of a product that a file lacks.

    A far month may be idle all day, so only the largest is expected, unless each month has a file of its own that can
    be lost.
    """
    day = context.day
    months = [symbol for symbol in each.months if not context.has_stopped_trading(each, symbol)]
    has_a_file_each = bool(day.files[role].file_by_symbol)
    if role is Role.ORDERS:
        expected = [s for s in months if context.is_large([s]) or context.is_busy(Role.TRADES, s)]
        return tuple(symbol for symbol in expected if has_a_file_each and symbol not in day.quoted_symbols)
    if not has_a_file_each:
        months = sorted(months, key=lambda symbol: day.contracts[symbol].open_interest or 0)[-1:]
    expected = [symbol for symbol in months if context.is_large([symbol]) and context.shows_a_pace]
    return tuple(symbol for symbol in expected if symbol not in day.volumes)


def far_fewer_trades(context: CheckContext) -> Iterator[Gap]:
    """Find a file with far fewer trades than the last trading day's, even if it is too thin to show a pace."""
    today, before = context.day.files[Role.TRADES].rows_kept, context.rows_yesterday
    closed = [root for root, each in context.products.items() if each.has_closed]
    expected = before * min((_share_not_halted(context, each) for each in context.products.values()), default=1)
    is_a_sliver = today * context.limits.fewer_trades_factor < expected
    if closed and is_a_sliver and before >= _USUAL_TRADES:
        scope, evidence = scope_of(context, closed), {"count": today, "before": before}
        yield Gap(scope=scope, role=Role.TRADES, span=Span(), basis=Basis.FEW_TRADES, evidence=evidence)


def _share_not_halted(context: CheckContext, each: ProductAtClose) -> Fraction:
    opens, closes = context.trading_hours(each)
    return 1 - Fraction(halted_time(each.halts, opens, closes), max(closes - opens, 1))
