"""A contract's published prices by date, with its overrides and amendments marked."""

from collections.abc import Sequence

from mxconsole.desk.entries.price_history import PastPrice
from mxconsole.language import _
from mxconsole.ui.charts.base import DASHED, DOTTED, pen
from mxconsole.ui.charts.pictures import DatedChart
from mxconsole.ui.theme import colours
from mxconsole.wording.sentences import label


class HistoryChart(DatedChart):
    def show_history(self, prices: Sequence[PastPrice], chosen: PastPrice | None = None) -> bool:
        """Draw the prices, with a line through the chosen date. Return whether there are any."""
        if not self.show_series(_("Published price"), [(each.day, each.price) for each in prices]):
            return False
        theme, xs = colours(), [each.day.toordinal() for each in prices]
        if overridden := [each for each in prices if each.settlement.overridden]:
            self.points(*_places(overridden), size=12, symbol="d", pen=None, brush=theme.warn)
            self.key(label("overridden"), "◆", theme.warn)
        if amended := [each for each in prices if each.is_amended]:
            self.points(*_places(amended), size=16, symbol="s", pen=pen(theme.bad, 1.5), brush=None)
            self.key(_("Amended"), "□", theme.bad)
            self._show_first_prices(amended)
        if chosen:
            self.level(chosen.day.toordinal(), theme.muted, DASHED, upright=True)
        heights = [float(price) for each in prices for price in (each.price, each.first_price) if price is not None]
        self.frame([xs[0] - 1, xs[-1] + 1], heights, padding=0.1)
        return True

    def _show_first_prices(self, amended: Sequence[PastPrice]) -> None:
        """Join each amended price to the one that it replaced."""
        colour, (xs, ys) = colours().bad, _places(amended)
        firsts = [float(each.first_price or 0) for each in amended]
        for x, first, latest in zip(xs, firsts, ys, strict=True):
            self.plot.plot([x, x], [first, latest], pen=pen(colour, 1, DOTTED))
        self.points(xs, firsts, size=9, symbol="x", pen=None, brush=colour)
        self.key(_("First published"), "✕", colour)


def _places(prices: Sequence[PastPrice]) -> tuple[list[int], list[float]]:
    return [each.day.toordinal() for each in prices], [float(each.price) for each in prices]
