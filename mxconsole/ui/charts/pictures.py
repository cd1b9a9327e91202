"""Draws the two orders of a cross against their delay, and figures by date."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import pyqtgraph as pg

from mxconsole.desk.forms.questions import Asked
from mxconsole.language import _
from mxconsole.procedures.explanation import Answer
from mxconsole.procedures.forms.crosses import CrossQuestion
from mxconsole.ui.charts.base import Chart, pen, tint
from mxconsole.ui.theme import colours

_DATES_LABELLED = 4
_TIMELINE_HEIGHT = 170


class Timeline(Chart):
    axes = ("bottom",)

    def __init__(self) -> None:
        super().__init__(_("The two orders against the delay"))
        self.setMaximumHeight(_TIMELINE_HEIGHT)

    def show_answer(self, asked: Asked) -> bool:
        return self.show_cross(asked.question, asked.answer)

    def show_cross(self, question: object, answer: Answer) -> bool:
        delay, theme = answer.figures.get("required_delay"), colours()
        self.begin()
        if not isinstance(question, CrossQuestion) or question.first_order is None or delay is None:
            return False
        self.use_clock(question.first_order)
        self.shade(0, delay, theme.warn)
        self.write(_("Delay: {delay} s").format(delay=delay), 0, 0.98, theme.warn, (0, 0))
        marks = [(_("First order"), 0.0, 0.5, theme.accent)]
        if question.second_order is not None:
            elapsed = self.seconds(question.second_order)
            marks.append((_("Second order"), elapsed, 0.14, theme.good if elapsed >= delay else theme.bad))
        for words, x, y, colour in marks:
            self.points([x], [y], size=13, pen=None, brush=colour)
            self.write(words, x, y + 0.05, colour)
        xs = [max(delay, 1), *(mark[1] for mark in marks)]
        self.plot.setXRange(min(xs), max(xs), 0.2)
        self.plot.setYRange(0, 1, 0)
        return True


class DatedChart(Chart):
    def __init__(self) -> None:
        super().__init__(_("Figures by date"))

    def show_answer(self, asked: Asked) -> bool:
        rows = [row for row in asked.answer.figures.get("rows", ()) if "date" in row]
        points = [(date.fromisoformat(row["date"]), Decimal(row.get("rate", row.get("price")))) for row in rows]
        return self.show_series(
            _("Rate (%)") if rows and "rate" in rows[0] else _("Price"),
            points,
            [row["days"] for row in rows if "days" in row],
        )

    def show_series(self, name: str, points: Sequence[tuple[date, Decimal]], weights: Sequence[int] = ()) -> bool:
        """Draw the points, and return whether there are any. A weight is drawn as a bar that many days wide."""
        self.begin()
        if not points:
            return False
        accent, xs, ys = colours().accent, [day.toordinal() for day, _y in points], [float(y) for _day, y in points]
        look = {"symbol": "o" if len(xs) < 100 else None, "symbolSize": 6, "symbolPen": None, "symbolBrush": accent}
        self.plot.plot(xs, ys, pen=None if weights else pen(accent), **look)
        self.key(name, "●", accent)
        if weights:
            self.plot.addItem(
                pg.BarGraphItem(x0=xs, width=weights, y0=0, y1=ys, pen=pen(colours().base), brush=tint(accent, 60))
            )
            self.key(_("Width: days counted"), "▬", accent)
        labelled = points[:: 1 + len(points) // _DATES_LABELLED]
        self.plot.getAxis("bottom").setTicks([[(day.toordinal(), str(day)) for day, _y in labelled]])
        self.frame([xs[0] - 1, xs[-1] + (weights[-1] if weights else 1)], ys, padding=0.1)
        return True
