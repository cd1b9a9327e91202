"""Draws a product's prices across its months, or an option month's across its strikes."""

from collections.abc import Sequence
from decimal import Decimal

from mxconsole.language import _
from mxconsole.market.symbols import contract
from mxconsole.procedures.settlement.model import Priced, Settlement
from mxconsole.ui.charts.base import DASHED, GLYPHS, SOLID, Chart, pen
from mxconsole.ui.theme import colours

_PIXELS_PER_MONTH_LABEL = 45
_LEAST_HEIGHT_IN_TICKS = 6


class CurveChart(Chart):
    def __init__(self) -> None:
        super().__init__(_("Curve of the product's months"))

    def show_curve(self, priced: Priced, chosen: Settlement) -> None:
        """Draw today's prices and the previous ones, with an upright line at the chosen contract."""
        self.begin()
        theme, peers = colours(), _peers(priced, chosen)
        xs = [_position(each) for each in peers]
        self._label_months(peers)
        prices: list[float] = []
        for name, figures, colour, style in (
            (_("Today"), [each.price for each in peers], theme.accent, SOLID),
            (_("Previous"), [each.previous_settlement for each in peers], theme.muted, DASHED),
        ):
            known_xs, known_prices = _known_points(xs, figures)
            dots = {"symbol": "o", "symbolSize": 6, "symbolPen": None, "symbolBrush": colour}
            self.plot.plot(known_xs, known_prices, pen=pen(colour, 1, style), **dots)
            self.key(name, GLYPHS[style], colour)
            prices += known_prices
        self.level(_position(chosen), theme.line, upright=True)
        least_height = float(chosen.tick or 0) * _LEAST_HEIGHT_IN_TICKS
        self.frame(xs if len(xs) > 1 else [xs[0] - 1, xs[0] + 1], prices or [0], least_height, 0.08)

    def _label_months(self, peers: Sequence[Settlement]) -> None:
        """Name as many months as fit. Strikes are left to the axis, which spaces its own labels."""
        months = [(_position(each), contract(each.symbol).month.code) for each in peers]
        step = 1 + len(months) * _PIXELS_PER_MONTH_LABEL // max(self.width(), 1)
        self.plot.getAxis("bottom").setTicks(None if contract(peers[0].symbol).right else [months[::step]])


def _peers(priced: Priced, chosen: Settlement) -> list[Settlement]:
    """Return every month of a future, or the options that have the chosen one's month and right."""
    series = contract(chosen.symbol)
    if not series.right:
        return list(priced.settlements)
    listed = ((contract(each.symbol), each) for each in priced.settlements)
    return [each for other, each in listed if (other.month, other.right) == (series.month, series.right)]


def _position(settlement: Settlement) -> float:
    series = contract(settlement.symbol)
    return float(series.strike) if series.right else series.month.year * 12 + series.month.month


def _known_points(xs: Sequence[float], prices: Sequence[Decimal | None]) -> tuple[list[float], list[float]]:
    known = [(x, float(price)) for x, price in zip(xs, prices, strict=True) if price is not None]
    return [x for x, _price in known], [price for _x, price in known]
