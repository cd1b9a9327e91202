"""The picture of a no-cancel range: an option's smile, the minutes around another trade, or the range alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from mxconsole.language import _
from mxconsole.market.symbols import contract
from mxconsole.market.times import SECOND, Instant
from mxconsole.procedures.cancellation.model import Case, Evidence, Judgement
from mxconsole.procedures.cancellation.sketch import SmileSketch
from mxconsole.procedures.options.black import Model
from mxconsole.ui.charts.base import DASHED, DOTTED, GLYPHS, SOLID, Chart, pen, tint
from mxconsole.ui.charts.smile import draw_smile
from mxconsole.ui.theme import colours
from mxconsole.wording.sentences import number

_RANGE_BAR_PIXELS = 14
# A trade that is further than this many times the smile's height is drawn at the edge, so that the smile keeps a shape.
_FURTHEST = 3


@dataclass(frozen=True, kw_only=True)
class RangeFigures:
    """What a picture shows. `trades` are the times and prices in question, with the one complained of first."""

    symbol: str
    trades: Sequence[tuple[Instant, Decimal]]
    market: Decimal | None
    low: Decimal | None
    high: Decimal | None
    adjusted: Decimal | None
    evidence: Evidence = field(default_factory=Evidence)

    @property
    def limits(self) -> tuple[Decimal, Decimal] | None:
        return None if self.low is None or self.high is None else (self.low, self.high)

    def colour_of(self, price: Decimal) -> str:
        if self.limits is None:
            return colours().warn
        return colours().good if self.limits[0] <= price <= self.limits[1] else colours().bad

    def add_range_key(self, chart: Chart) -> None:
        name = _("Range: {low} to {high}").format(low=number(self.low), high=number(self.high))
        chart.key(name, "▬", colours().good)


class RangeChart(QStackedWidget):
    def __init__(self) -> None:
        super().__init__()
        self.band, self.minutes, self.smile = BandChart(), MinutesChart(), TradeOnSmile()
        for chart in (self.band, self.minutes, self.smile):
            self.addWidget(chart)

    def show_range(self, figures: RangeFigures) -> None:
        sketch = figures.evidence.sketch
        if sketch and sketch.smile:
            self.smile.draw(figures, sketch.smile)
            self.setCurrentWidget(self.smile)
        elif sketch or figures.evidence.earlier_trades or figures.limits is None:
            self.minutes.draw(figures)
            self.setCurrentWidget(self.minutes)
        else:
            self.band.draw(figures, *figures.limits)
            self.setCurrentWidget(self.band)

    def show_case(self, case: Case, judgements: Sequence[Judgement]) -> None:
        first = judgements[0]
        self.show_range(
            RangeFigures(
                symbol=first.trade.symbol,
                trades=[(j.trade.time, j.trade.price) for j in judgements if j.trade.symbol == first.trade.symbol],
                market=case.market_price,
                low=first.low,
                high=first.high,
                adjusted=first.adjusted_price,
                evidence=case.evidence,
            )
        )


class BandChart(Chart):
    axes = ("bottom",)

    def __init__(self) -> None:
        super().__init__(_("The range and the trade"))

    def draw(self, figures: RangeFigures, low: Decimal, high: Decimal) -> None:
        self.begin()
        theme, xs = colours(), [float(low), float(high)]
        self.shade(xs[0], xs[1], theme.good)
        self.write(number(low), xs[0], 0.95, theme.text, (1, 0))
        self.write(number(high), xs[1], 0.95, theme.text, (0, 0))
        if figures.market is not None:
            self.level(float(figures.market), theme.good, DASHED, upright=True)
            self.write(f"{_('Market')} {number(figures.market)}", float(figures.market), 0.72, theme.good, (0, 0))
        marks = [(_("Trade"), price, 0.38, figures.colour_of(price), "o") for _time, price in figures.trades[:1]]
        if figures.adjusted is not None:
            marks.append((_("Adjusted"), figures.adjusted, 0.1, theme.accent, "d"))
        for words, price, y, colour, symbol in marks:
            xs.append(float(price))
            self.points(xs[-1:], [y], size=14, symbol=symbol, pen=None, brush=colour)
            self.write(f"{words} {number(price)}", xs[-1], y + 0.04, colour)
        self.plot.setRange(xRange=(min(xs), max(xs)), padding=0.16)
        self.plot.setYRange(0, 1, 0)


class MinutesChart(Chart):
    def __init__(self) -> None:
        super().__init__(_("The minutes around the trade"))

    def draw(self, figures: RangeFigures) -> None:
        """A case of an earlier release has no sketch, and shows only the trades before its own."""
        self.begin()
        theme, evidence, sketch = colours(), figures.evidence, figures.evidence.sketch
        others = [(trade.time, trade.price) for trade in evidence.earlier_trades]
        if sketch:
            others = [each for each in others if each[0] >= sketch.start]
            others += zip(sketch.own.times, sketch.own.prices, strict=True)
        others = sorted(set(others) - set(figures.trades))
        times = [time for time, _price in (*others, *figures.trades)]
        times += (sketch.start, sketch.end) if sketch else (min(times) - 5 * SECOND,)
        self.use_clock(min(times))
        self.shade_halts(sketch.halts if sketch else (), min(times), max(times))
        prices = [price for _time, price in (*others, *figures.trades)] + self._draw_range(figures)
        if sketch and (related := sketch.related) and related.prices:
            shifted = [price + related.shift for price in related.prices]
            self.plot.plot([*map(self.seconds, related.times)], [*map(float, shifted)], pen=pen(theme.accent, 2))
            name = _("{symbol}, shifted by {shift}").format(
                symbol=related.symbol, shift=number(related.shift, signed=True)
            )
            self.key(name, GLYPHS[SOLID], theme.accent)
            prices += shifted
        if others:
            self._draw_trades(others, size=6, brush=theme.accent)
            self.key(figures.symbol, "●", theme.accent)
        if figures.trades:
            (time, price), brushes = figures.trades[0], [figures.colour_of(price) for _time, price in figures.trades]
            self._draw_trades(figures.trades, size=13, symbol="d", brush=[tint(each, 255) for each in brushes])
            self.write(f"{_('Trade')} {number(price)}  ", self.seconds(time), float(price), brushes[0], (1, 0.5))
        self.frame([*map(self.seconds, times)], [*map(float, prices)] or [0])

    def _draw_range(self, figures: RangeFigures) -> list[Decimal]:
        theme = colours()
        if figures.limits:
            self.shade(float(figures.limits[0]), float(figures.limits[1]), theme.good, upright=False)
            figures.add_range_key(self)
        for name, price, colour, style in (
            (_("Market"), figures.market, theme.text, DASHED),
            (_("Bid"), figures.evidence.bid, theme.good, DOTTED),
            (_("Offer"), figures.evidence.offer, theme.warn, DOTTED),
        ):
            if price is not None:
                self.level(float(price), colour, style)
                self.key(name, GLYPHS[style], colour)
        return [*(figures.limits or ())]

    def _draw_trades(self, trades: Sequence[tuple[Instant, Decimal]], **style: object) -> None:
        xs, ys = [self.seconds(time) for time, _price in trades], [float(price) for _time, price in trades]
        self.points(xs, ys, pen=None, **style)


class TradeOnSmile(Chart):
    def __init__(self) -> None:
        super().__init__(_("The trade on the smile"))

    def draw(self, figures: RangeFigures, smile: SmileSketch) -> None:
        self.begin()
        theme, series = colours(), contract(figures.symbol)
        model, strike = Model(smile.forward, smile.days, smile.rate, smile.basis), series.strike_as_float
        xs, ys = [*map(float, smile.strikes)], [*map(float, smile.percents)]
        ceiling = max(ys) * _FURTHEST

        def height_of(price: Decimal) -> float:
            """A price that no volatility gives is drawn at the top or the bottom."""
            if price >= model.value(series, ceiling / 100):
                return ceiling
            return 100 * (model.implied(series, price, smile.tick) or 0)

        draw_smile(self, [(x, y / 100) for x, y in zip(xs, ys, strict=True)], [strike])
        self.key(_("Volatility (%) by strike"), GLYPHS[SOLID], theme.text)
        brushes = [tint(theme.accent if each in smile.used else theme.base, 255) for each in smile.strikes]
        self.points(xs, ys, size=9, pen=pen(theme.accent), brush=brushes)
        self.key(_("Nearest strikes"), "●", theme.accent)
        self.level(float(smile.forward), theme.muted, DOTTED, upright=True)
        self.key(_("Forward: {price}").format(price=number(smile.forward)), GLYPHS[DOTTED], theme.muted)
        if figures.limits:
            ys += (heights := [*map(height_of, figures.limits)])
            bar = pen(theme.good, _RANGE_BAR_PIXELS)
            bar.setColor(tint(theme.good, 70).color())
            bar.setCapStyle(Qt.PenCapStyle.FlatCap)
            self.plot.plot([strike, strike], heights, pen=bar).setZValue(-10)
            figures.add_range_key(self)
        for place, (_time, price) in enumerate(figures.trades):
            ys.append(height := height_of(price))
            self.points([strike], [height], size=13, symbol="d", pen=None, brush=figures.colour_of(price))
            if not place:
                words = _("Trade {price}, off the scale") if height in (0, ceiling) else _("Trade {price}")
                anchor = 1 if strike > (xs[0] + xs[-1]) / 2 else 0
                self.write(
                    f"  {words.format(price=number(price))}  ", strike, height, figures.colour_of(price), (anchor, 0.5)
                )
        self.frame([*xs, strike, float(smile.forward)], ys, max(ys) / 5, padding=0.08)
