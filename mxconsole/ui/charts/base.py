"""The base of every chart. It has the window's theme, a legend, and axes for prices and for the venue's time."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy

from mxconsole.language import _, with_decimal_mark
from mxconsole.market.halts import Halt
from mxconsole.market.times import SECOND, Instant, clock_text, iso
from mxconsole.style import Space
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import column
from mxconsole.wording.causes import some_of

SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
GLYPHS = {SOLID: "━", DASHED: "╍╍", DOTTED: "┄┄"}
_CLOCK_STEPS = (0.1, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 28800, 43200, 86400)
_PIXELS_PER_TIME_LABEL, _PIXELS_PER_NUMBER_LABEL = 85, 18
_SECONDS_PER_DAY = 86_400


def pen(colour: str, width: float = 1, style: Qt.PenStyle = SOLID) -> Any:
    return pg.mkPen(colour, width=width * QGuiApplication.primaryScreen().devicePixelRatio(), style=style)


def tint(colour: str, alpha: int) -> Any:
    faded = QColor(colour)
    faded.setAlpha(alpha)
    return pg.mkBrush(faded)


def _number_labels(values: Sequence[float], _scale: float, spacing: float) -> list[str]:
    decimals = len(f"{spacing:.9f}".rstrip("0").partition(".")[2])
    return [with_decimal_mark(f"{value + 0.0:.{decimals}f}") for value in values]


def _number_ticks(low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
    """Choose round numbers that are far enough apart for their labels, however low the chart is."""
    if not 0 < (span := high - low) < math.inf:
        return []
    least = max(span * _PIXELS_PER_NUMBER_LABEL / max(pixels, 1), span / 8)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * each for each in (1, 2, 5, 10, 20) if power * each >= least)
    return [(step, [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)])]


class Chart(QFrame):
    """Draws labels and legend entries as plain text. A subclass that adds a tooltip must escape it."""

    axes: tuple[str, ...] = ("left", "bottom")

    def __init__(self, name: str) -> None:
        super().__init__()
        self.view = pg.PlotWidget(enableMenu=False, background=colours().base)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.view.setAntialiasing(True)
        self.plot = self.view.getPlotItem()
        self.plot.hideButtons()
        self.plot.setMouseEnabled(False, False)
        self.plot.layout.setContentsMargins(2, 8, 10, 2)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).tickStrings = _number_labels
            self.plot.getAxis(side).setStyle(maxTextLevel=0, maxTickLevel=0)
        self.plot.getAxis("left").tickValues = _number_ticks
        self.origin: Instant = 0
        self._keys: list[str] = []
        self._legend = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True, indent=6)
        self.plot.hideAxis("left")
        self.plot.hideAxis("bottom")
        self.setAccessibleName(name)
        self.setMinimumSize(200, 40)
        self.view.setFrameShape(QFrame.Shape.NoFrame)
        self.setObjectName("chart")
        self.setLayout(layout := column(self._legend, (self.view, 1), margin=Space.HAIR))
        layout.setSpacing(0)

    def begin(self) -> None:
        """Clear the chart and its legend, and take the colours of the present theme."""
        self.plot.clear()
        self.view.setBackground(colours().base)
        for side in self.axes:
            self.plot.showAxis(side)
            self.plot.getAxis(side).setPen(colours().line)
            self.plot.getAxis(side).setTextPen(colours().muted)
        self._keys.clear()
        self._legend.hide()

    def key(self, name: str, glyph: str, colour: str) -> None:
        """Add an entry to the legend, which stands above the plot and so hides nothing."""
        self._keys.append(f'<span style="color:{colour}">{glyph}</span>&nbsp;{escape(name).replace(" ", "&nbsp;")}')
        self._legend.setText(f'<small style="color:{colours().muted}">{"&nbsp;&nbsp; ".join(self._keys)}</small>')
        self._legend.show()

    def use_clock(self, origin: Instant) -> None:
        """Label the bottom axis with the venue's time. Each x is then a number of seconds from `origin`."""
        self.origin, axis = origin, self.plot.getAxis("bottom")
        shift = origin % (3600 * SECOND) / SECOND

        def ticks(low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
            step = next(
                (s for s in _CLOCK_STEPS if s * pixels >= (high - low) * _PIXELS_PER_TIME_LABEL), _CLOCK_STEPS[-1]
            )
            counts = range(math.ceil((low + shift) / step), math.floor((high + shift) / step) + 1)
            return [(step, [count * step - shift for count in counts[:100]])]

        def labels(values: Sequence[float], _scale: float, step: float) -> list[str]:
            instants = [round(origin + round(value * SECOND), -6) for value in values]
            if values and values[-1] - values[0] >= _SECONDS_PER_DAY:  # as when a trading date spans a weekend
                return [iso(instant)[5:16].replace("T", " ") for instant in instants]
            texts = map(clock_text, instants)
            return [with_decimal_mark(text[: 5 if step >= 60 else 8 if step >= 1 else 10]) for text in texts]

        axis.tickValues, axis.tickStrings = ticks, labels

    def seconds(self, instant: Any) -> Any:
        return (instant - self.origin) / SECOND

    def level(self, value: float, colour: str, style: Qt.PenStyle = SOLID, upright: bool = False) -> None:
        """Draw a line across the whole chart, at one price or, if it is upright, at one x."""
        self.plot.addItem(
            pg.InfiniteLine(value, angle=90 if upright else 0, pen=pen(colour, 1, style)), ignoreBounds=True
        )

    def shade(self, low: float, high: float, colour: str, upright: bool = True) -> None:
        band = pg.LinearRegionItem(
            (low, high), "vertical" if upright else "horizontal", tint(colour, 34), pen(colour, 0.6), movable=False
        )
        band.setZValue(-10)
        self.plot.addItem(band, ignoreBounds=True)

    def shade_halts(self, halts: Iterable[Halt], start: Instant, end: Instant) -> None:
        """Shade and name the halts that overlap the time shown. A dotted line is a pre-opening."""
        for halt in halts:
            if halt.start < end and start < halt.end:
                self.shade(self.seconds(halt.start), self.seconds(halt.end), colours().bad)
                self.key(_("Halt: {products}").format(products=some_of(list(halt.roots), 3)), "▮", colours().bad)
                if halt.pre_opening is not None:
                    self.level(self.seconds(halt.pre_opening), colours().bad, DOTTED, upright=True)

    def write(self, text: str, x: float, y: float, colour: str, anchor: tuple[float, float] = (0.5, 1)) -> Any:
        item = pg.TextItem(text, colour, anchor=anchor)
        item.setPos(x, y)
        self.plot.addItem(item, ignoreBounds=True)
        return item

    def points(self, xs: Any, ys: Any, **style: Any) -> Any:
        self.plot.addItem(item := pg.ScatterPlotItem(xs, ys, **style))
        return item

    def frame(self, xs: Sequence[float], ys: Sequence[float], least_height: float = 0, padding: float = 0.04) -> None:
        """Set the ranges to show all these points. `least_height` keeps one tick from filling the chart."""
        low, high = min(ys), max(ys)
        margin = max((high - low) * 0.12, (least_height - (high - low)) / 2) or abs(high) / 1000 or 1
        self.plot.setXRange(min(xs), max(max(xs), min(xs) + 1e-6), padding)
        self.plot.setYRange(low - margin, high + margin, 0)
