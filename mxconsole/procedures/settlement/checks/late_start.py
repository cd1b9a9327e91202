"""Finds a file that starts late, and so lacks what some prices look back on."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import cast

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import MINUTE, SECOND, Instant, iso
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.gaps import Basis, Gap, Scope, Span
from mxconsole.procedures.settlement.steps.base import lookback_of


def late_starts(context: CheckContext) -> Iterator[Gap]:
    """An export of the last hour is no fault in itself. It is one only where a price needs earlier rows."""
    for role, tape in context.tapes.items():
        if tape.is_empty():
            continue
        first: Instant = tape["time"][0]
        lacking: dict[str, tuple[str, ...]] = {}
        if _should_have_started(context, role, first):
            lacking = {root: each.months for root, each in context.products.items() if each.close < first}
        if role is Role.TRADES and ((pause := _longest_opening_pause(context)) or lacking):
            short = {root: _months_cut_short(context, each, first, pause) for root, each in context.products.items()}
            lacking = {root: months for root, months in (short | lacking).items() if months}
        if lacking:
            scope = Scope(tuple(lacking), tuple(symbol for months in lacking.values() for symbol in months))
            evidence: dict[str, object] = {"start": iso(first)}
            yield Gap(scope=scope, role=role, span=Span(end=first), basis=Basis.LATE_START, evidence=evidence)


def _should_have_started(context: CheckContext, role: Role, first: Instant) -> bool:
    """A few rows after a close may be all that a thin day had, unless the day is busy or lacks a large product."""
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
    opens, _closes = context.trading_hours(each)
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
