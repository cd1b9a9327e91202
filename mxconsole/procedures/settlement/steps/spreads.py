"""Prices a contract from trades in its spread with the front month (the roll), or in any with settled months."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from mxconsole.market.prices import approximate
from mxconsole.market.symbols import Contract, Instrument, instrument
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close, Weighted, mean, volume
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import Count, Minutes
from mxconsole.rulebook.corrections import Correction
from mxconsole.rulebook.rules import Rules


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
    """Prices a contract from its calendar spreads or, failing those, from butterflies and the like."""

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
        if close.rules.has(Correction.CLOSER_READINGS):
            for directions in _other_strategies(close, symbol):
                used = [each for strategy in directions for each in close.implied_by(strategy, symbol, self.minutes)]
                # The minimum is of the strategy itself, so a butterfly's middle leg does not count twice.
                if (traded := sum(each.trade.quantity for each in used)) >= self.min_volume:
                    figures = {"minutes": self.minutes, "count": len(used), "volume": traded}
                    why = note("from_strategy", strategy=directions[0].symbol, mean=approximate(mean(used)), **figures)
                    return Attempt(why, mean(used), used=used)
        return Attempt(note("no_calendar_spread", minimum=self.min_volume, minutes=self.minutes))

    def reading_under(self, rules: Rules) -> str:
        """Return the step's reading, corrected, since a desk's copy of the step may still name the replaced one."""
        is_replaced = self.reading == "calendar_spreads_only" and rules.has(Correction.CLOSER_READINGS)
        return "calendar_spreads_first" if is_replaced else self.reading


def _other_strategies(close: Close, symbol: str) -> list[list[Instrument]]:
    """Return the month's strategies other than calendar spreads and strips, each in the directions it traded.

    Those with fewer legs come first, and then those whose other months expire first.
    """
    found: dict[tuple[tuple[Contract, Fraction], ...], list[Instrument]] = defaultdict(list)
    for strategy in map(instrument, sorted(close.trades)):
        own_ratio = next((ratio for ratio, leg in strategy.legs if leg.symbol == symbol), None)
        if own_ratio and strategy.is_strategy and not (strategy.is_strip or strategy.is_calendar_spread):
            others = ((leg, Fraction(ratio, own_ratio)) for ratio, leg in strategy.legs if leg.symbol != symbol)
            found[tuple(sorted(others))].append(strategy)
    return [found[others] for others in sorted(found, key=lambda others: (len(others), others))]


def _from_spread(close: Close, other: str, minutes: Decimal, used: list[Weighted]) -> Attempt:
    value = mean(used)
    figures = {"minutes": minutes, "count": len(used), "volume": volume(used), "mean": approximate(value)}
    return Attempt(note("from_spread", other=other, other_price=close.prices[other], **figures), value, used=used)
