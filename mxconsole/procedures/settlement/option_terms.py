"""What Black's model needs for the series of a month, and the volatility that a price implies."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from mxconsole.market.events import Basis
from mxconsole.market.symbols import Contract
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.model import Volatility
from mxconsole.procedures.settlement.options import DAYS_A_YEAR, PAR, black

_HIGHEST_VOLATILITY, _HALVINGS = 10.0, 32


class Terms(NamedTuple):
    """`rate` is in percent, and None while `rate_month` is missing or unsettled."""

    underlying: str
    forward: Decimal
    days: int
    rate_month: str | None
    rate: Decimal | None


class Model:
    """Black's model on given terms, for any strike. On the basis of the rate, a call is a put on 100 less the price."""

    def __init__(self, terms: Terms, basis: Basis) -> None:
        self._on_rate = basis == Basis.RATE
        self._level = float(PAR - terms.forward if self._on_rate else terms.forward)
        self._years, self._rate = terms.days / DAYS_A_YEAR, float((terms.rate or Decimal(0)) / 100)
        self._can_run = self._level > 0 and terms.days > 0 and terms.rate is not None and -PAR < terms.rate < PAR

    def covers(self, series: Contract) -> bool:
        return self._can_run and (series.strike < PAR if self._on_rate else series.strike_as_float > 0.0)

    def value(self, series: Contract, volatility: float) -> float:
        strike = float(PAR - series.strike) if self._on_rate else series.strike_as_float
        return black((series.right == "C") != self._on_rate, self._level, strike, volatility, self._years, self._rate)

    def implied(self, series: Contract, price: Decimal, tick: Decimal) -> float | None:
        """None where the price has under a tick of time value, and so fits almost any volatility."""
        low, high, wanted = 0.0, _HIGHEST_VOLATILITY, float(price)
        if not self.covers(series) or not self.value(series, low) + float(tick) <= wanted < self.value(series, high):
            return None
        for _halving in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.value(series, middle) < wanted else (low, middle)
        return high


@dataclass(frozen=True)
class SeriesGroup:
    """The series of one month that are listed alike. What they share is worked out once, for there are hundreds."""

    symbols: list[str]
    underlying: str
    forward: Decimal | None
    expiry: date | None
    volatility: Volatility | None
    # Or the note that says what is lacking.
    terms: Terms | Note
