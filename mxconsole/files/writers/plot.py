"""Draws a small chart of prices against time, for a printed report."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportlab.graphics.shapes import Circle, Drawing, Line, Rect, String
from reportlab.lib.colors import HexColor

from mxconsole.language import with_decimal_mark
from mxconsole.market.times import Instant, clock_text
from mxconsole.style import PRINTED, PRINTED_TYPE

_HEIGHT, _LEFT, _BOTTOM, _LABELS = 170, 46, 16, 5
_LEAST_BETWEEN_LABELS = 14


@dataclass(frozen=True, kw_only=True)
class Plot:
    others: Sequence[tuple[Instant, float]]
    marked: Sequence[tuple[Instant, float]]
    upright: Instant | None
    legend: str
    # The prices against which the marked points were judged.
    references: Sequence[tuple[Instant, float]] = ()
    # Stretches of time to shade. One with no end runs to the edge.
    bands: Sequence[tuple[Instant, Instant | None]] = ()


def drawing_of(plot: Plot, width: float, font: str) -> Drawing:
    times, prices = zip(*plot.others, *plot.marked, *plot.references, strict=True)
    times += tuple(time for band in plot.bands for time in band if time is not None)
    first, span = min(times), max(max(times) - min(times), 1)
    low, height = min(prices), (max(prices) - min(prices)) or 1

    def x(time: float) -> float:
        return float(_LEFT + 20 + (time - first) / span * (width - _LEFT - 40))

    def y(price: float) -> float:
        return float(_BOTTOM + 8 + (price - low) / height * (_HEIGHT - _BOTTOM - 16))

    drawing = Drawing(width, _HEIGHT)
    for start, end in plot.bands:
        right = width if end is None else x(end)
        band = Rect(x(start), _BOTTOM, right - x(start), _HEIGHT - _BOTTOM)
        band.fillColor, band.strokeColor = HexColor(PRINTED.warn_fill), None
        drawing.add(band)
    drawing.add(Line(_LEFT, _BOTTOM, width, _BOTTOM, strokeColor=HexColor(PRINTED.line)))
    last_label = 0.0
    for price in sorted(set(prices)):
        if y(price) - last_label < _LEAST_BETWEEN_LABELS:
            continue
        last_label = y(price)
        text = with_decimal_mark(f"{price:.10g}")
        drawing.add(String(_LEFT - 4, y(price) - 2, text, fontName=font, fontSize=PRINTED_TYPE.small, textAnchor="end"))
    for time in (first + span * n // (_LABELS - 1) for n in range(_LABELS)):
        drawing.add(
            String(x(time), 4, clock_text(time)[:8], fontName=font, fontSize=PRINTED_TYPE.small, textAnchor="middle")
        )
    if plot.upright and first <= plot.upright <= first + span:
        drawing.add(Line(x(plot.upright), _BOTTOM, x(plot.upright), _HEIGHT, strokeDashArray=[3, 2], strokeWidth=0.5))
    layers = (plot.others, PRINTED.muted, 1.3), (plot.marked, PRINTED.bad, 2.4), (plot.references, PRINTED.accent, 1.0)
    for points, colour, size in layers:
        for time, price in points:
            drawing.add(Circle(x(time), y(price), size, fillColor=HexColor(colour), strokeColor=None))
    return drawing
