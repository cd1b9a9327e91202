"""Each file's span on a time line, against the sessions and the closes."""

import pyqtgraph as pg
from PySide6.QtGui import QColor

from mxconsole.desk.settlement.time_line import TimeLine
from mxconsole.language import _
from mxconsole.market.times import SECOND, clock_text
from mxconsole.ui.charts.base import DASHED, GLYPHS, Chart, pen, tint
from mxconsole.ui.theme import colours


class SpanChart(Chart):
    axes = ("bottom",)

    def __init__(self) -> None:
        super().__init__(_("The files against the sessions"))

    def show_day(self, line: TimeLine) -> None:
        self.begin()
        theme = colours()
        fill = _between(theme.accent, theme.base)
        self.use_clock(line.start)
        for opens, closes in line.sessions:
            self.shade(self.seconds(opens), self.seconds(closes), theme.good)
        self.key(_("Sessions"), "▮", theme.good)
        self.key(
            _("Closes: {times}").format(times=", ".join(clock_text(close)[:5] for close in line.closes)),
            GLYPHS[DASHED],
            theme.text,
        )
        for place, span in enumerate(line.spans):
            height = len(line.spans) - place - 0.5
            starts = [self.seconds(start) for start, _end in span.stretches]
            widths = [(end - start) / SECOND for start, end in span.stretches]
            if starts:
                self.plot.addItem(
                    pg.BarGraphItem(
                        x0=starts,
                        width=widths,
                        y=height,
                        height=0.7,
                        pen=pen(fill),
                        brush=tint(fill, 255),
                    )
                )
            self.write(span.text, 0, height, theme.text, (0, 0.5))
        for close in line.closes:
            self.level(self.seconds(close), theme.text, DASHED, upright=True)
        self.plot.setXRange(0, self.seconds(line.end), 0.01)
        self.plot.setYRange(0, len(line.spans) or 1, 0)


def _between(colour: str, background: str) -> str:
    """Pale enough for a file's name to be read on it, and opaque, so that short stretches draw no seams."""
    own, behind = QColor(colour), QColor(background)
    parts = ((own.red(), behind.red()), (own.green(), behind.green()), (own.blue(), behind.blue()))
    return QColor(*((2 * front + 3 * back) // 5 for front, back in parts)).name()
