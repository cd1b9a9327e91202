"""Draws a small chart of prices against time, for a printed report."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportlab.graphics.shapes import Circle, Drawing, Line, String
from reportlab.lib import colors

from mxconsole.language import with_decimal_mark
from mxconsole.market.times import Instant, clock_text

_HEIGHT, _LEFT, _BOTTOM, _LABELS = 170, 46, 16, 5


@dataclass(frozen=True, kw_only=True)
class Plot:
    others: Sequence[tuple[Instant, float]]
    marked: Sequence[tuple[Instant, float]]
    upright: Instant | None
    legend: str


def drawing_of(plot: Plot, width: float, font: str) -> Drawing:
    times, prices = zip(*plot.others, *plot.marked, strict=True)
    first, span = min(times), max(max(times) - min(times), 1)
    low, height = min(prices), (max(prices) - min(prices)) or 1

    def x(time: float) -> float:
        return float(_LEFT + 20 + (time - first) / span * (width - _LEFT - 40))

    def y(price: float) -> float:
        return float(_BOTTOM + 8 + (price - low) / height * (_HEIGHT - _BOTTOM - 16))

    drawing = Drawing(width, _HEIGHT)
    drawing.add(Line(_LEFT, _BOTTOM, width, _BOTTOM, strokeColor=colors.lightgrey))
    levels = sorted(set(prices))
    for price in levels[:: 1 + len(levels) // (2 * _LABELS)]:
        text = with_decimal_mark(f"{price:.10g}")
        drawing.add(String(_LEFT - 4, y(price) - 2, text, fontName=font, fontSize=7, textAnchor="end"))
    for time in (first + span * n // (_LABELS - 1) for n in range(_LABELS)):
        drawing.add(String(x(time), 4, clock_text(time)[:8], fontName=font, fontSize=7, textAnchor="middle"))
    if plot.upright and first <= plot.upright <= first + span:
        drawing.add(Line(x(plot.upright), _BOTTOM, x(plot.upright), _HEIGHT, strokeDashArray=[3, 2], strokeWidth=0.5))
    for points, colour, size in ((plot.others, colors.grey, 1.3), (plot.marked, colors.red, 2.4)):
        for time, price in points:
            drawing.add(Circle(x(time), y(price), size, fillColor=colour, strokeColor=None))
    return drawing
