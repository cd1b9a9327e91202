"""The smaller pictures: a no-cancel band, a case's evidence, a cross's timeline, and figures by date."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import pyqtgraph as pg

from mxconsole.desk.forms.questions import Asked
from mxconsole.language import _
from mxconsole.market.times import SECOND
from mxconsole.procedures.cancellation.model import Case, Judgement
from mxconsole.procedures.explanation import Answer
from mxconsole.procedures.forms.crosses import CrossQuestion
from mxconsole.ui.charts.base import DASHED, DOTTED, GLYPHS, Chart, pen, tint
from mxconsole.ui.theme import colours
from mxconsole.wording.sentences import number

_DATES_LABELLED = 4


class BandPicture(Chart):
    axes = ("bottom",)

    def __init__(self) -> None:
        super().__init__(_("The range and the trade"))

    def show_answer(self, asked: Asked) -> bool:
        figures, theme = asked.answer.figures, colours()
        if figures["low"] is None:
            return False
        self.begin()
        low, market, high = (float(figures[name]) for name in ("low", "market_price", "high"))
        self.shade(low, high, theme.good)
        self.level(market, theme.good, DASHED, upright=True)
        self.write(number(figures["low"]), low, 0.95, theme.text, (1, 0))
        self.write(number(figures["high"]), high, 0.95, theme.text, (0, 0))
        self.write(f"{_('Market')} {number(figures['market_price'])}", market, 0.72, theme.good, (0, 0))
        xs = [low, high]
        for name, words, y, colour, symbol in (
            ("trade_price", _("Trade"), 0.38, theme.good if figures["inside"] else theme.bad, "o"),
            ("adjusted_price", _("Adjusted"), 0.1, theme.accent, "d"),
        ):
            if figures[name] is not None:
                xs.append(float(figures[name]))
                self.points(xs[-1:], [y], size=14, symbol=symbol, pen=None, brush=colour)
                self.write(f"{words} {number(figures[name])}", xs[-1], y + 0.04, colour)
        self.plot.setRange(xRange=(min(xs), max(xs)), padding=0.16)
        self.plot.setYRange(0, 1, 0)
        return True


class Timeline(Chart):
    axes = ("bottom",)

    def __init__(self) -> None:
        super().__init__(_("The two orders against the delay"))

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


class EvidenceChart(Chart):
    def __init__(self) -> None:
        super().__init__(_("The market before the trade"))

    def show_case(self, case: Case, judgements: Sequence[Judgement]) -> None:
        self.begin()
        theme, evidence, first = colours(), case.evidence, judgements[0]
        self.use_clock(case.traded_at)
        prices: list[Decimal] = []
        if first.low is not None and first.high is not None and case.market_price is not None:
            self.shade(float(first.low), float(first.high), theme.good, upright=False)
            self.level(float(case.market_price), theme.text, DASHED)
            self.key(_("Market"), GLYPHS[DASHED], theme.text)
            prices += [first.low, first.high]
        for name, quote, colour in ((_("Bid"), evidence.bid, theme.good), (_("Offer"), evidence.offer, theme.warn)):
            if quote is not None:
                self.level(float(quote), colour, DOTTED)
                self.key(name, GLYPHS[DOTTED], colour)
        own = [each.trade for each in judgements if each.trade.symbol == case.symbol]
        for name, trades, colour, symbol in (
            (_("Earlier"), evidence.earlier_trades, theme.accent, "o"),
            (_("Case"), own, theme.bad, "d"),
        ):
            self.points(
                [self.seconds(t.time) for t in trades],
                [float(t.price) for t in trades],
                size=9,
                symbol=symbol,
                pen=None,
                brush=colour,
            )
            self.key(name, "●" if symbol == "o" else "◆", colour)
            prices += [trade.price for trade in trades]
        times = [case.traded_at - 5 * SECOND, *(trade.time for trade in (*evidence.earlier_trades, *own))]
        self.frame([*map(self.seconds, times)], [*map(float, prices)])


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
        """A rate's weight is drawn as the days for which it stands."""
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
