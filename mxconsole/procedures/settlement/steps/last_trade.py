"""Prices a contract at the day's last trade that counts."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from mxconsole.market.times import MINUTE, iso
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close, Weighted
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import Count, Minutes


class LastTrade(Step):
    does: Literal["last_trade"]
    minutes: Minutes | None = None
    unless_traded_in_minutes: Minutes | None = None
    min_volume: Count = 1

    @property
    def lookback_minutes(self) -> Decimal:
        return max(self.minutes or Decimal(0), self.unless_traded_in_minutes or Decimal(0))

    def attempt(self, close: Close, symbol: str) -> Attempt:
        trade = close.last_trade(symbol)
        if trade is None:
            return Attempt(note("no_last_trade"))
        if self.unless_traded_in_minutes and close.trades_in_last(symbol, self.unless_traded_in_minutes):
            return Attempt(note("last_trade_not_allowed", minutes=self.unless_traded_in_minutes))
        figures = {"price": close.shown(symbol, trade.price), "quantity": trade.quantity, "time": iso(trade.time)}
        if self.minutes and close.now - trade.time > self.minutes * MINUTE:
            return Attempt(note("last_trade_too_old", minutes=self.minutes, **figures))
        if trade.quantity < self.min_volume:
            return Attempt(note("last_trade_too_small", minimum=self.min_volume, **figures))
        used = [Weighted(trade, trade.price * trade.quantity, trade.quantity)]
        return Attempt(note("last_trade", **figures), Fraction(trade.price), used=used)

    def marks(self, close: Close, symbol: str, attempt: Attempt) -> Iterator[Note]:
        time, minutes = attempt.used[0].trade.time, close.rules.edition.review.stale_trade_minutes
        if close.now - time > minutes * MINUTE:
            yield mark(Mark.STALE_TRADE, time=iso(time), minutes=minutes)
