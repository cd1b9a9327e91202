"""Whether the rows lie within their products' sessions and, if not, which shift would fit."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate
from typing import TypeAlias
from zoneinfo import ZoneInfo

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import (
    HOUR,
    MINUTE,
    MONTREAL,
    SECOND,
    ZONES,
    Instant,
    at,
    day_bounds,
    instant_of,
    iso,
    trading_date_of,
)
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.activity import trade_times
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene, between

Spans: TypeAlias = list[tuple[Instant, Instant]]


def check_hours(scene: Scene) -> Check:
    timed = {root: each for root, each in scene.products.items() if each.product.sessions}
    traded = trade_times(scene.day)
    times = {root: traded[root] for root in scene.products if root in traded}
    doubts = [*_resting(scene, times), *_of_trades(scene, {r: t for r, t in times.items() if r in timed})]
    doubts += _of_orders(scene, timed)
    doubts = doubts or list(_ahead_of_the_clock(scene))
    if not doubts and not timed.keys() & times.keys():
        return Check("hours", note("hours_unknown", "not_run"))
    return Check("hours", note("hours_fit", "passed"), _as_one(doubts))


def shifts(scene: Scene, role: Role) -> dict[str, int]:
    """By zone: what reading the file in it would add to its times."""
    return _shifts_from(scene.day.files[role].zone or MONTREAL.key, scene.day.date)


@lru_cache(maxsize=16)
def _shifts_from(own_zone: str, day: date) -> dict[str, int]:
    noon = datetime.combine(day, time(12), ZoneInfo(own_zone))
    moved = {zone: instant_of(noon.replace(tzinfo=ZoneInfo(zone))) - instant_of(noon) for zone in ZONES}
    return {zone: shift for zone, shift in moved.items() if shift}


def shifted_doubt(scene: Scene, role: Role, code: str, zone: str, **evidence: object) -> Doubt:
    """A file whose times carry a zone of their own cannot be read in another."""
    can_be_read_so = bool(scene.day.files[role].zone)
    hours = Decimal(shifts(scene, role)[zone]) / HOUR
    why = note(code, file=scene.file(role), zone=zone, hours=hours, **evidence)
    return Doubt(
        key=f"hours:{role}:{zone}",
        why=why,
        symbols=scene.months_of(),
        zone=zone if can_be_read_so else "",
        files=(role,),
    )


def _as_one(doubts: list[Doubt]) -> tuple[Doubt, ...]:
    """Two files in the same wrong zone have one cause and one remedy."""
    shifted = [doubt for doubt in doubts if doubt.zone]
    if len(shifted) < 2 or shifted[0].zone != shifted[1].zone:
        return tuple(doubts)
    both = replace(shifted[0], files=shifted[0].files + shifted[1].files)
    return (both, *(doubt for doubt in doubts if not doubt.zone))


def _resting(scene: Scene, times: dict[str, pl.Series]) -> Iterator[Doubt]:
    day = scene.day.date
    roots = [root for root, each in scene.products.items() if not scene.rules.calendar(each.product).is_open(day)]
    if roots:
        trades = sum(len(times[root]) for root in roots if root in times)
        why = note("doubt_holiday", file=scene.file(Role.TRADES), roots=", ".join(roots), day=day, count=trades)
        yield Doubt(key="hours:holiday", why=why, symbols=scene.months_of(roots))


def _spans(scene: Scene, root: str, with_breaks: bool) -> Spans:
    each, late = scene.products[root], scene.limits.late_print_seconds * SECOND
    opens, closes = scene.rules.trading_hours(each.product, scene.day.date, each.declared_early)
    sessions = scene.rules.sessions(each.product, scene.day.date, each.declared_early)
    starts, ends = [opens, *(s[0] for s in sessions[1:])], [*(s[1] for s in sessions[:-1]), max(closes, each.close)]
    # A close that an official moved may lie in a break.
    if not with_breaks or any(end < each.close < start for end, start in zip(ends, starts[1:], strict=False)):
        return [(opens, ends[-1] + late)]
    return [(start, end + late) for start, end in zip(starts, ends, strict=True)]


def _outside(times: pl.Series, spans: Spans, shift: int = 0) -> int:
    return len(times) - sum(
        bisect_right(times, end - shift) - bisect_left(times, start - shift) for start, end in spans
    )


def _is_many(scene: Scene, outside: int, total: int) -> bool:
    limits = scene.limits
    return outside * 100 > total * limits.stray_percent and (outside > limits.stray_trades or 2 * outside >= total)


def _of_trades(scene: Scene, times: dict[str, pl.Series]) -> Iterator[Doubt]:
    """Most products' breaks are only a reading, so trades in them count only if a shift explains them."""
    whole, broken = ({root: _spans(scene, root, with_breaks) for root in times} for with_breaks in (False, True))
    total, file = sum(map(len, times.values())), scene.file(Role.TRADES)

    by_root = {root: _outside(times[root], whole[root]) for root in times}
    roots, outside = [root for root in times if _is_many(scene, by_root[root], len(times[root]))], sum(by_root.values())
    in_breaks = sum(_outside(times[root], broken[root]) for root in times) - outside
    if not roots and not _is_many(scene, outside, total) and in_breaks <= scene.limits.stray_trades:
        return
    spans = broken if not roots else whole
    evidence = {"count": outside if roots else outside + in_breaks, "total": total}
    fitting = {
        zone: shift
        for zone, shift in shifts(scene, Role.TRADES).items()
        if all(
            10 * count < evidence["count"]
            for count in accumulate(_outside(times[root], spans[root], shift) for root in times)
        )
    }
    at_close = _near_the_closes(scene, times, 0)
    if at_close and evidence["count"] <= scene.limits.stray_trades:  # too few to move trades away from their close
        fitting = {zone: shift for zone, shift in fitting.items() if _near_the_closes(scene, times, shift) > at_close}
    if not roots and not _is_many(scene, outside, total):  # only the breaks speak for a zone
        fitting = {zone: shift for zone, shift in fitting.items() if at_close or _ends_on_time(scene, times, shift)}
    if fitting:
        zone = max(fitting, key=lambda zone: _near_the_closes(scene, times, fitting[zone]))
        yield shifted_doubt(scene, Role.TRADES, "doubt_shifted_trades", zone, **evidence)
    elif roots or _is_many(scene, outside, total):
        afternoons = {root: _as_afternoon(scene, each) for root, each in times.items()}
        is_twelve_hour = not any(_outside(afternoons[root], whole[root]) for root in times)
        is_whole_file = is_twelve_hour or _is_many(scene, outside, total)
        code = "doubt_twelve_hours" if is_twelve_hour else "doubt_outside_hours"
        why = note(code, file=file, roots=", ".join(roots or times), count=outside, total=total)
        yield Doubt(key=f"hours:trades:{code}", why=why, symbols=scene.months_of(None if is_whole_file else roots))


def _ends_on_time(scene: Scene, times: dict[str, pl.Series], shift: int) -> bool:
    """Whether the shifted file would reach its last close or, before that close, the present and no further."""
    last: Instant = max(each[-1] for each in times.values()) + shift
    close = max(scene.products[root].close for root in times)
    if trading_date_of(scene.now) == scene.day.date and scene.now < close:
        return abs(last - scene.now) <= scene.watched
    return last >= close - scene.watched


def _near_the_closes(scene: Scene, times: dict[str, pl.Series], shift: int) -> int:
    closing = {root: [(scene.products[root].close - scene.watched, scene.products[root].close)] for root in times}
    return sum(len(each) - _outside(each, closing[root], shift) for root, each in times.items())


def _as_afternoon(scene: Scene, times: pl.Series) -> pl.Series:
    if times[0] > at(scene.day.date, time(5)):
        return times
    is_early = times.is_between(at(scene.day.date, time(1)), at(scene.day.date, time(5)))
    return (times + is_early.cast(pl.Int64) * 12 * HOUR).sort()


def _of_orders(scene: Scene, timed: dict[str, ProductAtClose]) -> Iterator[Doubt]:
    """Orders come before the opening and go after the close, so only new ones well outside the day count."""
    if Role.ORDERS not in scene.tapes or not timed:
        return
    margin = int(scene.limits.order_margin_minutes * MINUTE)
    hours = [span for root in timed for span in _spans(scene, root, with_breaks=False)]
    spans = [(min(start for start, _end in hours) - margin, max(end for _start, end in hours) + margin)]
    today = between(scene.day.orders, *day_bounds(scene.day.date))
    if not _is_many(scene, _outside(today["time"], spans), min(scene.entered_orders, len(today) // 4)):
        return
    times = today["time"].filter(today["quantity"] > 0)
    outside = _outside(times, spans)
    if not _is_many(scene, outside, len(times)):
        return
    fitting = [
        zone for zone, shift in shifts(scene, Role.ORDERS).items() if 10 * _outside(times, spans, shift) < outside
    ]
    if fitting:
        yield shifted_doubt(scene, Role.ORDERS, "doubt_shifted_orders", fitting[0], count=outside, total=len(times))
    else:
        why = note("doubt_orders_outside_hours", file=scene.file(Role.ORDERS), count=outside, total=len(times))
        yield Doubt(key="hours:orders", why=why, symbols=scene.months_of())


def _ahead_of_the_clock(scene: Scene) -> Iterator[Doubt]:
    """While the day runs, a file in UTC may still lie within the sessions."""
    if trading_date_of(scene.now) != scene.day.date or all(each.close <= scene.now for each in scene.products.values()):
        return
    for role, tape in scene.tapes.items():
        if len(tape) and tape["time"][-1] > scene.now + scene.watched:
            why = note("doubt_future_times", file=scene.file(role), last=iso(tape["time"][-1]), now=iso(scene.now))
            yield Doubt(key=f"hours:{role}:ahead", why=why, symbols=scene.months_of())


def with_lapsed_zones(scene: Scene, hours: Check) -> Check:
    """A file that replaces one of a declared zone may fit the sessions and still be shifted."""
    told = {role for doubt in hours.doubts for role in doubt.files}
    doubts = (
        Doubt(
            key=f"hours:{role}:lapsed:{scene.day.files[role].starts}",
            why=note("doubt_zone_lapsed", file=scene.file(role), zone=zone),
            symbols=scene.months_of(),
            zone=zone,
            files=(role,),
        )
        for role, zone in scene.lapsed_zones.items()
        if role not in told
    )
    return replace(hours, doubts=(*hours.doubts, *doubts))
