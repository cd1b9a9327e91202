"""Averages or compounds an overnight rate over a contract's period, in exact arithmetic."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.calendars import ONE_DAY, WEDNESDAY, Calendar, third_weekday
from mxconsole.market.symbols import Month
from mxconsole.procedures.explanation import Note, note
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Checks

_PERCENT_DAYS = 100 * 365
_MISSING_DAYS_NAMED = 25


class Span(NamedTuple):
    """Holds one business day's rate, and the number of the period's calendar days for which it stands."""

    day: date
    rate: Decimal
    days: int


def period(rules: Rules, product: Product, kind: str, month: Month) -> tuple[date, date]:
    """Return the first and last calendar days of the period whose rates settle a contract month."""
    if kind == "announcements":
        last = rules.last_trading_day(product, month)
        earlier = [day for day in rules.announcements if last and day < last]
        if last is None or not earlier:
            raise InputError(
                _("The rulebook lacks this period's announcement dates: add them, or give the first and last day."),
                field="start",
            )
        return earlier[-1] + ONE_DAY, last
    if kind == "imm_quarter":
        return third_weekday(month, WEDNESDAY), third_weekday(month.plus(3), WEDNESDAY) - ONE_DAY
    first, after = month.first_day, month.plus(1).first_day
    if kind == "business_month":
        first, after = map(rules.calendar(product).on_or_after, (first, after))
    return first, after - ONE_DAY


def spans(rates: Mapping[date, Decimal], calendar: Calendar, first: date, last: date) -> list[Span]:
    weights = Counter(calendar.on_or_before(first + timedelta(days=n)) for n in range((last - first).days + 1))
    if missing := [str(day) for day in weights if day not in rates]:
        days = ", ".join(missing[:_MISSING_DAYS_NAMED]) + ("…" if len(missing) > _MISSING_DAYS_NAMED else "")
        raise InputError(_("The file has no rate for these business days: {days}").format(days=days), field="rates")
    return [Span(day, rates[day], days) for day, days in weights.items()]


def mean(rates: list[Span]) -> Fraction:
    return Fraction(sum(span.rate * span.days for span in rates)) / sum(span.days for span in rates)


def compounded(rates: list[Span]) -> Fraction:
    growth = math.prod((1 + Fraction(span.rate) * span.days / _PERCENT_DAYS for span in rates), start=Fraction(1))
    return (growth - 1) * _PERCENT_DAYS / sum(span.days for span in rates)


def require_a_rate(checks: Checks | None, rate: Decimal, field: str = "") -> Decimal:
    if checks and not checks.lowest_rate <= rate <= checks.highest_rate:
        message = _("{rate} is not a rate: give it in percent, from {low} to {high}.")
        raise InputError(message.format(rate=rate, low=checks.lowest_rate, high=checks.highest_rate), field=field)
    return rate


def odd_rates(checks: Checks | None, rates: list[Span]) -> Iterator[Note]:
    """Question each rate that lies far from the median of the days around it.

    A change of policy lasts, so it moves that median and is not questioned.
    """
    for place, span in enumerate(rates):
        first = min(max(place - 1, 0), max(len(rates) - 3, 0))
        around = median(each.rate for each in rates[first : first + 3])
        if checks and abs(span.rate - around) > checks.rate_jump:
            yield note("odd_rate", "asked", day=span.day, rate=span.rate, other=around)


def near_zero_rates(checks: Checks | None, rates: Sequence[Decimal]) -> Iterator[Note]:
    """Question rates close to zero, which may be blanks that became zeros, or fractions in place of percentages."""
    if checks and checks.least_rate and (tiny := [rate for rate in rates if abs(rate) < checks.least_rate]):
        yield note("tiny_rate", "asked", rate=tiny[0], count=len(tiny))
