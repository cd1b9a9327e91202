"""Converts between instants, trading dates and clock times, in the current venue's zone."""

import time as system_time
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import TypeAlias
from zoneinfo import ZoneInfo

from mxconsole.market.calendars import ONE_DAY
from mxconsole.market.prices import from_scaled
from mxconsole.market.venue import Venue, venue

# An instant is in nanoseconds since 1970 UTC, so midnight, daylight saving and the workstation's zone do not affect it.
Instant: TypeAlias = int
Clock: TypeAlias = Callable[[], Instant]

# A desk's files are likely to be in one of these zones, if not in the venue's own or in UTC.
_OTHER_ZONES = ("America/Toronto", "America/Chicago", "America/Edmonton", "America/Vancouver", "America/Halifax",
                "Europe/London", "Europe/Paris", "Asia/Singapore", "Asia/Tokyo", "Asia/Kolkata")  # fmt: skip
UTC_ZONE = ZoneInfo("UTC")
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
_EVENINGS_SINCE = date(2021, 9, 1)
system_clock: Clock = system_time.time_ns

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def likely_zones() -> tuple[str, ...]:
    """List the zones in which a desk's files are likely to be, the venue's own first."""
    return tuple(dict.fromkeys((venue().zone.key, "UTC", *_OTHER_ZONES)))


def clock_from(start: Instant) -> Clock:
    """Return a clock that reads `start` now, and keeps running."""
    offset = start - system_clock()
    return lambda: system_clock() + offset


def instant_of(moment: datetime) -> Instant:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def at(day: date, clock_time: time) -> Instant:
    """Return the instant of a clock time on a calendar date."""
    return instant_of(datetime.combine(day, clock_time, venue().zone))


def at_in(day: date, clock_time: time) -> Instant:
    """Return the instant of a clock time within a trading date, which may be on an earlier calendar date."""
    return at(calendar_date(day, clock_time), clock_time)


def calendar_date(day: date, clock_time: time) -> date:
    """Return the calendar date on which a trading date has that clock time."""
    here = venue()
    if here.next_date_starts is None or not has_an_evening(day - ONE_DAY):
        return day
    if here.opens_on_the_eve:
        return day - ONE_DAY if clock_time >= here.next_date_starts else day
    if clock_time >= here.next_date_starts:
        return _date_before(here, day)
    return _date_before(here, day) + ONE_DAY if clock_time < here.night_ends else day


def shift_into_trading_date(instant: Instant, day: date) -> timedelta:
    """Return the days by which to move a clock time that was read as of `day`, to put it in that trading date."""
    moment = local(instant)
    if venue().is_the_bourse:  # Only an evening time moves, and only if the day before had an evening session.
        is_late = has_an_evening(day - ONE_DAY) and instant >= at(day, venue().next_date_starts or time.max)
        return -ONE_DAY if is_late else timedelta()
    return calendar_date(day, moment.time()) - moment.date()


def from_trading_date(instant: Instant) -> Instant:
    """Correct an instant that was read from a trading date and a clock time, as if that were its calendar date."""
    if venue().is_the_bourse:
        return instant - 24 * HOUR if is_in_the_evening(instant) else instant
    moment = local(instant)
    return at_in(moment.date(), moment.time()) + instant % 1000


def has_an_evening(day: date) -> bool:
    """Tell whether the evening of this calendar date belongs to a later trading date.

    The Bourse has had evening sessions since September 2021, from Sunday to Thursday.
    """
    if venue().is_the_bourse:
        return day >= _EVENINGS_SINCE and day.isoweekday() not in (5, 6)
    return venue().next_date_starts is not None


def is_in_the_evening(instant: Instant) -> bool:
    """Tell whether an instant's hour belongs to the next trading date, in the years of evening sessions."""
    moment, here = local(instant), venue()
    if here.next_date_starts is None or (here.is_the_bourse and moment.date() < _EVENINGS_SINCE):
        return False
    return moment.time() >= here.next_date_starts


def day_bounds(day: date) -> tuple[Instant, Instant]:
    """Return the first instant of a trading date, and the first instant of the next."""
    here = venue()
    return _end_of(here, _date_before(here, day)), _end_of(here, day)


def trading_date_of(instant: Instant) -> date:
    here, day = venue(), date_of(instant)
    day = day if instant < _end_of(here, day) else day + ONE_DAY
    return here.business_days.on_or_after(day) if _spans_closed_days(here) else day


def _spans_closed_days(here: Venue) -> bool:
    """Tell whether a weekend or a holiday is part of the trading date that follows it."""
    return not here.is_the_bourse and here.next_date_starts is not None


def _date_before(here: Venue, day: date) -> date:
    return here.business_days.shift(day, -1) if _spans_closed_days(here) else day - ONE_DAY


@lru_cache
def _end_of(here: Venue, day: date) -> Instant:
    starts = here.next_date_starts
    return at(day, starts) if starts and has_an_evening(day) else at(day + ONE_DAY, time())


def local(instant: Instant) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant // 1000)).astimezone(venue().zone)


def date_of(instant: Instant) -> date:
    return local(instant).date()


def iso(instant: Instant) -> str:
    """Write an instant in ISO 8601, in the venue's time, with the offset and every digit that the instant has."""
    whole = local(instant).isoformat(timespec="seconds")
    digits = f"{instant % SECOND:09}".rstrip("0")
    return whole[:19] + (f".{digits:0<3}" if digits else "") + whole[19:]


def clock_text(instant: Instant) -> str:
    return iso(instant)[11:-6]


def seconds(nanoseconds: int) -> Decimal:
    return from_scaled(nanoseconds)
