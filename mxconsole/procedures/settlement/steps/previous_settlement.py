"""Prices a contract by carrying over its previous settlement."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step


class PreviousSettlement(Step):
    does: Literal["previous_settlement"]

    def attempt(self, close: Close, symbol: str) -> Attempt:
        previous = close.previous(symbol)
        if previous is None:
            return Attempt(note("no_previous", symbol=symbol))
        return Attempt(note("previous_settlement", price=previous), Fraction(previous))

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        yield mark(Mark.CARRIED_OVER)
