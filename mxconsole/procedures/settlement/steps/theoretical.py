"""An option's price by Black's model."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Literal

from mxconsole.market.events import Basis, Listing
from mxconsole.market.prices import approximate, trimmed
from mxconsole.market.symbols import Contract, contract
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.model import Volatility
from mxconsole.procedures.settlement.options import DAYS_A_YEAR, PAR, black, intrinsic_value, underlying_of
from mxconsole.procedures.settlement.steps.base import Attempt, Step


class Theoretical(Step):
    does: Literal["theoretical"]

    def attempt(self, close: Close, symbol: str) -> Attempt:
        series, related = contract(symbol), close.decisions.related
        underlying = underlying_of(close.product, series, close.market.listings[symbol])
        forward, expiry = related.get(underlying), _expiry(close, series)
        if forward is None:
            return Attempt(note("waits_for" if underlying in related else "no_underlying", symbol=underlying))
        if expiry is None:
            return Attempt(note("no_expiry"))
        days = (expiry - close.market.day).days
        if days < 0:
            return Attempt(note("option_expired", expiry=expiry))
        if days == 0:
            value = intrinsic_value(series, forward)
            return Attempt(
                note("intrinsic", underlying=underlying, forward=forward, value=value),
                Fraction(value),
                by_model=True,
                builds_on=(underlying,),
            )

        volatility = _volatility(close, series)
        if volatility is None:
            return Attempt(note("no_volatility", month=series.month_symbol))
        rate_months = [other for other in related if contract(other).root == close.product.rate_from]
        if not rate_months:
            return Attempt(note("no_rate", root=close.product.rate_from))
        rate_month = min(rate_months, key=contract)
        if (rate_price := related[rate_month]) is None:
            return Attempt(note("waits_for", symbol=rate_month))
        on_rate = volatility.basis == Basis.RATE
        level, strike = (PAR - forward, PAR - series.strike) if on_rate else (forward, series.strike)
        if level <= 0 or strike <= 0 or not 0 < rate_price < 2 * PAR:
            return Attempt(note("model_out_of_domain"))
        rate = PAR - rate_price
        is_call = (series.right == "C") != on_rate
        model = Fraction(
            black(is_call, float(level), float(strike), float(volatility.value), days / DAYS_A_YEAR, float(rate / 100))
        )
        why = note(
            "theoretical",
            underlying=underlying,
            forward=forward,
            volatility=(volatility.value * 100).normalize(),
            basis=volatility.basis,
            days=days,
            rate=rate,
            rate_month=rate_month,
            value=approximate(model),
        )
        return Attempt(why, model, by_model=True, builds_on=(underlying, rate_month))

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        volatility, checks = _volatility(close, contract(symbol)), close.rules.edition.checks
        future = close.rules.product(close.product.underlying)
        most = checks.most_volatility.get(future.asset) if checks and future else None
        if most and volatility and volatility.basis == Basis.PRICE and volatility.value > most:
            yield mark(Mark.ODD_VOLATILITY, volatility=trimmed(volatility.value * 100), most=trimmed(most * 100))


def _same_month(close: Close, series: Contract) -> Iterator[Listing]:
    yield close.market.listings[series.symbol]
    yield from (close.market.listings[other] for other in close.months if contract(other).month == series.month)


def _volatility(close: Close, series: Contract) -> Volatility | None:
    if entered := close.decisions.volatilities.get(series.month_symbol):
        return entered
    own_basis = close.market.listings[series.symbol].volatility_basis
    for listing in _same_month(close, series):
        if listing.volatility is not None:
            return Volatility(listing.volatility, listing.volatility_basis or own_basis or Basis.PRICE)
    return None


def _expiry(close: Close, series: Contract) -> date | None:
    listed = close.market.listings[series.symbol].expiry
    return listed or close.rules.last_trading_day(close.product, series.month)
