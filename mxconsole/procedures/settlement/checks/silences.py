"""Finds a file, a busy product or a busy month that falls silent before its close for far longer than its pace."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.halts import Halt, halted_time
from mxconsole.market.times import HOUR, MINUTE, SECOND, iso
from mxconsole.procedures.settlement.checks.context import CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.gaps import Basis, Gap, Scope, Span, scope_of

# A market quickens and slows through the day, so its pace at a given moment is that of its latest pauses.
_LATEST_PAUSES = 100
_MOST_HOURS_SHIFTED = 3


class Silence(NamedTuple):
    """Describes a pause between two rows, with all figures in seconds. `next_row` is None if no other row comes."""

    last_row: int
    next_row: int | None
    longest_usual_pause: int


def silences(context: CheckContext) -> Iterator[Gap]:
    """Look for a silence in each file as a whole, then in each product, then in each month of a future."""
    for role in context.logs:
        yield from _file_silences(context, role, context.products)
        # A halt of any product slows the whole file, and excuses its pause. The other products must still answer.
        never_halted = {root: each for root, each in context.products.items() if not each.halts}
        if len(never_halted) < len(context.products):
            yield from _file_silences(context, role, never_halted)
        for root, each in context.products.items():
            seconds = context.active_seconds(role, root)
            if silence := _silence(context, seconds, each, context.limits.busy_seconds, each.halts):
                yield _gap(role, scope_of(context, [root]), silence, each)
            if role is Role.TRADES and each.has_closed and not each.product.is_option:
                yield from _month_silences(context, each)


def _file_silences(context: CheckContext, role: Role, products: dict[str, ProductAtClose]) -> Iterator[Gap]:
    for closing in sorted({each.close: each for each in products.values()}.values(), key=lambda e: e.close):
        still_trading = {root: each for root, each in products.items() if each.close >= closing.close}
        seconds = _pooled_seconds(context, role, still_trading, closing)
        halts = [halt for each in still_trading.values() for halt in each.halts]
        silence = _silence(context, seconds, closing, context.limits.least_pauses, halts)
        if silence is None or _has_other_rows(context, role, silence, closing):
            continue
        # It touches each product that was still trading, unless the rows resume long before that product's close.
        start, end = silence.last_row * SECOND, (silence.next_row or math.inf) * SECOND
        touched = [root for root, each in products.items() if start < each.until < end + context.watched]
        gap = _gap(role, scope_of(context, touched), silence, closing)
        if closing.has_closed and (hours := _hours_before_the_market_ends(context, role, silence)):
            everything = scope_of(context, list(context.products))
            evidence = {**gap.evidence, "hours": hours}
            gap = replace(gap, scope=everything, basis=Basis.WHOLE_HOURS, evidence=evidence, may_be_shifted=True)
        yield gap


def _pooled_seconds(context: CheckContext, role: Role, roots: Iterable[str], closing: ProductAtClose) -> pl.Series:
    """Pool the seconds of these products: enough to show the pace at that close, and the first after it."""
    parts = []
    for root in roots:
        seconds = context.active_seconds(role, root)
        start = bisect_left(seconds, (closing.until - context.pace_window) // SECOND) - _LATEST_PAUSES - 1
        parts.append(seconds[max(start, 0) : bisect_right(seconds, closing.until // SECOND) + 1])
    return pl.concat(parts).unique().sort()


def _has_other_rows(context: CheckContext, role: Role, silence: Silence, closing: ProductAtClose) -> bool:
    """Tell whether the file goes on, in products that closed earlier, into the second half of that silence."""
    start, end = silence.last_row, closing.until // SECOND
    end = min(silence.next_row or end, end)
    others = (context.active_seconds(role, root) for root in context.products)
    return any(bisect_right(seconds, (start + end) // 2) < bisect_left(seconds, end) for seconds in others)


def _month_silences(context: CheckContext, each: ProductAtClose) -> Iterator[Gap]:
    """Find the months that fall silent.

    Trading moves between months, so one counts only if it never resumes, and only after a longer pause.
    """
    for symbol in each.months:
        seconds = context.active_seconds(Role.TRADES, symbol)
        silence = _silence(context, seconds, each, context.limits.busy_seconds, each.halts)
        if silence is None or silence.next_row or context.has_stopped_trading(each, symbol):
            continue
        last_row = silence.last_row * SECOND
        length = each.close - last_row - halted_time(each.halts, last_row, each.close)
        if length // SECOND > context.limits.silence_factor * silence.longest_usual_pause:
            yield _gap(Role.TRADES, Scope((symbol,), each.months), silence, each)


def _silence(
    context: CheckContext, seconds: pl.Series, each: ProductAtClose, least_pauses: int, halts: Sequence[Halt]
) -> Silence | None:
    """Return the latest pause in the watched minutes that is far longer than those before it in the same session.

    A pause is judged only if `least_pauses` others came before it, since fewer show no pace.
    """
    if len(seconds) <= least_pauses:
        return None
    opens, closes = context.closing_session(each)
    if each.until > closes + context.watched:
        return None
    first, after = bisect_left(seconds, opens // SECOND), bisect_right(seconds, each.until // SECOND)
    # Rows that end for good may have done so in an earlier session, which then gives the pace.
    if each.has_closed and first == len(seconds):
        first = 0
    # Before the close, only a feed that is silent now matters.
    watched = bisect_left(seconds, (each.until - context.watched) // SECOND) if each.has_closed else after
    watched = max(watched - 1, first)
    paced = bisect_left(seconds, (each.until - context.pace_window) // SECOND)
    start = max(min(watched - max(_LATEST_PAUSES, least_pauses), paced), first)
    moments = pl.concat([seconds[start:after], pl.Series("time", [min(each.until, closes) // SECOND])])
    pauses, limits = _without_halts(moments, halts).diff()[1:], context.limits
    shortest_stop = limits.least_stop_seconds or limits.least_silence_seconds
    for place in reversed((pauses >= min(shortest_stop, limits.least_silence_seconds)).arg_true().to_list()):
        if place < max(watched - start, least_pauses):
            break
        next_row = seconds[start + place + 1] if start + place + 1 < len(seconds) else None
        if pauses[place] < (shortest_stop if next_row is None and each.has_closed else limits.least_silence_seconds):
            continue
        # Of many pauses, one is long by chance. The pause that runs to the close is only one, so less is needed.
        if place == len(pauses) - 1 and each.has_closed:
            factor, compared = limits.stop_factor, pauses[:place].tail(_LATEST_PAUSES)
        else:
            factor, compared = limits.silence_factor, pauses[:place]
        if pauses[place] > factor * (usual := cast(int, compared.max())):
            return Silence(moments[place], next_row, usual)
    return None


def _without_halts(moments: pl.Series, halts: Sequence[Halt]) -> pl.Series:
    """Read the seconds on a clock that stops during a halt, so that only the rest of a pause is judged."""
    read, counted_until = moments, 0
    for halt in sorted(halts, key=lambda halt: halt.start):
        start, end = max(halt.start // SECOND, counted_until), halt.end // SECOND
        if start < end:
            read, counted_until = read - (moments.clip(start, end) - start), end
    return read


def _gap(role: Role, scope: Scope, silence: Silence, each: ProductAtClose) -> Gap:
    last_row = silence.last_row * SECOND
    end = None if silence.next_row is None else silence.next_row * SECOND
    if not each.has_closed:
        basis = Basis.STALL
    elif end is not None and end <= each.close:
        basis = Basis.SILENCE
    else:
        basis = Basis.STOP
    length = min(end or each.until, each.until) - last_row
    return Gap(
        scope=scope,
        role=role,
        span=Span(last_row + SECOND, end),
        basis=basis,
        evidence={"start": iso(last_row), "length": length // SECOND, "usual": silence.longest_usual_pause},
        may_be_shifted=basis is Basis.STALL and _whole_hours(length, silence) > 0,
    )


def _hours_before_the_market_ends(context: CheckContext, role: Role, silence: Silence) -> int:
    """Return the whole hours by which a file ends too soon, as one in a zone further west would, or else 0."""
    if silence.next_row is not None:
        return 0
    trading_hours = [context.trading_hours(each) for each in context.products.values()]
    ends = [max(each.close for each in context.products.values())]
    # Trading may go on after the last close. A file that also starts too soon is measured against that.
    if context.tapes[role]["time"][0] < min(opens for opens, _closes in trading_hours):
        ends.append(max(closes for _opens, closes in trading_hours))
    found = (_whole_hours(end - silence.last_row * SECOND, silence) for end in ends)
    return next((hours for hours in found if 0 < hours <= _MOST_HOURS_SHIFTED), 0)


def _whole_hours(length: int, silence: Silence) -> int:
    """Return the hours in a length of time if it is a whole number of them, give or take a usual pause, or else 0."""
    hours, rest = divmod(length + MINUTE, HOUR)
    return hours if rest <= 2 * MINUTE + 2 * silence.longest_usual_pause * SECOND else 0
