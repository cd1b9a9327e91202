"""Draws a chart of bars for a printed report."""

from typing import Any, Literal

from reportlab.graphics.shapes import Drawing, Line, Rect, String
from reportlab.lib import colors
from reportlab.pdfbase.pdfmetrics import stringWidth

from mxconsole.files.writers.bars import Bars
from mxconsole.style import PRINTED, PRINTED_TYPE, SERIES_COLOURS
from mxconsole.wording.sentences import count

_ROW, _BAR, _LEFT, _RIGHT, _GAP = 14, 9, 150, 40, 6


def drawing_of_bars(bars: Bars, width: float, font: str) -> Drawing:
    """Draw a bar chart. Each bar ends in its total, so the chart needs no scale."""
    has_legend = len(bars.series) > 1
    drawing = Drawing(width, _ROW * (len(bars.labels) + has_legend) + _GAP)
    scale = (width - _LEFT - _RIGHT) / max(bars.totals)

    def write(x: float, y: float, text: str, anchor: Literal["start", "end"] = "start") -> None:
        drawing.add(String(x, y + 2, text, fontName=font, fontSize=PRINTED_TYPE.small, textAnchor=anchor))

    def block(x: float, y: float, length: float, colour: str) -> None:
        look: dict[str, Any] = {"fillColor": colors.HexColor(colour), "strokeColor": None}
        drawing.add(Rect(x, y, length, _BAR, **look))

    for place, (label, total) in enumerate(zip(bars.labels, bars.totals, strict=True)):
        x, y = float(_LEFT), _GAP + _ROW * (len(bars.labels) - 1 - place)
        write(x - _GAP, y, _shortened(label, font), "end")
        for counts, colour in zip(bars.series.values(), SERIES_COLOURS, strict=False):
            if counts[place]:
                block(x, y, counts[place] * scale, colour)
                x += counts[place] * scale
        write(x + 4, y, count(total))
    top = _GAP + _ROW * len(bars.labels)
    drawing.add(Line(_LEFT, _GAP - 2, _LEFT, top - 3, strokeColor=colors.HexColor(PRINTED.muted), strokeWidth=0.5))
    x = _LEFT
    for name, colour in zip(bars.series if has_legend else (), SERIES_COLOURS, strict=False):
        block(x, top + 2, _BAR, colour)
        write(x + _BAR + 3, top + 2, name)
        x += _BAR + stringWidth(name, font, PRINTED_TYPE.small) + 14
    return drawing


def _shortened(label: str, font: str) -> str:
    """Shorten a label to fit beside its bar. The table under the chart has it in full."""
    while stringWidth(label, font, PRINTED_TYPE.small) > _LEFT - _GAP:
        label = label[:-2] + "…"
    return label
