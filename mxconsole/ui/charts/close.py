"""Draws one contract's close: its trades, its booked orders, its quotes and its price."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Signal

from mxconsole.desk.settlement.inspection import Event, EventKind, Quotes, Use, closing_range
from mxconsole.language import _
from mxconsole.market.times import Instant, clock_text
from mxconsole.procedures.settlement.model import Priced, Settlement
from mxconsole.ui.charts.base import DASHED, DOTTED, GLYPHS, SOLID, Chart, pen, tint
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import tooltip
from mxconsole.wording.sentences import count, label, number

_SYMBOLS = {EventKind.TRADE: "o", EventKind.BUY: "t1", EventKind.SELL: "t"}
_MOST_POINTS = 400
_LEAST_HEIGHT_IN_TICKS = 6
# The booked orders stand in a margin after the close, whose width is the time shown divided by this.
_MARGIN_DIVISOR = 14


def event_tip(event: Event, has_time: bool = True) -> str:
    figures = f"{count(event.quantity)} × {number(event.price)}" + (f", {clock_text(event.time)}" if has_time else "")
    return f"{label(event.kind)} {event.id}, {event.symbol}\n{figures}\n{label(event.why)}"


class CloseChart(Chart):
    picked = Signal(str)  # with the key of a trade or an order

    def __init__(self) -> None:
        super().__init__(_("Chart of the close"))
        self.window_shown: tuple[Instant, Instant] | None = None
        self.events: dict[str, Event] = {}
        self._timeless: Collection[str] = ()
        self._orders_x = 0.0
        self._ring: Any = None

    def show_close(
        self, priced: Priced, settled: Settlement, events: Sequence[Event], timeless: Collection[str] = ()
    ) -> None:
        """Draw a contract's closing range. `timeless` has the keys of the quotes that came with no time."""
        self.begin()
        self.events, self._timeless, self._ring, self.window_shown = {}, timeless, None, None
        if (window := closing_range(priced, settled)) is None:
            self.frame([0, 1], [0, 1])
            self.write(_("No procedure, so no closing range"), 0.5, 0.5, colours().muted)
            return
        start, close = window
        own = [event for event in events if event.symbol == settled.symbol]
        counted_times = [event.time for event in own if event.kind == EventKind.TRADE and event.role != Use.IGNORED]
        first = min([start - (close - start), *counted_times])
        last = close + (close - first) // _MARGIN_DIVISOR
        self.window_shown = first, close
        self.use_clock(close)
        self._orders_x = self.seconds(last) / 2
        self.shade(self.seconds(start), 0, colours().accent)
        self.shade_halts(priced.decisions.halts, first, last)
        shown = [event for event in own if event.kind != EventKind.TRADE or first <= event.time <= last]
        self._draw_events(shown)
        self._draw_levels(settled)
        self._frame_prices(settled, shown, [self.seconds(first), self.seconds(last)])

    def _draw_events(self, events: Sequence[Event]) -> None:
        theme = colours()
        largest = max((event.quantity for event in events if event.kind == EventKind.TRADE), default=1)
        for role, glyph, colour, opacity in (
            (Use.IGNORED, "○", theme.muted, 0),
            (Use.USED, "●", theme.accent, 130),
            (Use.DISREGARDED, "✕", theme.bad, 255),
        ):
            if own := [event for event in events if event.role == role]:
                self._draw_points(_thinned(own), largest, pen=pen(colour), brush=tint(colour, opacity))
                self.key(label(role), glyph, colour)
        if any(event.kind != EventKind.TRADE for event in events):
            self.key(_("Booked orders"), "△▽", theme.muted)

    def _draw_points(self, events: list[Event], largest_quantity: int, **style: Any) -> None:
        self.events |= {event.key: event for event in events}
        item = self.points(
            *zip(*map(self._place, events), strict=True),
            size=[_point_size(event, largest_quantity) for event in events],
            symbol=["x" if event.role == Use.DISREGARDED else _SYMBOLS[event.kind] for event in events],
            data=[event.key for event in events],
            hoverable=True,
            tip=lambda x, y, data: tooltip(event_tip(self.events[data], data not in self._timeless)),
            **style,
        )
        item.sigClicked.connect(lambda _item, spots, _click: self.picked.emit(spots[0].data()))

    def _place(self, event: Event) -> tuple[float, float]:
        """Place a trade at its time, and a booked order just after the close, however long it has rested."""
        return self.seconds(event.time) if event.kind == EventKind.TRADE else self._orders_x, float(event.price)

    def _draw_levels(self, settled: Settlement) -> None:
        theme = colours()
        for name, price, colour, dashes in (
            (_("Settlement"), settled.price, theme.text, SOLID),
            (_("Average"), settled.average, theme.accent, DASHED),
            (_("Previous"), settled.previous_settlement, theme.muted, DOTTED),
        ):
            if price is not None:
                self.level(float(price), colour, dashes)
                self.key(name, GLYPHS[dashes], colour)

    def _frame_prices(self, settled: Settlement, events: Sequence[Event], xs: list[float]) -> None:
        """Set the scale. Far orders and a far previous settlement are left out, since they would flatten the trades."""
        near = [
            event.price
            for event in events
            if event.why != "special_terms" and (event.kind == EventKind.TRADE or event.role != Use.IGNORED)
        ]
        prices = [float(price) for price in (*near, settled.price, settled.bid, settled.offer) if price is not None]
        least_height, previous = float(settled.tick or 0) * _LEAST_HEIGHT_IN_TICKS, settled.previous_settlement
        if previous is not None:
            low, high = min(prices, default=float(previous)), max(prices, default=float(previous))
            reach = 2 * max(least_height, high - low)
            if previous > high + reach:
                text = _("The previous price, {price}, is above the chart").format(price=number(previous))
                self.key(text, "", colours().muted)
            elif previous < low - reach:
                text = _("The previous price, {price}, is below the chart").format(price=number(previous))
                self.key(text, "", colours().muted)
            else:
                prices.append(float(previous))
        self.plot.showAxis("left", bool(prices))
        self.frame(xs, prices or [0], least_height, 0.01)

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


def _point_size(event: Event, largest_quantity: int) -> int:
    return round(6 + 10 * math.sqrt(event.quantity / largest_quantity)) if event.kind == EventKind.TRADE else 10


def _thinned(events: list[Event]) -> list[Event]:
    """Reduce more events than the eye can tell apart to an even sample, with the highest and lowest prices kept."""
    if len(events) <= _MOST_POINTS:
        return events
    by_price, edge = sorted(events, key=lambda event: event.price), _MOST_POINTS // 30
    return list({*by_price[:edge], *by_price[-edge:], *events[:: 1 + len(events) // _MOST_POINTS]})
