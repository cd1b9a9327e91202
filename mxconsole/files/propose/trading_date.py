"""Works out the trading date of a day's tapes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date, time
from statistics import mode

from mxconsole.errors import InputError, Problem
from mxconsole.files.convert.tape import Tape
from mxconsole.files.convert.times import instant_in, with_seconds
from mxconsole.language import _
from mxconsole.market.spellings import date_order_shown_by, is_year_last, names_a_date
from mxconsole.market.times import (
    HOUR,
    Instant,
    date_of,
    day_bounds,
    is_in_the_evening,
    local,
    trading_date_of,
)
from mxconsole.market.venue import venue

_SPILL = 3 * HOUR


class DateNeededError(InputError):
    """The data does not say which one day is meant. `dates` are those that it has."""

    def __init__(self, dates: list[date], *problems: Problem) -> None:
        super().__init__(*problems)
        self.dates = dates


def _moments(tape: Tape, known_day: date | None) -> list[Instant]:
    """List each minute in which the tape has a row that names its date."""
    found, texts = [], tape.distinct("time")
    profile = replace(tape.profile, date_order=tape.table.profile.date_order or date_order_shown_by(texts, known_day))
    for text in filter(names_a_date, map(with_seconds, texts)):
        with suppress(InputError):  # A bad time is reported with its row when the tape is converted.
            found.append(instant_in(text, None, profile))
    return found


def calendar_dates(tape: Tape) -> list[date]:
    return sorted(set(map(date_of, _moments(tape, None))))[:2]


def likeliest_date(tape: Tape) -> date | None:
    return mode(map(trading_date_of, moments)) if (moments := _moments(tape, None)) else None


def trading_date(trades: Tape, orders: Callable[[], Tape | None], asked: date | None) -> date | None:
    """Return the trading date, or refuse trades that do not fit one.

    The orders are awaited only if the trades lack it.
    """
    moments = _moments(trades, asked)
    if "date" in trades.profile.used and not trades.profile.dates and len(set(map(date_of, moments))) == 1:
        # Whether that date's evening is the one before it or the one after is asked, once the date is known.
        moments = [moment for moment in moments if not is_in_the_evening(moment)] or moments
    traded = sorted(set(map(trading_date_of, moments)))
    if asked is None and len(traded) > 1 and _is_one_day(moments):
        return mode(map(trading_date_of, moments))
    listed, name = ", ".join(map(str, traded[:10])), trades.report.name
    if asked is None and len(traded) > 1:
        cause = _("spans several dates ({dates}): give the trading date (--date)").format(dates=listed)
        raise DateNeededError(traded, Problem(cause, name))
    if asked and traded and asked not in traded:
        cause = _("has no trade on {day}, only on {dates}").format(day=asked, dates=listed)
        raise DateNeededError(traded, Problem(cause, name))
    return asked or next(iter(traded), None) or _date_shown_by_orders(trades, orders())


def _date_shown_by_orders(trades: Tape, orders: Tape | None) -> date | None:
    """Return the orders' last trading date, unless the trades have dates such as 02/03/2012 that cannot mean it."""
    day = max(map(trading_date_of, _moments(orders, None)), default=None) if orders else None
    texts = trades.distinct("time")
    return None if any(map(is_year_last, texts)) and not date_order_shown_by(texts, day) else day


def _is_one_day(moments: list[Instant]) -> bool:
    """Tell whether the times belong to one day, and only spill over its bounds.

    Their zone may be wrong, which the check of the hours will say, or some products may close later than most.
    """
    if venue().is_the_bourse:  # Nothing trades there in the two hours before the pre-opening.
        spills = any(time(17, 30) <= local(moment).time() < time(19, 30) for moment in moments)
        return spills and max(moments) - min(moments) < 22 * HOUR
    start, end = day_bounds(mode(map(trading_date_of, moments)))
    return start - _SPILL <= min(moments) and max(moments) < end + _SPILL
