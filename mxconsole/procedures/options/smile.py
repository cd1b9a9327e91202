"""Finds a series' volatility from the prices of neighbouring strikes, and the forward from put-call parity."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from mxconsole.market.symbols import Contract
from mxconsole.procedures.options.black import Model, discount_factor


class Point(NamedTuple):
    """Holds the market price of one series, and the volatility that it implies."""

    series: Contract
    price: Decimal
    volatility: float


class Interpolated(NamedTuple):
    """Holds the volatility at one strike, with the one or two points that give it, by rising strike."""

    volatility: float
    points: tuple[Point, ...]


class Smile:
    """Joins the volatilities of one expiry by straight lines in the strike, and holds them flat beyond the ends.

    `price_of` gives a series' own market price, if it has one. It is asked only about the strikes that are needed.
    """

    def __init__(
        self,
        model: Model,
        series: Iterable[Contract],
        price_of: Callable[[Contract], Decimal | None],
        tick_of: Callable[[Contract], Decimal],
    ) -> None:
        self.model, self._price_of, self._tick_of = model, price_of, tick_of
        by_strike: dict[float, list[Contract]] = {}
        for each in series:
            by_strike.setdefault(each.strike_as_float, []).append(each)
        self._strikes = sorted(by_strike)
        self._series = [by_strike[strike] for strike in self._strikes]
        self._points: dict[int, Point | None] = {}

    def points(self) -> list[Point]:
        """Return the point of every strike that has one, by rising strike."""
        return [point for place in range(len(self._strikes)) if (point := self._point_at(place))]

    def at(self, series: Contract) -> Interpolated | None:
        """Return the volatility that the other series give this one. Its own price is never used."""
        strike = series.strike_as_float
        start, end = bisect_left(self._strikes, strike), bisect_right(self._strikes, strike)
        # A call and a put of one strike have one volatility, which the one that is out of the money shows best.
        twin = self._first_point(each for each in self._series[start] if each != series) if start < end else None
        if twin and not self.model.is_in_the_money(twin.series):
            return Interpolated(twin.volatility, (twin,))
        below, above = self._nearest(range(start - 1, -1, -1)), self._nearest(range(end, len(self._strikes)))
        if below and above:
            low, high = below.series.strike_as_float, above.series.strike_as_float
            share = (strike - low) / (high - low)
            return Interpolated(below.volatility + share * (above.volatility - below.volatility), (below, above))
        only = twin or below or above
        return Interpolated(only.volatility, (only,)) if only else None

    def _nearest(self, places: range) -> Point | None:
        return next(filter(None, map(self._point_at, places)), None)

    def _point_at(self, place: int) -> Point | None:
        if place not in self._points:
            self._points[place] = self._first_point(sorted(self._series[place], key=self.model.is_in_the_money))
        return self._points[place]

    def _first_point(self, candidates: Iterable[Contract]) -> Point | None:
        for series in candidates:
            price = self._price_of(series)
            if price and (volatility := self.model.implied(series, price, self._tick_of(series))):
                return Point(series, price, volatility)
        return None


class Parity(NamedTuple):
    """Holds the forward that the call and the put of one strike imply."""

    strike: Decimal
    call: Decimal
    put: Decimal
    forward: Decimal


def forward_by_parity(prices: Mapping[Contract, Decimal], days: int, rate: Decimal) -> Parity | None:
    """Return the forward at the strike nearest the money, which is where the call and put are closest in price."""
    calls = {series.strike: price for series, price in prices.items() if series.right == "C"}
    pairs = [(s.strike, calls[s.strike], put) for s, put in prices.items() if s.right == "P" and s.strike in calls]
    if not pairs:
        return None
    strike, call, put = min(pairs, key=lambda pair: (abs(pair[1] - pair[2]), pair[0]))
    forward = strike + round((call - put) / Decimal(discount_factor(days, rate)), 4)
    return Parity(strike, call, put, forward)
