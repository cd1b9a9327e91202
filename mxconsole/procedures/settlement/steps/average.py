"""The volume-weighted average of the last minutes, alone or pooled with the prices that spreads imply."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from mxconsole.market.prices import approximate
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import top_up
from mxconsole.procedures.settlement.close import Close, Weighted, mean, volume
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import Count, Minutes, TopUp


class _Averaging(Step):
    is_an_average = True

    minutes: Minutes
    min_volume: Count = 1
    top_up: TopUp | None = None

    @property
    def lookback_minutes(self) -> Decimal:
        return self.minutes

    @property
    def closing_range_minutes(self) -> Decimal:
        return self.minutes

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        if attempt.top_up:
            yield mark(Mark.TOPPED_UP)

    def _average(self, close: Close, symbol: str, own: list[Weighted], implied: list[Weighted]) -> Attempt:
        used = own + implied
        traded, value = volume(used), mean(used)
        figures = {"minutes": self.minutes, "count": len(used), "volume": traded, "mean": approximate(value)}
        readings = ("window_ends", "spread_weight" if implied else "")
        found = note("pooled_average" if implied else "average", "info", "", *readings, spreads=len(implied), **figures)
        if traded >= self.min_volume:
            return Attempt(found, value, used=used)
        if self.top_up and close.market.has_quotes_only:
            return Attempt(note("top_up_not_known", "not_run", minimum=self.min_volume, **figures))
        missing = self.min_volume - traded
        prices = {each.trade.price for each in own}
        orders = top_up(close, symbol, self.top_up, value, prices, missing) if self.top_up else []
        if not orders:
            could_top_up = self.top_up and close.market.has_order_log
            code = "too_little_even_topped_up" if could_top_up else "too_little_volume"
            return Attempt(note(code, minimum=self.min_volume, **figures))
        value = (value * traded + Fraction(sum(order.price * order.quantity for order in orders))) / self.min_volume
        reading = "top_up" if self.top_up and self.top_up.within else ""
        added = note(
            "topped_up", "applied", "", reading, added=missing, minimum=self.min_volume, mean=approximate(value)
        )
        return Attempt(found, value, used=used, orders=orders, top_up=added)


class Average(_Averaging):
    does: Literal["average"]

    def attempt(self, close: Close, symbol: str) -> Attempt:
        own = close.own_trades(symbol, self.minutes)
        if not own:
            return Attempt(note("no_trades", minutes=self.minutes))
        return self._average(close, symbol, own, [])


class PooledAverage(_Averaging):
    does: Literal["pooled_average"]

    def attempt(self, close: Close, symbol: str) -> Attempt:
        own = close.own_trades(symbol, self.minutes)
        implied = [
            each for spread in close.spreads_with(symbol) for each in close.implied_by(spread, symbol, self.minutes)
        ]
        if not own and not implied:
            return Attempt(note("no_pooled_trades", minutes=self.minutes))
        return self._average(close, symbol, own, implied)
