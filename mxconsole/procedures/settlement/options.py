"""Options on futures: Black's model, the intrinsic value and the underlying."""

import math
from decimal import Decimal
from functools import cache

from mxconsole.market.events import Listing
from mxconsole.market.symbols import Contract, Month
from mxconsole.rulebook.products import Product

PAR = 100
DAYS_A_YEAR = 365
_NOTHING = Decimal(0)
_ROOT_OF_TWO = math.sqrt(2)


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


def intrinsic_value(series: Contract, underlying_price: Decimal) -> Decimal:
    value = underlying_price - series.strike if series.right == "C" else series.strike - underlying_price
    return _NOTHING if value < _NOTHING else value


def underlying_of(product: Product, series: Contract, listing: Listing) -> str:
    """The listed underlying, else the quarterly future of the option's month or the next."""
    return listing.underlying or product.underlying + _quarterly_code(series.month)


@cache
def _quarterly_code(month: Month) -> str:
    return month.plus(-month.month % 3).code
