"""Prices a contract at its previous settlement plus another month's net change today."""

from fractions import Fraction
from typing import Literal

from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.steps.base import Attempt, Step


class Change(Step):
    does: Literal["change"]
    of: Literal["front", "neighbour", "previous", "anchor"] = "front"

    def attempt(self, close: Close, symbol: str) -> Attempt:
        other = self._month_to_follow(close, symbol)
        if other is None or other == symbol:
            return Attempt(note("no_month_to_build_on"))
        if other not in close.prices:
            return Attempt(note("waits_for", symbol=other))
        previous, net_change = close.previous(symbol), close.net_change(other)
        if previous is None or net_change is None:
            return Attempt(note("no_previous", symbol=symbol if previous is None else other))
        why = note("change", other=other, change=net_change, previous=previous, result=previous + net_change)
        return Attempt(why, Fraction(previous + net_change), builds_on=(other,))

    def _month_to_follow(self, close: Close, symbol: str) -> str | None:
        if self.of in ("front", "anchor"):
            return close.front if self.of == "front" else close.anchor
        place = close.market.months.index(symbol)
        if self.of == "neighbour" and close.front and contract(symbol) < contract(close.front):
            return close.market.months[place + 1]
        return close.market.months[place - 1] if place else None
