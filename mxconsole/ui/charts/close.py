"""The chart of one contract's close, and the curve of its product's months."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Signal

from mxconsole.desk.settlement.inspection import Event, EventKind, Quotes, Use, closing_range
from mxconsole.language import _
from mxconsole.market.symbols import contract
from mxconsole.market.times import Instant, clock_text
from mxconsole.procedures.settlement.model import Priced, Settlement
from mxconsole.ui.charts.base import DASHED, DOTTED, GLYPHS, SOLID, Chart, pen, tint
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import tooltip
from mxconsole.wording.sentences import count, label, number

_SYMBOLS = {EventKind.TRADE: "o", EventKind.BUY: "t1", EventKind.SELL: "t"}
_MAX_POINTS, _PIXELS_A_MONTH = 400, 45


def event_tip(event: Event) -> str:
    figures = f"{count(event.quantity)} × {number(event.price)}, {clock_text(event.time)}"
    return f"{label(event.kind)} {event.id}, {event.symbol}\n{figures}\n{label(event.why)}"


class CloseChart(Chart):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__(_("Chart of the close"))
        self.window_shown: tuple[Instant, Instant] | None = None
        self.events: dict[str, Event] = {}
        self._ring: Any = None

    def show_close(self, priced: Priced, settled: Settlement, events: Sequence[Event]) -> None:
        self.begin()
        theme, window = colours(), closing_range(priced, settled)
        self.events, self._ring, self.window_shown = {}, None, None
        if window is None:
            self.frame([0, 1], [0, 1])
            self.write(_("No procedure, so no closing range"), 0.5, 0.5, theme.muted)
            return
        start, close = window
        own = [event for event in events if event.symbol == settled.symbol]
        first = min(
            [start - (close - start), *(e.time for e in own if e.kind == EventKind.TRADE and e.role != Use.IGNORED)]
        )
        last = close + (close - first) // 14
        self.window_shown = first, close
        self.use_clock(close)
        self.shade(self.seconds(start), 0, theme.accent)
        self.shade_halts(priced.decisions.halts, first, last)
        shown = [event for event in own if event.kind != EventKind.TRADE or first <= event.time <= last]
        styles = {
            Use.IGNORED: {"pen": pen(theme.muted), "brush": tint(theme.base, 0)},
            Use.USED: {"pen": pen(theme.accent), "brush": tint(theme.accent, 130)},
            Use.DISREGARDED: {"pen": pen(theme.bad), "brush": tint(theme.bad, 255)},
        }
        largest = max((event.quantity for event in shown if event.kind == EventKind.TRADE), default=1)
        for role, style in styles.items():
            self._draw(_thinned([event for event in shown if event.role == role]), largest, style)
        for role, glyph, colour in (
            (Use.USED, "●", theme.accent),
            (Use.IGNORED, "○", theme.muted),
            (Use.DISREGARDED, "✕", theme.bad),
        ):
            if any(event.role == role for event in shown):
                self.key(label(role), glyph, colour)
        if any(event.kind != EventKind.TRADE for event in shown):
            self.key(_("Booked orders"), "△▽", theme.muted)

        levels = (
            (_("Settlement"), settled.price, theme.text, SOLID),
            (_("Average"), settled.average, theme.accent, DASHED),
            (_("Previous"), settled.previous_settlement, theme.muted, DOTTED),
        )
        for name, price, colour, dashes in levels:
            if price is not None:
                self.level(float(price), colour, dashes)
                self.key(name, GLYPHS[dashes], colour)
        # Far orders and a far previous settlement would flatten the trades, so they do not set the scale.
        near = [
            e.price for e in shown if e.why != "special_terms" and (e.kind == EventKind.TRADE or e.role != Use.IGNORED)
        ]
        prices = [float(price) for price in (*near, settled.price, settled.bid, settled.offer) if price is not None]
        height, previous = float(settled.tick or 0) * 6, settled.previous_settlement
        if previous is not None:
            reach = 2 * max(height, max(prices, default=0) - min(prices, default=0))
            if not prices or min(prices) - reach <= previous <= max(prices) + reach:
                prices.append(float(previous))
            else:
                is_above = previous > prices[0]
                text = f"{'↑' if is_above else '↓'} {_('Previous')} {number(previous)}"
                self.write(
                    text, self.seconds(first), (max if is_above else min)(prices), theme.muted, (0, not is_above)
                )
        self.frame([self.seconds(first), self.seconds(last)], prices or [0], height, 0.01)

    def _place(self, event: Event) -> tuple[float, float]:
        """Booked orders stand just after the close, however long they have rested."""
        assert self.window_shown
        return self.seconds(event.time) if event.kind == EventKind.TRADE else -self.seconds(
            self.window_shown[0]
        ) / 28, float(event.price)

    def _draw(self, events: list[Event], largest: int, style: dict[str, Any]) -> None:
        if not events:
            return
        self.events |= {event.key: event for event in events}
        item = self.points(
            *zip(*map(self._place, events), strict=True),
            size=[round(6 + 10 * math.sqrt(e.quantity / largest)) if e.kind == EventKind.TRADE else 10 for e in events],
            symbol=["x" if event.role == Use.DISREGARDED else _SYMBOLS[event.kind] for event in events],
            data=[event.key for event in events],
            hoverable=True,
            tip=lambda x, y, data: tooltip(event_tip(self.events[data])),
            **style,
        )
        item.sigClicked.connect(lambda _item, spots, _click: self.picked.emit(spots[0].data()))

    def show_quotes(self, quotes: Quotes) -> None:
        for side, colour in ((quotes.bids, colours().good), (quotes.offers, colours().warn)):
            if not np.isnan(side).all():
                steps = self.plot.plot(
                    np.repeat(self.seconds(quotes.times), 2)[1:],
                    np.repeat(side, 2)[:-1],
                    pen=pen(colour),
                    connect="finite",
                )
                steps.setZValue(-5)
                self.key(_("Bid") if side is quotes.bids else _("Offer"), GLYPHS[SOLID], colour)

    def highlight(self, event: Event | None) -> None:
        if self._ring:
            self.plot.removeItem(self._ring)
            self._ring = None
        if event and event.key in self.events:
            x, y = self._place(event)
            self._ring = self.points([x], [y], size=22, pen=pen(colours().text, 2), brush=None)
            self._ring.setZValue(-1)


def _thinned(events: list[Event]) -> list[Event]:
    """Where there are more than the eye can tell apart: an even sample, with the highest and lowest prices kept."""
    if len(events) <= _MAX_POINTS:
        return events
    by_price, edge = sorted(events, key=lambda event: event.price), _MAX_POINTS // 30
    return list({*by_price[:edge], *by_price[-edge:], *events[:: 1 + len(events) // _MAX_POINTS]})


class CurveChart(Chart):
    def __init__(self) -> None:
        super().__init__(_("Curve of the product's months"))

    def show_curve(self, priced: Priced, chosen: Settlement) -> None:
        """Futures by month; options by strike, within one month and right."""
        self.begin()
        theme, series = colours(), contract(chosen.symbol)
        peers = [(contract(each.symbol), each) for each in priced.settlements]
        if series.right:
            peers = [(c, each) for c, each in peers if (c.month, c.right) == (series.month, series.right)]
        xs = [float(c.strike) if c.right else c.month.year * 12 + c.month.month for c, _each in peers]
        # Strikes are left to the axis, which spaces its own labels.
        months = [(x, c.month.code) for x, (c, _each) in zip(xs, peers, strict=True)]
        step = 1 + len(months) * _PIXELS_A_MONTH // max(self.width(), 1)
        self.plot.getAxis("bottom").setTicks(None if series.right else [months[::step]])
        prices = []
        for name, figure, colour, style in (
            (_("Today"), "price", theme.accent, SOLID),
            (_("Previous"), "previous_settlement", theme.muted, DASHED),
        ):
            known = [
                (x, float(price))
                for x, (_c, each) in zip(xs, peers, strict=True)
                if (price := getattr(each, figure)) is not None
            ]
            look = {
                "pen": pen(colour, 1, style),
                "symbol": "o",
                "symbolSize": 6,
                "symbolPen": None,
                "symbolBrush": colour,
            }
            self.plot.plot([x for x, _y in known], [y for _x, y in known], **look)
            self.key(name, GLYPHS[style], colour)
            prices += [y for _x, y in known]
        self.level(xs[[each for _c, each in peers].index(chosen)], theme.line, upright=True)
        self.frame(xs if len(xs) > 1 else [xs[0] - 1, xs[0] + 1], prices or [0], float(chosen.tick or 0) * 6, 0.08)
