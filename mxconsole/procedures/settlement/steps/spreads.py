"""The price that a calendar spread's trades imply: with the front month (the roll), or with any settled month."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from mxconsole.market.prices import approximate
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close, Weighted, mean, volume
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import Count, Minutes


class Roll(Step):
    is_an_average = True

    does: Literal["roll"]
    minutes: Minutes
    fallback_minutes: Minutes | None = None

    @property
    def lookback_minutes(self) -> Decimal:
        return max(self.minutes, self.fallback_minutes or self.minutes)

    def attempt(self, close: Close, symbol: str) -> Attempt:
        front, longest = close.front, self.fallback_minutes or self.minutes
        if front is None or front == symbol:
            return Attempt(note("no_month_to_build_on"))
        spreads = close.calendar_spreads(symbol, front)
        if not any(close.trades_in_last(spread.symbol, longest) for spread in spreads):
            return Attempt(note("no_roll", front=front, minutes=longest))
        if front not in close.prices:
            return Attempt(note("waits_for", symbol=front), final=True)
        minutes = self.minutes if any(close.trades_in_last(s.symbol, self.minutes) for s in spreads) else longest
        used = [each for spread in spreads for each in close.implied_by(spread, symbol, minutes)]
        return _from_spread(close, front, minutes, used)

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        own, ticks = close.own_trades(symbol, self.minutes), close.rules.edition.review.roll_gap_ticks
        if own and abs(mean(own) - Fraction(close.prices[symbol])) > ticks * close.tick(symbol):
            yield mark(Mark.ROLL_GAP, mean=approximate(mean(own)), ticks=ticks)


class CalendarSpread(Step):
    is_an_average = True

    does: Literal["calendar_spread"]
    minutes: Minutes
    min_volume: Count = 1

    @property
    def lookback_minutes(self) -> Decimal:
        return self.minutes

    def attempt(self, close: Close, symbol: str) -> Attempt:
        for other in close.market.months:
            spreads = close.calendar_spreads(symbol, other) if other != symbol else []
            used = [each for spread in spreads for each in close.implied_by(spread, symbol, self.minutes)]
            if volume(used) >= self.min_volume:
                return _from_spread(close, other, self.minutes, used)
        return Attempt(note("no_calendar_spread", minimum=self.min_volume, minutes=self.minutes))


def _from_spread(close: Close, other: str, minutes: Decimal, used: list[Weighted]) -> Attempt:
    value = mean(used)
    figures = {"minutes": minutes, "count": len(used), "volume": volume(used), "mean": approximate(value)}
    return Attempt(note("from_spread", other=other, other_price=close.prices[other], **figures), value, used=used)
