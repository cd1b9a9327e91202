"""Draws when each file has rows, on a time line with the sessions and the closes."""

import pyqtgraph as pg

from mxconsole.desk.settlement.time_line import Span, TimeLine
from mxconsole.language import _, language, ngettext
from mxconsole.market.times import SECOND, clock_text
from mxconsole.ui.charts.base import DASHED, GLYPHS, Chart, pen
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import Message

# Each file has a lane whose height is 1.
_BAR_HEIGHT = 0.5
_MARGIN_IN_LANES = 0.7


class SpanChart(Chart):
    """The files are named on the axis and described below the plot, so that no word is printed over a bar."""

    def __init__(self) -> None:
        super().__init__(_("The files against the sessions"))
        self._drawn: object = None
        self.caption = Message("muted")
        self.caption.setIndent(6)
        if layout := self.layout():
            layout.addWidget(self.caption)
        self.plot.getAxis("left").setStyle(tickLength=0, textFillLimits=[(0, 2)])

    def show_day(self, line: TimeLine) -> None:
        """Draw again only if a bar has changed, which happens once a minute while a file grows."""
        shapes = line._replace(spans=[]), [span.stretches for span in line.spans], colours(), language()
        if shapes != self._drawn:
            self._draw(line)
            self._drawn = shapes
        self.caption.say("\n".join(span.text for span in line.spans))

    def _draw(self, line: TimeLine) -> None:
        self.begin()
        theme = colours()
        self.use_clock(line.start)
        for opens, closes in line.sessions:
            self.shade(self.seconds(opens), self.seconds(closes), theme.good)
        self.key(_("Sessions"), "▮", theme.good)
        for close in line.closes:
            self.level(self.seconds(close), theme.text, DASHED, upright=True)
        if line.closes:
            text = ngettext("Close at {times}", "Closes at {times}", len(line.closes))
            times = ", ".join(clock_text(close)[:5] for close in line.closes)
            self.key(text.format(times=times), GLYPHS[DASHED], theme.text)
        self.shade_halts(line.halts, line.start, line.end)
        lanes = list(enumerate(reversed([span for span in line.spans if span.stretches])))
        for lane, span in lanes:
            self._draw_bar(lane, span)
        self.plot.getAxis("left").setTicks([[(lane, span.name) for lane, span in lanes]])
        self.plot.setXRange(0, self.seconds(line.end), 0.01)
        self.plot.setYRange(-_MARGIN_IN_LANES, max(len(lanes) - 1, 0) + _MARGIN_IN_LANES, 0)

    def _draw_bar(self, lane: int, span: Span) -> None:
        starts = [self.seconds(start) for start, _end in span.stretches]
        widths = [(end - start) / SECOND for start, end in span.stretches]
        colour = colours().accent
        self.plot.addItem(
            pg.BarGraphItem(x0=starts, width=widths, y=lane, height=_BAR_HEIGHT, pen=pen(colour), brush=colour)
        )
