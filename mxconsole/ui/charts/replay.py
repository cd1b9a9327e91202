"""Draws the quotes and trades around the instant that the book replay shows."""

from typing import Any

import numpy as np
import polars as pl
import pyqtgraph as pg

from mxconsole.language import _
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.halts import Halt, halts_of
from mxconsole.market.ladder import Ladder
from mxconsole.market.prices import SCALE
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, Instant
from mxconsole.procedures.settlement.checks.activity import between
from mxconsole.ui.charts.base import GLYPHS, SOLID, Chart, pen, tint
from mxconsole.ui.theme import colours

_HALF_SPAN = 3 * MINUTE
_QUOTE_SAMPLES, _MOST_POINTS = 240, 300


class ReplayChart(Chart):
    """Moves only its cursor, until the instant leaves the time shown and the chart must be drawn again."""

    def __init__(self) -> None:
        super().__init__(_("Chart of the quotes and trades"))
        self._drawn: tuple[object, ...] = ()
        self._cursor: Any = None

    def show_instant(self, ladder: Ladder, time: Instant, participant: str, halts: tuple[Halt, ...]) -> None:
        if self._drawn != (ladder, participant, halts) or abs(time - self.origin) >= _HALF_SPAN:
            self._draw(ladder, time, participant)
            self.shade_halts(halts_of(halts, instrument(ladder.symbol).roots), time - _HALF_SPAN, time + _HALF_SPAN)
            self._drawn = ladder, participant, halts
        self._cursor.setValue(self.seconds(time))

    def _draw(self, ladder: Ladder, time: Instant, participant: str) -> None:
        self.begin()
        self.use_clock(time)
        theme = colours()
        trades = between(ladder.trades, time - _HALF_SPAN, time + _HALF_SPAN).filter(IS_MARKET_TRADE)
        times = np.linspace(-_HALF_SPAN, _HALF_SPAN, _QUOTE_SAMPLES).astype(np.int64) + time
        # A sweep empties the book for less than one step, so the quotes are taken at the trades too.
        traded = trades["time"].gather_every(1 + len(trades) // _QUOTE_SAMPLES).to_numpy()
        times = np.unique(np.concatenate([times, traded, [time]]))
        prices: list[float] = []
        for quotes, name, colour in zip(
            ladder.quotes(times), (_("Bid"), _("Offer")), (theme.good, theme.warn), strict=True
        ):
            if not np.isnan(quotes).all():
                self.plot.plot(
                    np.repeat(self.seconds(times), 2)[1:], np.repeat(quotes, 2)[:-1], pen=pen(colour), connect="finite"
                )
                self.key(name, GLYPHS[SOLID], colour)
                prices += [np.nanmin(quotes), np.nanmax(quotes)]
        own = trades.filter((pl.col("buyer") == participant) | (pl.col("seller") == participant))
        for rows, name, colour, size in ((trades, _("Trades"), theme.muted, 5), (own, participant, theme.bad, 8)):
            if len(rows):
                shown = rows.gather_every(1 + len(rows) // _MOST_POINTS)
                ys = shown["price"].to_numpy() / SCALE
                self.points(self.seconds(shown["time"].to_numpy()), ys, size=size, pen=None, brush=tint(colour, 190))
                self.key(name, "●", colour)
                prices += [ys.min(), ys.max()]
        self._cursor = pg.InfiniteLine(0, pen=pen(theme.accent, 2))
        self.plot.addItem(self._cursor, ignoreBounds=True)
        self.frame([self.seconds(times[0]), self.seconds(times[-1])], prices or [0], padding=0)
