"""Draws the volatilities that a month's trades and quotes imply, against the one in use."""

from collections.abc import Sequence

from mxconsole.desk.settlement.chain import OptionMonth
from mxconsole.language import _
from mxconsole.ui.charts.base import DOTTED, GLYPHS, SOLID, Chart, pen, tint
from mxconsole.ui.theme import colours


def draw_smile(chart: Chart, points: Sequence[tuple[float, float]], strikes: Sequence[float]) -> None:
    """Join the volatilities of these strikes, in percent, and carry the outer ones to the ends of `strikes`."""
    line = [(min(*strikes, points[0][0]), points[0][1]), *points, (max(*strikes, points[-1][0]), points[-1][1])]
    chart.plot.plot([x for x, _y in line], [100 * y for _x, y in line], pen=pen(colours().text))


class SmileChart(Chart):
    def __init__(self) -> None:
        super().__init__(_("Implied volatility by strike"))

    def show_month(self, month: OptionMonth) -> None:
        self.begin()
        theme, strikes = colours(), [float(strike) for strike in month.by_strike()]
        percents = [100 * each.volatility for each in month.observed]
        for kind, name, symbol, glyph, colour in (
            ("trade", _("Trades"), "o", "●", theme.accent),
            ("bid", _("Bid"), "t1", "▲", theme.good),
            ("offer", _("Offer"), "t", "▼", theme.warn),
        ):
            if own := [each for each in month.observed if each.kind == kind]:
                xs, ys = [each.strike for each in own], [100 * each.volatility for each in own]
                self.points(xs, ys, symbol=symbol, size=8, pen=pen(colour), brush=tint(colour, 130))
                self.key(name, glyph, colour)
        if month.uses_smile:
            draw_smile(self, [(each.series.strike_as_float, each.volatility) for each in month.smile], strikes)
            self.key(_("{month}: smile in use (%)").format(month=month.name), GLYPHS[SOLID], theme.text)
        elif month.volatility:
            percents.append(float(100 * month.volatility.value))
            self.level(percents[-1], theme.text)
            self.key(_("{month}: volatility in use (%)").format(month=month.name), GLYPHS[SOLID], theme.text)
        if terms := month.terms(month.lines[0]):
            self.level(float(terms.forward), theme.muted, DOTTED, upright=True)
            self.key(terms.underlying, GLYPHS[DOTTED], theme.muted)
        if not month.observed:
            self.write(
                _("No trade or quote implies a volatility"),
                (strikes[0] + strikes[-1]) / 2,
                max(percents, default=0),
                theme.muted,
            )
        self.frame(strikes, percents or [0], max(percents, default=0) / 5)
