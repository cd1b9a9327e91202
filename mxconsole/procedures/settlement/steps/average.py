"""Prices a contract at the volume-weighted average of the last minutes, alone or pooled with what spreads imply."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal

from mxconsole.market.prices import approximate
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import top_up
from mxconsole.procedures.settlement.close import Close, Weighted, mean, volume
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import Count, Minutes, Share, TopUp


class _Averaging(Step):
    is_an_average = True

    minutes: Minutes
    min_volume: Count = 1
    # These minimums are for the nearest month, the next, and so on. Later months take `min_volume`.
    min_volume_by_month: tuple[Count, ...] = ()
    min_trades: Count = 1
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

    def _minimum(self, close: Close, symbol: str) -> int:
        if not self.min_volume_by_month:
            return self.min_volume
        month = contract(symbol).month
        rank = close.rules.rank(close.product, month, close.market.day)
        return self.min_volume_by_month[rank - 1] if rank <= len(self.min_volume_by_month) else self.min_volume

    def _average(self, close: Close, symbol: str, own: list[Weighted], implied: list[Weighted]) -> Attempt:
        used = own + implied
        traded, value = volume(used), mean(used)
        figures = {"minutes": self.minutes, "count": len(used), "volume": traded, "mean": approximate(value)}
        readings = ("window_ends", "spread_weight" if implied else "")
        found = note("pooled_average" if implied else "average", "info", "", *readings, spreads=len(implied), **figures)
        minimum = self._minimum(close, symbol)
        if len(used) < self.min_trades:
            return Attempt(note("too_few_trades", minimum=self.min_trades, **figures))
        if traded >= minimum:
            return Attempt(found, value, used=used)
        if self.top_up and close.market.has_quotes_only:
            return Attempt(note("top_up_not_known", "not_run", minimum=minimum, **figures))
        missing = math.ceil(minimum - traded)
        prices = {each.trade.price for each in own}
        orders = top_up(close, symbol, self.top_up, value, prices, missing) if self.top_up else []
        if not orders and self.top_up and self.top_up.within:
            at_any_distance = self.top_up.model_copy(update={"within": None})
            if top_up(close, symbol, at_any_distance, value, prices, missing):
                figures |= {"minimum": minimum, "within": self.top_up.within}
                return Attempt(note("top_up_too_far", "info", "", "top_up", **figures))
        if not orders:
            could_top_up = self.top_up and close.market.has_order_log
            code = "too_little_even_topped_up" if could_top_up else "too_little_volume"
            return Attempt(note(code, minimum=minimum, **figures))
        booked = Fraction(sum(order.price * order.quantity for order in orders))
        value = (value * Fraction(traded) + booked) / Fraction(traded + missing)
        reading = "top_up" if self.top_up and self.top_up.within else ""
        added = note("topped_up", "applied", "", reading, added=missing, minimum=minimum, mean=approximate(value))
        return Attempt(found, value, used=used, orders=orders, top_up=added)


class Average(_Averaging):
    does: Literal["average"]

    @cached_property
    def _without_trades(self) -> Attempt:
        """Return the failed attempt of a contract with no trades, which most series of an option board share."""
        return Attempt(note("no_trades", minutes=self.minutes))

    def attempt(self, close: Close, symbol: str) -> Attempt:
        own = close.own_trades(symbol, self.minutes)
        if not own:
            return self._without_trades
        return self._average(close, symbol, own, [])


class PooledAverage(_Averaging):
    does: Literal["pooled_average"]
    # These weights are relative to a weight of 1 for the month's own trades.
    spread_weight: Share = Decimal(1)
    butterfly_weight: Share = Decimal(1)

    def attempt(self, close: Close, symbol: str) -> Attempt:
        own = close.own_trades(symbol, self.minutes)
        implied = [
            each.scaled(share)
            for spread in close.spreads_with(symbol)
            if (share := self.spread_weight if len(spread.legs) == 2 else self.butterfly_weight)
            for each in close.implied_by(spread, symbol, self.minutes)
        ]
        if not own and not implied:
            return Attempt(note("no_pooled_trades", minutes=self.minutes))
        return self._average(close, symbol, own, implied)
