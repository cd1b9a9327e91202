"""Options on futures: Black's model and the straddle floor."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import NormalDist

from mxconsole.market.events import Listing
from mxconsole.market.prices import approximate
from mxconsole.market.symbols import Contract, contract, instrument
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import best_orders
from mxconsole.procedures.settlement.close import Attempt, Close
from mxconsole.procedures.settlement.model import Volatility
from mxconsole.rulebook.cascades import Step
from mxconsole.rulebook.products import Product

PAR = 100
DAYS_A_YEAR = 365


def black(is_call: bool, forward: float, strike: float, volatility: float, years: float, rate: float) -> float:
    sign, deviation = (1 if is_call else -1), volatility * math.sqrt(years)
    discount = math.exp(-rate * years)
    if deviation == 0:
        return discount * max(sign * (forward - strike), 0)
    d1 = math.log(forward / strike) / deviation + deviation / 2
    normal = NormalDist().cdf
    return max(discount * sign * (forward * normal(sign * d1) - strike * normal(sign * (d1 - deviation))), 0)


def intrinsic_value(series: Contract, underlying_price: Decimal) -> Decimal:
    return max((underlying_price - series.strike) * (1 if series.right == "C" else -1), Decimal(0))


def underlying_of(product: Product, series: Contract, listing: Listing) -> str:
    """The listed underlying, else the quarterly future of the option's month or the next."""
    return listing.underlying or product.underlying + series.month.plus(-series.month.month % 3).code


def _same_month(close: Close, series: Contract) -> Iterator[Listing]:
    yield close.market.listings[series.symbol]
    yield from (close.market.listings[other] for other in close.months if contract(other).month == series.month)


def _volatility(close: Close, series: Contract) -> Volatility | None:
    if entered := close.decisions.volatilities.get(series.month_symbol):
        return entered
    own_basis = close.market.listings[series.symbol].volatility_basis
    for listing in _same_month(close, series):
        if listing.volatility is not None:
            return Volatility(listing.volatility, listing.volatility_basis or own_basis or "price")
    return None


def _expiry(close: Close, series: Contract) -> date | None:
    listed = close.market.listings[series.symbol].expiry
    return listed or close.rules.last_trading_day(close.product, series.month)


def theoretical(close: Close, symbol: str, _step: Step) -> Attempt:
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
        return Attempt(note("intrinsic", underlying=underlying, forward=forward, value=value), Fraction(value))

    volatility = _volatility(close, series)
    if volatility is None:
        return Attempt(note("no_volatility", month=series.month_symbol))
    rate_months = [other for other in related if contract(other).root == close.product.rate_from]
    if not rate_months:
        return Attempt(note("no_rate", root=close.product.rate_from))
    rate_month = min(rate_months, key=contract)
    if (rate_price := related[rate_month]) is None:
        return Attempt(note("waits_for", symbol=rate_month))
    on_rate = volatility.basis == "rate"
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
    return Attempt(why, model)


def straddle_floors(close: Close, by_model: set[str], section: str) -> Iterator[tuple[str, Note]]:
    """Raise model-priced legs to their straddle's best bid. Yields a note for each leg touched or in doubt."""
    bids: dict[tuple[str, ...], list[tuple[Decimal, str]]] = {}
    for straddle in map(instrument, close.book):
        if straddle.is_straddle:
            legs = tuple(sorted((leg.contract.symbol for leg in straddle.legs), key=contract))
            bids.setdefault(legs, []).extend((o.price, o.id) for o in best_orders(close, straddle.symbol, True))
    for legs, quotes in bids.items():
        if not quotes or any(leg not in close.prices for leg in legs):
            continue
        bid, order_id = max(quotes)
        total = sum(close.prices[leg] for leg in legs)
        movable = [leg for leg in legs if leg in by_model]
        if bid <= total:
            continue
        if not movable:
            yield from ((leg, note("mark_straddle", "failed", section, bid=bid, total=total)) for leg in legs)
            continue
        rounds, gap = divmod(bid - total, sum(map(close.tick, movable)))
        for leg in movable:
            ticks = int(rounds) + (gap > 0)
            gap -= close.tick(leg)
            if ticks:
                close.prices[leg] += ticks * close.tick(leg)
                figures = {"bid": bid, "total": total, "price": close.prices[leg]}
                why = note("straddle_floor", "applied", section, "straddle_floor", **figures)
                yield leg, replace(why, name="straddle_floor", price=close.prices[leg], orders=(order_id,))
