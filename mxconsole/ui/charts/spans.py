"""Each file's span on a time line, against the sessions and the closes."""

import pyqtgraph as pg

from mxconsole.desk.settlement.time_line import TimeLine
from mxconsole.language import _, language
from mxconsole.market.times import SECOND, clock_text
from mxconsole.ui.charts.base import DASHED, GLYPHS, Chart, pen, tint
from mxconsole.ui.theme import colours

# Within a file's lane. Its name goes above the bar, where it hides no gap.
_BAR_FOOT, _BAR_TOP = 0.04, 0.34
# The axis's ticks would pass for gaps in the lowest bar.
_CLEAR_OF_TICKS = 0.2


class SpanChart(Chart):
    axes = ("bottom",)

    def __init__(self) -> None:
        super().__init__(_("The files against the sessions"))
        self.names: list[pg.TextItem] = []
        self._drawn: object = None
        self.plot.getViewBox().sigResized.connect(self._fit_names)

    def show_day(self, line: TimeLine) -> None:
        """While a file grows, its bars change once a minute, and only its name's times in between."""
        shapes = line._replace(spans=[]), [span.stretches for span in line.spans], colours(), language()
        if shapes != self._drawn:
            self._draw(line)
            self._drawn = shapes
        for name, span in zip(self.names, line.spans, strict=True):
            name.setText(span.text)

    def _draw(self, line: TimeLine) -> None:
        self.begin()
        theme, self.names = colours(), []
        self.use_clock(line.start)
        for opens, closes in line.sessions:
            self.shade(self.seconds(opens), self.seconds(closes), theme.good)
        self.key(_("Sessions"), "▮", theme.good)
        self.key(
            _("Closes: {times}").format(times=", ".join(clock_text(close)[:5] for close in line.closes)),
            GLYPHS[DASHED],
            theme.text,
        )
        self.shade_halts(line.halts, line.start, line.end)
        for place, span in enumerate(line.spans):
            floor = len(line.spans) - place - 1
            starts = [self.seconds(start) for start, _end in span.stretches]
            widths = [(end - start) / SECOND for start, end in span.stretches]
            if starts:
                self.plot.addItem(
                    pg.BarGraphItem(
                        x0=starts,
                        width=widths,
                        y0=floor + _BAR_FOOT,
                        y1=floor + _BAR_TOP,
                        pen=pen(theme.accent),
                        brush=tint(theme.accent, 255),
                    )
                )
            self.names.append(self.write(span.text, 0, floor + _BAR_TOP, theme.text, (0, 0.9)))
        for close in line.closes:
            self.level(self.seconds(close), theme.text, DASHED, upright=True)
        self.plot.setXRange(0, self.seconds(line.end), 0.01)
        self.plot.setYRange(-_CLEAR_OF_TICKS, len(line.spans) or 1, 0)
        self._fit_names()

    def _fit_names(self) -> None:
        """A chart too low for its names shows the bars alone."""
        lane = self.plot.getViewBox().height() / (len(self.names) + _CLEAR_OF_TICKS)
        for name in self.names:
            name.setVisible(lane >= self.fontMetrics().height())
