"""A toy step: the highest trade of the last minutes."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal

from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import Minutes


class High(Step):
    does: Literal["high"]
    minutes: Minutes

    @property
    def lookback_minutes(self) -> Decimal:
        return self.minutes

    def attempt(self, close: Close, symbol: str) -> Attempt:
        highest = max(close.own_trades(symbol, self.minutes), key=lambda each: each.trade.price, default=None)
        if highest is None:
            return Attempt(note("no_trades", minutes=self.minutes))
        return Attempt(note("high", price=highest.trade.price), Fraction(highest.trade.price), used=[highest])
