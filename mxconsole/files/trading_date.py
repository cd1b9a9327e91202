"""Which one trading date a day's tapes are of."""

from collections.abc import Callable
from datetime import date, time
from statistics import mode

from mxconsole.errors import InputError, Problem
from mxconsole.files.tape import Tape
from mxconsole.language import _
from mxconsole.market.times import HOUR, PRE_OPENING, Instant, in_montreal, trading_date_of


class DateNeededError(InputError):
    """The data does not say which one day is meant. `dates` are those that it has."""

    def __init__(self, dates: list[date], *problems: Problem) -> None:
        super().__init__(*problems)
        self.dates = dates


def trading_date(trades: Tape, orders: Callable[[], Tape | None], asked: date | None) -> date | None:
    """The orders are waited for only if the trades do not say."""
    moments = trades.moments(asked)
    traded = sorted(set(map(trading_date_of, moments)))
    if asked is None and len(traded) == 2 and _is_one_shifted_day(moments):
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
    """Trades dated 02/03/2012 take it only if it is one of their two readings."""
    day = max(map(trading_date_of, orders.moments(None)), default=None) if orders else None
    return None if trades.has_year_last and not trades.date_order(day) else day


def _is_one_shifted_day(moments: list[Instant]) -> bool:
    """Nothing trades in the hours before the pre-opening. The check of the hours will name the zone."""
    spills = any(time(17, 30) <= in_montreal(moment).time() < PRE_OPENING for moment in moments)
    return spills and max(moments) - min(moments) < 22 * HOUR
