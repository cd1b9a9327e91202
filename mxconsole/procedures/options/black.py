"""Values options by Black's model, and finds an option's intrinsic value and its underlying future."""

import math
from decimal import Decimal
from functools import cache

from mxconsole.market.events import Basis, Listing
from mxconsole.market.symbols import Contract, Month
from mxconsole.rulebook.products import Product

PAR = 100
DAYS_A_YEAR = 365
_NOTHING = Decimal(0)
_ROOT_OF_TWO = math.sqrt(2)
_HIGHEST_VOLATILITY, _HALVINGS = 10.0, 32


def _normal(x: float) -> float:
    return 0.5 * (1.0 + math.erf(x / _ROOT_OF_TWO))


def black(is_call: bool, forward: float, strike: float, volatility: float, years: float, rate: float) -> float:
    sign, deviation = (1.0 if is_call else -1.0), volatility * math.sqrt(years)
    discount = math.exp(-rate * years)
    if deviation == 0.0:
        return discount * max(sign * (forward - strike), 0)
    d1 = math.log(forward / strike) / deviation + deviation / 2.0
    value = discount * sign * (forward * _normal(sign * d1) - strike * _normal(sign * (d1 - deviation)))
    return value if value > 0.0 else 0.0


def discount_factor(days: int, rate: Decimal) -> float:
    """Return today's value of 1 paid in so many days, at a continuous rate in percent."""
    return math.exp(-float(rate / 100) * days / DAYS_A_YEAR)


class Model:
    """Applies Black's model to any strike of one expiry. `rate` is in percent.

    When the basis is the interest rate, a call on the price is valued as a put on 100 less the price.
    """

    def __init__(self, forward: Decimal, days: int, rate: Decimal, basis: Basis = Basis.PRICE) -> None:
        self.forward, self.days, self.rate, self.basis = forward, days, rate, basis
        self._on_rate = basis == Basis.RATE
        self._level = float(PAR - forward if self._on_rate else forward)
        self._years, self._rate = days / DAYS_A_YEAR, float(rate / 100)
        self._can_run = self._level > 0 and days > 0 and -PAR < rate < PAR

    def at(self, forward: Decimal, days_earlier: int = 0) -> "Model":
        """Return the same model as it stood at another price of the underlying."""
        return Model(forward, self.days + days_earlier, self.rate, self.basis)

    def covers(self, series: Contract) -> bool:
        return self._can_run and (series.strike < PAR if self._on_rate else series.strike_as_float > 0.0)

    def is_in_the_money(self, series: Contract) -> bool:
        return intrinsic_value(series, self.forward) > 0

    def value(self, series: Contract, volatility: float) -> float:
        strike = float(PAR - series.strike) if self._on_rate else series.strike_as_float
        return black((series.right == "C") != self._on_rate, self._level, strike, volatility, self._years, self._rate)

    def implied(self, series: Contract, price: Decimal, tick: Decimal) -> float | None:
        """Return the volatility that gives a price. With under a tick of time value, almost any would, so none does."""
        low, high, wanted = 0.0, _HIGHEST_VOLATILITY, float(price)
        if not self.covers(series) or not self.value(series, low) + float(tick) <= wanted < self.value(series, high):
            return None
        for _halving in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.value(series, middle) < wanted else (low, middle)
        return high


def intrinsic_value(series: Contract, underlying_price: Decimal) -> Decimal:
    value = underlying_price - series.strike if series.right == "C" else series.strike - underlying_price
    return _NOTHING if value < _NOTHING else value


def underlying_of(product: Product, series: Contract, listing: Listing) -> str:
    """Return the listed underlying or, failing that, the first quarterly future in or after the option's month."""
    return listing.underlying or product.underlying + _quarterly_code(series.month)


@cache
def _quarterly_code(month: Month) -> str:
    return month.plus(-month.month % 3).code
