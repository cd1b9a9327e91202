"""What Black's model needs for one series, and the volatility that a price implies."""

from decimal import Decimal
from typing import NamedTuple

from mxconsole.market.events import Basis
from mxconsole.market.symbols import Contract, contract
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.model import Volatility
from mxconsole.procedures.settlement.options import DAYS_A_YEAR, PAR, black

_HIGHEST_VOLATILITY, _HALVINGS = 10.0, 32


class Terms(NamedTuple):
    """`rate` is in percent, and None while `rate_month` is missing or unsettled."""

    series: Contract
    underlying: str
    forward: Decimal
    days: int
    rate_month: str | None
    rate: Decimal | None

    def can_be_modelled(self, basis: Basis) -> bool:
        forward, strike = self.forward, self.series.strike
        is_positive = max(forward, strike) < PAR if basis == Basis.RATE else min(forward, strike) > 0
        return is_positive and self.days > 0 and self.rate is not None and -PAR < self.rate < PAR

    def value(self, volatility: float, basis: Basis) -> float:
        on_rate = basis == Basis.RATE
        level, strike = (
            (PAR - self.forward, PAR - self.series.strike) if on_rate else (self.forward, self.series.strike)
        )
        is_call, rate = (self.series.right == "C") != on_rate, float((self.rate or Decimal(0)) / 100)
        return black(is_call, float(level), float(strike), volatility, self.days / DAYS_A_YEAR, rate)

    def implied(self, price: Decimal, tick: Decimal, basis: Basis) -> float | None:
        """None where the price has under a tick of time value, and so fits almost any volatility."""
        low, high, wanted = 0.0, _HIGHEST_VOLATILITY, float(price)
        if not self.can_be_modelled(basis) or not self.value(low, basis) + float(tick) <= wanted < self.value(
            high, basis
        ):
            return None
        for _halving in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.value(middle, basis) < wanted else (low, middle)
        return high


def terms_of(close: Close, symbol: str) -> Terms | Note:
    """Or the note that says what is lacking."""
    series, related = contract(symbol), close.decisions.related
    underlying = close.underlying(symbol)
    forward, expiry = related.get(underlying), close.expiry(symbol)
    if forward is None:
        return note("waits_for" if underlying in related else "no_underlying", symbol=underlying)
    if expiry is None:
        return note("no_expiry")
    if expiry < close.market.day:
        return note("option_expired", expiry=expiry)
    return Terms(series, underlying, forward, (expiry - close.market.day).days, close.rate_month, close.rate)


def volatility_of(close: Close, symbol: str) -> Volatility | None:
    """As entered, else the series' own, else the first that its month has."""
    series, own = contract(symbol), close.market.listings[symbol]
    if entered := close.decisions.volatilities.get(series.month_symbol):
        return entered
    listing = own if own.volatility is not None else close.first_with_a_volatility.get(series.month)
    if listing is None or listing.volatility is None:
        return None
    return Volatility(listing.volatility, listing.volatility_basis or own.volatility_basis or Basis.PRICE)
