"""Instants, Montréal time and the clock."""

import time as system_time
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import TypeAlias
from zoneinfo import ZoneInfo

from mxconsole.market.prices import from_scaled

# Nanoseconds since 1970 UTC: exact, and untouched by midnight, daylight saving or the workstation's zone.
Instant: TypeAlias = int
Clock: TypeAlias = Callable[[], Instant]

MONTREAL = ZoneInfo("America/Toronto")
# Those in which a desk's files are likely to be, the likeliest first.
ZONES = ("America/Toronto", "UTC", "America/Chicago", "America/Edmonton", "America/Vancouver", "America/Halifax",
         "Europe/London", "Europe/Paris", "Asia/Singapore", "Asia/Tokyo", "Asia/Kolkata")  # fmt: skip
UTC_ZONE = ZoneInfo("UTC")
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
PRE_OPENING = time(19, 30)
_EVENINGS_SINCE = date(2021, 9, 1)
system_clock: Clock = system_time.time_ns

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def clock_from(start: Instant) -> Clock:
    """A clock that reads `start` now, and runs on."""
    offset = start - system_clock()
    return lambda: system_clock() + offset


def instant_of(moment: datetime) -> Instant:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def at(day: date, clock_time: time) -> Instant:
    return instant_of(datetime.combine(day, clock_time, MONTREAL))


def has_an_evening(day: date) -> bool:
    """Whether the next trading date opens on the evening of this one, which it does from Sunday to Thursday."""
    return day >= _EVENINGS_SINCE and day.isoweekday() not in (5, 6)


def is_in_the_evening(instant: Instant) -> bool:
    """Tell whether it is at an hour that belongs to the next trading date, in the years of evening sessions."""
    moment = in_montreal(instant)
    return moment.time() >= PRE_OPENING and moment.date() >= _EVENINGS_SINCE


def day_bounds(day: date) -> tuple[Instant, Instant]:
    """The first instant of a trading date, and the first of the next."""
    return _end_of(day - timedelta(days=1)), _end_of(day)


@lru_cache
def _end_of(day: date) -> Instant:
    return at(day, PRE_OPENING) if has_an_evening(day) else at(day + timedelta(days=1), time())


def trading_date_of(instant: Instant) -> date:
    day = date_of(instant)
    return day if instant < _end_of(day) else day + timedelta(days=1)


def in_montreal(instant: Instant) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant // 1000)).astimezone(MONTREAL)


def date_of(instant: Instant) -> date:
    return in_montreal(instant).date()


def iso(instant: Instant) -> str:
    """ISO 8601 in Montréal time, with the offset and every digit that the instant has."""
    whole = in_montreal(instant).isoformat(timespec="seconds")
    digits = f"{instant % SECOND:09}".rstrip("0")
    return whole[:19] + (f".{digits:0<3}" if digits else "") + whole[19:]


def clock_text(instant: Instant) -> str:
    return iso(instant)[11:-6]


def seconds(nanoseconds: int) -> Decimal:
    return from_scaled(nanoseconds)
