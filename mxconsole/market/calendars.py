"""Counts business days, and looks up holidays."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from mxconsole.market.symbols import Month

ONE_DAY = timedelta(days=1)
WEDNESDAY, FRIDAY, SATURDAY = 2, 4, 5


@dataclass(frozen=True)
class Calendar:
    is_holiday: Callable[[date], bool]

    def is_open(self, day: date) -> bool:
        return day.weekday() < SATURDAY and not self.is_holiday(day)

    def shift(self, day: date, business_days: int) -> date:
        step = ONE_DAY if business_days > 0 else -ONE_DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def on_or_before(self, day: date) -> date:
        return self.shift(day + ONE_DAY, -1)

    def on_or_after(self, day: date) -> date:
        return self.shift(day - ONE_DAY, 1)


def third_weekday(month: Month, weekday: int) -> date:
    return month.first_day + timedelta(days=(weekday - month.first_day.weekday()) % 7 + 14)


def moved_off_weekend(day: date) -> date:
    return day + timedelta(days=7 - day.weekday()) if day.weekday() >= SATURDAY else day


@cache
def market_holidays(code: str, year: int) -> frozenset[date]:
    """List a year's holidays by the code of a market in the `holidays` library, such as XTSE."""
    import holidays

    return frozenset(holidays.financial_holidays(code, years=year))


@cache
def london_holidays(year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.country_holidays("GB", subdiv="ENG", years=year))


LONDON = Calendar(lambda day: day in london_holidays(day.year))
