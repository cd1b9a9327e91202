"""Finds a series' volatility from the prices of neighbouring strikes, and the forward from put-call parity."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from heapq import merge
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

from mxconsole.market.symbols import Contract
from mxconsole.procedures.explanation import Json, Note, note
from mxconsole.procedures.options.black import Model, discount_factor

# Such a function gives a series' own market price, if it has one.
PriceOf: TypeAlias = Callable[[Contract], Decimal | None]


def percent(volatility: float) -> Decimal:
    """Return a volatility in percent, to four figures, for an explanation."""
    return Decimal(f"{volatility * 100:.4g}")


class Point(NamedTuple):
    """Holds the market price of one series, and the volatility that it implies."""

    series: Contract
    price: Decimal
    volatility: float


class Pair(NamedTuple):
    """Holds the points of two neighbouring strikes."""

    below: Point
    above: Point

    def values(self) -> Json:
        """Return the values with which a note names both points."""
        found: Json = {}
        for side, (series, price, volatility) in self._asdict().items():
            found |= {side: series.symbol, f"{side}_price": price, f"{side}_volatility": percent(volatility)}
        return found


class Interpolated(NamedTuple):
    """Holds the volatility at one strike, with the one or two points that give it, by rising strike."""

    volatility: float
    points: tuple[Point, ...]

    def explanation(self) -> Note:
        if len(self.points) == 2:
            return note("smile_between", **Pair(*self.points).values(), volatility=percent(self.volatility))
        series, price, volatility = self.points[0]
        return note("smile_nearest", symbol=series.symbol, price=price, volatility=percent(volatility))


class Strikes:
    """Indexes the series of one expiry. `values` are the rising strikes, and `series` has each one's call and put."""

    def __init__(self, series: Iterable[Contract]) -> None:
        by_strike: dict[float, list[Contract]] = {}
        for each in sorted(series, key=lambda each: (each.strike, each.right)):
            by_strike.setdefault(each.strike_as_float, []).append(each)
        self.values, self.series = list(by_strike), list(by_strike.values())

    def nearest_first(self, level: float) -> Iterator[list[Contract]]:
        place = bisect_left(self.values, level)
        outward = self.series[:place][::-1], self.series[place:]
        return iter(merge(*outward, key=lambda each: abs(each[0].strike_as_float - level)))


class Smile:
    """Joins the volatilities of one expiry by straight lines in the strike, and holds them flat beyond the ends.

    `price_of` is asked only about the strikes that are needed.
    """

    def __init__(
        self, model: Model, strikes: Strikes, price_of: PriceOf, tick_of: Callable[[Contract], Decimal]
    ) -> None:
        self.model, self._price_of, self._tick_of = model, price_of, tick_of
        self._strikes, self._series = strikes.values, strikes.series
        self._points: dict[int, Point | None] = {}
        self._volatilities: dict[str, float | None] = {}

    def points(self) -> list[Point]:
        """Return the point of every strike that has one, by rising strike."""
        return [point for place in range(len(self._strikes)) if (point := self._point_at(place))]

    def points_around(self, strike: float, count: int) -> list[Point]:
        """Return the nearest points, up to so many on each side of a strike, by rising strike."""
        place = bisect_left(self._strikes, strike)
        sides = range(place - 1, -1, -1), range(place, len(self._strikes))
        below, above = ([*islice(filter(None, map(self._point_at, side)), count)] for side in sides)
        return below[::-1] + above

    def at(self, series: Contract) -> Interpolated | None:
        """Return the volatility that the other series give this one. Its own price is never used."""
        strike = series.strike_as_float
        start, end = bisect_left(self._strikes, strike), bisect_right(self._strikes, strike)
        # A call and a put of one strike have one volatility, which the one that is out of the money shows best.
        twin = self._first_point(each for each in self._series[start] if each != series) if start < end else None
        if twin and not self.model.is_in_the_money(twin.series):
            return Interpolated(twin.volatility, (twin,))
        below, above = self._below(start), self._above(end)
        if below and above:
            low, high = below.series.strike_as_float, above.series.strike_as_float
            share = (strike - low) / (high - low)
            return Interpolated(below.volatility + share * (above.volatility - below.volatility), (below, above))
        only = twin or below or above
        return Interpolated(only.volatility, (only,)) if only else None

    def broken_around(self, found: Interpolated, factor: float) -> Pair | None:
        """Return two neighbouring points behind `found` whose volatilities differ by more than the factor.

        A point that is used alone is compared with the next one on each side.
        """
        points = list(found.points)
        if len(points) == 1:
            place = bisect_left(self._strikes, points[0].series.strike_as_float)
            points = [*filter(None, (self._below(place), points[0], self._above(place + 1)))]
        for below, above in pairwise(points):
            if not 1 / factor <= above.volatility / below.volatility <= factor:
                return Pair(below, above)
        return None

    def _below(self, place: int) -> Point | None:
        return self._nearest(range(place - 1, -1, -1))

    def _above(self, place: int) -> Point | None:
        return self._nearest(range(place, len(self._strikes)))

    def _nearest(self, places: range) -> Point | None:
        return next(filter(None, map(self._point_at, places)), None)

    def _point_at(self, place: int) -> Point | None:
        if place not in self._points:
            self._points[place] = self._first_point(self._series[place])
        return self._points[place]

    def _first_point(self, candidates: Iterable[Contract]) -> Point | None:
        """Return the point of a strike's call or put. The one that is out of the money is tried first."""
        priced = [(series, price) for series in candidates if (price := self._price_of(series))]
        if len(priced) == 2 and self.model.is_in_the_money(priced[0][0]):
            priced.reverse()
        for series, price in priced:
            if series.symbol not in self._volatilities:
                self._volatilities[series.symbol] = self.model.implied(series, price, self._tick_of(series))
            if volatility := self._volatilities[series.symbol]:
                return Point(series, price, volatility)
        return None


class Parity(NamedTuple):
    """Holds the forward that the call and the put of one strike imply."""

    strike: Decimal
    call: Decimal
    put: Decimal
    forward: Decimal


def forward_by_parity(strikes: Strikes, price_of: PriceOf, near: Decimal, days: int, rate: Decimal) -> Parity | None:
    """Return the forward that parity gives at the strike nearest the money that has both prices.

    The search starts at the strike nearest to `near`, and moves to the one nearest each forward that it finds.
    """
    discount, tried = Decimal(discount_factor(days, rate)), dict[Decimal, Parity]()

    def parity_of(call: Contract, put: Contract) -> Parity | None:
        if (call_price := price_of(call)) is None or (put_price := price_of(put)) is None:
            return None
        return Parity(call.strike, call_price, put_price, call.strike + round((call_price - put_price) / discount, 2))

    while True:
        pairs = (parity_of(*each) for each in strikes.nearest_first(float(near)) if len(each) == 2)
        if (found := next(filter(None, pairs), None)) is None or found.strike in tried:
            return min(tried.values(), key=lambda each: (abs(each.call - each.put), each.strike), default=None)
        tried[found.strike], near = found, found.forward
