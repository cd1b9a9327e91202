"""Options on futures: Black's model, the intrinsic value and the underlying."""

import math
from decimal import Decimal
from functools import cache
from statistics import NormalDist

from mxconsole.market.events import Listing
from mxconsole.market.symbols import Contract, Month
from mxconsole.rulebook.products import Product

PAR = 100
DAYS_A_YEAR = 365
_normal = NormalDist().cdf


def black(is_call: bool, forward: float, strike: float, volatility: float, years: float, rate: float) -> float:
    sign, deviation = (1 if is_call else -1), volatility * math.sqrt(years)
    discount = math.exp(-rate * years)
    if deviation == 0:
        return discount * max(sign * (forward - strike), 0)
    d1 = math.log(forward / strike) / deviation + deviation / 2
    return max(discount * sign * (forward * _normal(sign * d1) - strike * _normal(sign * (d1 - deviation))), 0)


def intrinsic_value(series: Contract, underlying_price: Decimal) -> Decimal:
    return max((underlying_price - series.strike) * (1 if series.right == "C" else -1), Decimal(0))


def underlying_of(product: Product, series: Contract, listing: Listing) -> str:
    """The listed underlying, else the quarterly future of the option's month or the next."""
    return listing.underlying or product.underlying + _quarterly_code(series.month)


@cache
def _quarterly_code(month: Month) -> str:
    return month.plus(-month.month % 3).code
