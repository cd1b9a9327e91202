"""Describes the exchange whose clock, holidays and currency the console goes by.

Like the language, one venue is current at a time, and the worker threads share it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, time
from zoneinfo import ZoneInfo

from mxconsole.market.calendars import Calendar, market_holidays


@dataclass(frozen=True, kw_only=True, eq=False)
class Venue:
    name: str
    zone: ZoneInfo
    calendar: str
    currency: str
    # This is None where a trading date is a calendar date.
    next_date_starts: time | None = None
    # The rulebook adds these days to the calendar's holidays (true), or takes them away (false).
    holidays: tuple[tuple[date, bool], ...] = ()
    # An earlier hour than this belongs to the night session that began on the previous business day.
    night_ends: time = time.min
    # If true, Monday's trading opens on Sunday evening, and not on Friday evening.
    opens_on_the_eve: bool = False

    @property
    def is_the_bourse(self) -> bool:
        return self is BOURSE

    @property
    def city(self) -> str:
        """Return the name of the city whose time the venue keeps."""
        return "Montréal" if self.is_the_bourse else self.zone.key.rpartition("/")[2].replace("_", " ")

    @property
    def business_days(self) -> Calendar:
        return Calendar(lambda day: dict(self.holidays).get(day, day in market_holidays(self.calendar, day.year)))

    def is_same_exchange(self, other: "Venue") -> bool:
        """Tell whether two venues are one exchange, whose hours or holidays may differ between editions."""
        return (self.name, self.zone.key, self.is_the_bourse) == (other.name, other.zone.key, other.is_the_bourse)


BOURSE = Venue(
    name="Bourse de Montréal",
    zone=ZoneInfo("America/Toronto"),
    calendar="XTSE",
    currency="CAD",
    next_date_starts=time(19, 30),
    opens_on_the_eve=True,
)

_current = BOURSE
_thread_override: ContextVar[Venue | None] = ContextVar("venue", default=None)


def venue() -> Venue:
    return _thread_override.get() or _current


def set_venue(chosen: Venue) -> None:
    global _current
    _current = chosen


@contextmanager
def at_venue(chosen: Venue) -> Iterator[None]:
    """Work at another venue in this thread alone. Other threads go on at the current one."""
    token = _thread_override.set(chosen)
    try:
        yield
    finally:
        _thread_override.reset(token)
