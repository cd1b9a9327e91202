"""Which one trading date a day's tapes are of."""

from collections.abc import Callable
from datetime import date

from mxconsole.errors import InputError, Problem
from mxconsole.files.tape import Tape
from mxconsole.language import _
from mxconsole.market.times import date_of


class DateNeededError(InputError):
    """The data does not say which one day is meant. `dates` are those that it has."""

    def __init__(self, dates: list[date], *problems: Problem) -> None:
        super().__init__(*problems)
        self.dates = dates


def trading_date(trades: Tape, orders: Callable[[], Tape | None], asked: date | None) -> date | None:
    """The orders are waited for only if the trades do not say."""
    traded = sorted(set(map(date_of, trades.moments(asked))))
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
    day = max(map(date_of, orders.moments(None)), default=None) if orders else None
    return None if trades.has_year_last and not trades.date_order(day) else day
