"""Compares the correlation of two price series with its minimum, in exact arithmetic."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.calendars import ONE_DAY
from mxconsole.market.symbols import Month
from mxconsole.procedures.explanation import Note, check, note
from mxconsole.rulebook.schema import Checks, RelatedPositions

# The longest usual gap between two prices is a long weekend, or a week and a holiday.
_GAP_DAYS = {"daily": 4, "weekly": 8}


class PricePair(NamedTuple):
    day: date
    futures: Decimal
    other: Decimal


def signed_r_squared(pairs: Sequence[PricePair]) -> Fraction:
    """Return R squared with the sign of R. Unlike R, it is rational, and so can be compared exactly."""
    xs, ys = [Fraction(pair.futures) for pair in pairs], [Fraction(pair.other) for pair in pairs]

    def comoment(first: list[Fraction], second: list[Fraction]) -> Fraction:
        return Fraction(len(pairs) * sum(a * b for a, b in zip(first, second, strict=True)) - sum(first) * sum(second))

    spread = comoment(xs, xs) * comoment(ys, ys)
    if not spread:
        raise InputError(_("A correlation needs two series whose prices vary."), field="series")
    return comoment(xs, ys) * abs(comoment(xs, ys)) / spread


def correlation_checks(
    policy: RelatedPositions, minimum: Decimal, figure: Decimal | None, series: Sequence[PricePair], section: str
) -> Iterator[Note]:
    if figure is not None and not -1 <= figure <= 1:
        raise InputError(_("A correlation lies between -1 and 1."), field="correlation")
    holds = None if figure is None else figure >= minimum
    if series:
        exact, as_r = signed_r_squared(series), policy.correlation == "r"
        holds = exact >= Fraction(minimum) ** (2 if as_r else 1)
        size = Decimal(abs(exact.numerator)) / exact.denominator
        figure = round((size.sqrt() if as_r else size) * (-1 if exact < 0 else 1), 6)
    yield note("correlation", check(holds), section, measure=policy.correlation, value=figure, minimum=minimum)
    if series:
        yield _period_check(policy, sorted(pair.day for pair in series), section)


def _period_check(policy: RelatedPositions, days: list[date], section: str) -> Note:
    gap = median((later - earlier).days for earlier, later in pairwise(days))
    frequency = next((name for name, longest in _GAP_DAYS.items() if gap <= longest), None)
    if frequency is None:
        return note("series_too_sparse", "failed", section)
    months = policy.daily_months if frequency == "daily" else policy.weekly_months
    due = Month.of(days[0]).plus(months).first_day + (days[0].day - 1) * ONE_DAY
    holds = (due - days[-1]).days <= _GAP_DAYS[frequency]
    values = {"count": len(days), "frequency": frequency, "first": days[0], "last": days[-1], "months": months}
    return note("series_period", check(holds), section, **values)


def series_doubts(checks: Checks | None, series: Sequence[PricePair], day: date) -> Iterator[Note]:
    """Yield a question if the series do not end shortly before the day, or are identical.

    The rules do not say how recent the prices must be, so neither is a breach.
    """
    if series and checks and checks.series_age_days:
        last = max(pair.day for pair in series)
        if not 0 <= (day - last).days <= checks.series_age_days:
            yield note("series_of_another_time", "asked", last=last, day=day)
        if all(pair.futures == pair.other for pair in series):
            yield note("series_are_one", "asked")
