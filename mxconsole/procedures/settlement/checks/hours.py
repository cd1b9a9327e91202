"""Checks that the rows lie within their products' sessions and, if they do not, finds the zone that would fit."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import MINUTE, SECOND, Instant, day_bounds, iso, trading_date_of
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.checks.activity import between, trade_times
from mxconsole.procedures.settlement.checks.clocks import doubt_of_zone, shifts_by_zone
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt

Spans: TypeAlias = list[tuple[Instant, Instant]]
# A zone fits if it leaves outside the hours this many times fewer rows than lie there now.
_FAR_FEWER = 10


def what_was_checked(context: CheckContext) -> Note:
    return note("hours_fit", "passed") if _timed_trades(context) else note("hours_unknown", "not_run")


def trades_on_a_holiday(context: CheckContext) -> Iterator[Doubt]:
    day, times = context.day.date, trade_times(context.day)
    roots = [root for root, each in context.products.items() if not context.rules.calendar(each.product).is_open(day)]
    if roots:
        trades = sum(len(times[root]) for root in roots if root in times)
        why = note("doubt_holiday", file=context.file(Role.TRADES), roots=", ".join(roots), day=day, count=trades)
        yield Doubt(kind=Kind.HOLIDAY, key="hours:holiday", why=why, symbols=context.months_of(roots))


def rows_outside_the_hours(context: CheckContext) -> list[Doubt]:
    doubts = [*_trades_outside_the_hours(context), *_orders_outside_the_hours(context)]
    doubted_roles = {role for doubt in doubts for role in doubt.files}
    if len(doubts) == 2 and doubts[0].zone and doubts[0].zone == doubts[1].zone:
        doubts = [replace(doubts[0], files=(Role.TRADES, Role.ORDERS))]  # One cause has one remedy.
    return doubts + [_lapsed_zone(context, role) for role in context.lapsed_zones if role not in doubted_roles]


def rows_ahead_of_the_clock(context: CheckContext) -> Iterator[Doubt]:
    """Find rows timed in the future. While the day runs, a file in a zone further east may still fit the sessions."""
    is_today = trading_date_of(context.now) == context.day.date
    if not is_today or all(each.close <= context.now for each in context.products.values()):
        return
    for role, tape in context.tapes.items():
        if len(tape) and tape["time"][-1] > context.now + context.watched:
            why = note("doubt_future_times", file=context.file(role), last=iso(tape["time"][-1]), now=iso(context.now))
            yield Doubt(kind=Kind.WRONG_CLOCK, key=f"hours:{role}:ahead", why=why, symbols=context.months_of())


def _lapsed_zone(context: CheckContext, role: Role) -> Doubt:
    """Doubt a file that replaces one of a declared zone, since it may fit the sessions and still be shifted."""
    zone = context.lapsed_zones[role]
    return Doubt(
        kind=Kind.WRONG_CLOCK,
        key=f"hours:{role}:lapsed:{context.day.files[role].starts}",
        why=note("doubt_zone_lapsed", file=context.file(role), zone=zone),
        symbols=context.months_of(),
        zone=zone,
        files=(role,),
    )


def _timed_trades(context: CheckContext) -> dict[str, pl.Series]:
    """Return the times of the trades in each product whose sessions are known."""
    times = trade_times(context.day)
    return {root: times[root] for root, each in context.products.items() if each.product.sessions and root in times}


def _trades_outside_the_hours(context: CheckContext) -> Iterator[Doubt]:
    """Doubt a file with many trades outside the hours.

    The hours of most breaks are only a reading, so trades in a break count only if a zone explains them.
    """
    times = _timed_trades(context)
    whole_days = {root: [_whole_day(context, context.products[root])] for root in times}
    sessions = {root: _sessions(context, context.products[root]) for root in times}
    roots = [
        root for root in times if _is_many(context, _count_outside(times[root], whole_days[root]), len(times[root]))
    ]
    outside, total = _count_all_outside(times, whole_days), sum(map(len, times.values()))
    is_all_outside = _is_many(context, outside, total)
    is_outside = is_all_outside or bool(roots)
    if not is_outside and _count_all_outside(times, sessions) - outside <= context.limits.stray_trades:
        return
    if zone := _zone_that_fits(context, times, whole_days if is_all_outside else sessions, is_outside):
        yield doubt_of_zone(context, Role.TRADES, zone)
    elif is_outside:
        # One product's sessions may be wrong in the rulebook. If several are out, it is the clock that they share.
        yield _off_hours(context, Role.TRADES, outside, total, None if is_all_outside or len(roots) > 1 else roots)


def _zone_that_fits(
    context: CheckContext, times: dict[str, pl.Series], hours: dict[str, Spans], is_outside: bool
) -> str | None:
    """Of the zones that bring the trades within those hours, return the one that puts most of them near a close."""
    outside = _count_all_outside(times, hours)
    closing = {root: [(each.close - context.watched, each.close)] for root, each in context.products.items()}
    total = sum(map(len, times.values()))
    near_now, near_by_zone = total - _count_all_outside(times, closing), {}
    for zone, shift in shifts_by_zone(context, Role.TRADES).items():
        if _FAR_FEWER * _count_all_outside(times, hours, shift) >= outside:
            continue
        near = total - _count_all_outside(times, closing, shift)
        # A few strays are too little evidence to move trades away from their close.
        if near_now and outside <= context.limits.stray_trades and near <= near_now:
            continue
        # A file that was cut in the morning fits many zones, none of which brings it to the close.
        if is_outside or near_now or _ends_on_time(context, times, shift):
            near_by_zone[zone] = near
    return max(near_by_zone, key=near_by_zone.__getitem__, default=None)


def _ends_on_time(context: CheckContext, times: dict[str, pl.Series], shift: int) -> bool:
    """Tell whether the shifted file would reach its last close or, before that close, the present and no further."""
    last: Instant = max(each[-1] for each in times.values()) + shift
    close = max(context.products[root].close for root in times)
    if trading_date_of(context.now) == context.day.date and context.now < close:
        return abs(last - context.now) <= context.watched
    return last >= close - context.watched


def _orders_outside_the_hours(context: CheckContext) -> Iterator[Doubt]:
    """Doubt a log with many new orders well outside the day. Some come before the opening or go after the close."""
    days = [_whole_day(context, each) for each in context.products.values() if each.product.sessions]
    if Role.ORDERS not in context.tapes or not days:
        return
    margin = int(context.limits.order_margin_minutes * MINUTE)
    hours = [(min(start for start, _end in days) - margin, max(end for _start, end in days) + margin)]
    today = between(context.day.orders, *day_bounds(context.day.date))
    # Counting all rows is quick, and spares most days the filtering of their whole log.
    if not _is_many(context, _count_outside(today["time"], hours), min(context.entered_orders, len(today) // 4)):
        return
    times = today["time"].filter(today["quantity"] > 0)
    outside = _count_outside(times, hours)
    if _is_many(context, outside, len(times)):
        shifts = shifts_by_zone(context, Role.ORDERS)
        zone = next(
            (zone for zone in shifts if _FAR_FEWER * _count_outside(times, hours, shifts[zone]) < outside), None
        )
        unexplained = _off_hours(context, Role.ORDERS, outside, len(times))
        yield doubt_of_zone(context, Role.ORDERS, zone) if zone else unexplained


def _off_hours(context: CheckContext, role: Role, outside: int, total: int, roots: list[str] | None = None) -> Doubt:
    why = note("doubt_off_hours", file=context.file(role), count=outside, total=total)
    return Doubt(kind=Kind.WRONG_CLOCK, key=f"hours:{role}", why=why, symbols=context.months_of(roots))


def _whole_day(context: CheckContext, each: ProductAtClose) -> tuple[Instant, Instant]:
    opens, closes = context.trading_hours(each)
    return opens, max(closes, each.close) + context.limits.late_print_seconds * SECOND


def _sessions(context: CheckContext, each: ProductAtClose) -> Spans:
    """Return the whole day less its breaks, unless an official has moved the close into one of them."""
    opens, closes = _whole_day(context, each)
    sessions = context.rules.sessions(each.product, context.day.date, each.declared_early)
    breaks = [(before[1], after[0]) for before, after in pairwise(sessions)]
    if any(start < each.close < end for start, end in breaks):
        return [(opens, closes)]
    ends = [start + context.limits.late_print_seconds * SECOND for start, _end in breaks]
    return list(zip([opens, *(end for _start, end in breaks)], [*ends, closes], strict=True))


def _count_outside(times: pl.Series, hours: Spans, shift: int = 0) -> int:
    inside = sum(bisect_right(times, end - shift) - bisect_left(times, start - shift) for start, end in hours)
    return len(times) - inside


def _count_all_outside(times: dict[str, pl.Series], hours: dict[str, Spans], shift: int = 0) -> int:
    return sum(_count_outside(own, hours[root], shift) for root, own in times.items())


def _is_many(context: CheckContext, outside: int, total: int) -> bool:
    limits = context.limits
    return outside * 100 > total * limits.stray_percent and (outside > limits.stray_trades or 2 * outside >= total)
