"""A chart of counts as horizontal bars, each of which ends in its total."""

import numpy as np
import pyqtgraph as pg

from mxconsole.files.writers.bars import Bars
from mxconsole.language import _
from mxconsole.ui.charts.base import Chart
from mxconsole.ui.theme import colours
from mxconsole.wording.sentences import count

_LONGEST_LABEL = 30
# A chart of one or two bars keeps room for this many, so that they stay thin.
_LEAST_ROWS = 5


class CountChart(Chart):
    axes = ("left",)

    def __init__(self) -> None:
        super().__init__(_("Chart"))

    def show_bars(self, bars: Bars) -> None:
        self.begin()
        theme, places, ends = colours(), np.arange(len(bars.labels)), np.zeros(len(bars.labels))
        self.key(bars.title, "", theme.text)
        for (name, counts), colour in zip(
            bars.series.items(), (theme.accent, theme.warn, theme.good, theme.muted), strict=False
        ):
            self.plot.addItem(
                pg.BarGraphItem(x0=ends, width=counts, y=places, height=0.65, brush=colour, pen=pg.mkPen(None))
            )
            ends = ends + counts
            if len(bars.series) > 1:
                self.key(name, "■", colour)
        for place, total in enumerate(bars.totals):
            self.write(count(total), total, place, theme.text, (0, 0.5))
        labels = [text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…" for text in bars.labels]
        axis = self.plot.getAxis("left")
        axis.setStyle(tickLength=0, textFillLimits=[(0, 2)])
        axis.setTicks([list(enumerate(labels))])
        axis.setWidth(max(map(self.fontMetrics().horizontalAdvance, labels)) + 16)
        self.plot.invertY(True)
        self.plot.setXRange(0, max(bars.totals) * 1.15, 0)
        self.plot.setYRange(-0.6, max(len(labels), _LEAST_ROWS) - 0.4, 0)
