"""The exchange whose clock, holidays and currency the console goes by.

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
    # None where a trading date is a calendar date.
    next_date_starts: time | None = None
    # The days that the rulebook adds to the calendar's holidays (true) or takes from them (false).
    holidays: tuple[tuple[date, bool], ...] = ()
    # An earlier hour than this belongs to the night session that began on the previous business day.
    night_ends: time = time.min
    # Monday's trading opens on Sunday evening, and not on Friday evening.
    opens_on_the_eve: bool = False

    @property
    def is_the_bourse(self) -> bool:
        return self is BOURSE

    @property
    def city(self) -> str:
        """The name under which its time is shown."""
        return "Montréal" if self.is_the_bourse else self.zone.key.rpartition("/")[2].replace("_", " ")

    @property
    def business_days(self) -> Calendar:
        return Calendar(lambda day: dict(self.holidays).get(day, day in market_holidays(self.calendar, day.year)))

    def is_same_exchange(self, other: "Venue") -> bool:
        """An exchange may change its hours or its holidays from one edition to the next, but not its name or zone."""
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
_borrowed: ContextVar[Venue | None] = ContextVar("venue", default=None)


def venue() -> Venue:
    return _borrowed.get() or _current


def set_venue(chosen: Venue) -> None:
    global _current
    _current = chosen


@contextmanager
def at_venue(chosen: Venue) -> Iterator[None]:
    """Work at another venue in this thread alone. Other threads go on at the current one."""
    token = _borrowed.set(chosen)
    try:
        yield
    finally:
        _borrowed.reset(token)
