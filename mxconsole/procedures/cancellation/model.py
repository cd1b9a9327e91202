"""Defines a cancellation case. The record stores these, so fields may be added but never changed."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from mxconsole.market.events import Trade
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.sketch import Sketch
from mxconsole.procedures.explanation import Note


class TradeOutcome(StrEnum):
    STANDS = auto()
    CANCELLED = auto()
    ADJUSTED = auto()


class Ground(StrEnum):
    REQUEST = auto()
    BURST = auto()
    SYSTEM_FAILURE = auto()
    HARMS_MARKET = auto()
    VICE_PRESIDENT = auto()
    TOO_LITTLE_INFORMATION = auto()
    IRREGULAR_REQUEST = auto()


@dataclass(frozen=True)
class Ruling:
    outcome: TradeOutcome
    price: Decimal | None = None


@dataclass(frozen=True)
class CaseTrade:
    """Holds one trade of a case, with its parties' answers.

    A consent of None is not yet known. `ruling` is an official's own outcome, in place of the derived one.
    """

    trade: Trade
    buyer_agrees: bool | None = None
    seller_agrees: bool | None = None
    triggered_stop: bool = False
    ruling: Ruling | None = None
    buyer_answered_at: Instant | None = None
    seller_answered_at: Instant | None = None
    # The rest are only in a mass case: its own suggested market price, where that came from, and an official's instead.
    suggested_price: Decimal | None = None
    basis: str = ""
    entered_price: Decimal | None = None
    leg_prices: dict[str, Decimal] = field(default_factory=dict)
    tick: Decimal | None = None

    @property
    def market_price(self) -> Decimal | None:
        return self.suggested_price if self.entered_price is None else self.entered_price


@dataclass(frozen=True)
class LoggedCall:
    """Holds a party's answer, or an official's note of a call. Its time is None where it was not given."""

    time: Instant | None
    party: str = ""
    agrees: bool | None = None
    note: str = ""


@dataclass(frozen=True)
class Evidence:
    """Describes the market just before a trade."""

    suggested_price: Decimal | None = None
    steps: tuple[Note, ...] = ()
    bid: Decimal | None = None
    offer: Decimal | None = None
    earlier_trades: tuple[Trade, ...] = ()
    # The suggested price rests on a trade that is not fresh.
    is_old: bool = False
    # The market prices of a strategy's legs, where its increment depends on them.
    leg_prices: dict[str, Decimal] = field(default_factory=dict)
    sketch: Sketch | None = None


@dataclass(frozen=True)
class Scope:
    """Says what a mass case was opened on, and how many trades of those products and times it had to leave out."""

    roots: tuple[str, ...]
    start: Instant
    end: Instant
    outside_only: bool = False
    unchecked: int = 0
    in_other_cases: int = 0
    off_book: int = 0


@dataclass(frozen=True, kw_only=True)
class Case:
    """Holds a request to cancel.

    The first trade is the one complained of, and the acceptable market price is that of its instrument.

    A mass case has a `scope` instead, and each of its trades has a market price of its own.
    """

    day: date
    trades: tuple[CaseTrade, ...]
    requested_at: Instant
    market_price: Decimal | None = None
    evidence: Evidence = field(default_factory=Evidence)
    increment: Decimal | None = None
    leg_prices: dict[str, Decimal] = field(default_factory=dict)
    ground: Ground = Ground.REQUEST
    standard_form: bool | None = None
    same_session: bool | None = None
    all_market_makers: bool | None = None
    warned_at: Instant | None = None
    decided_at: Instant | None = None
    caller: str | None = None
    calls: tuple[LoggedCall, ...] = ()
    tick: Decimal | None = None  # the day's own, where it overrules the rulebook's
    scope: Scope | None = None
    # It holds for every trade that has no ruling of its own.
    ruling_on_all: TradeOutcome | None = None

    @property
    def symbol(self) -> str:
        return self.trades[0].trade.symbol

    @property
    def subject(self) -> str:
        """Name the case's instrument, or a mass case's products."""
        return ", ".join(self.scope.roots) if self.scope else self.symbol

    def market_price_of(self, each: CaseTrade) -> Decimal | None:
        if self.scope:
            return each.market_price
        return self.market_price if each.trade.symbol == self.symbol else None

    @property
    def traded_at(self) -> Instant:
        return min(each.trade.time for each in self.trades)


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """Says what becomes of one trade.

    `derived` is None while the rules wait for an answer. `dollar_effect` is the buyer's gain.
    """

    trade: Trade
    derived: Ruling | None
    ruling: Ruling | None
    steps: tuple[Note, ...]
    low: Decimal | None = None
    high: Decimal | None = None
    inside: bool | None = None
    adjusted_price: Decimal | None = None
    dollar_effect: Decimal | None = None

    @property
    def departs(self) -> bool:
        return self.ruling != self.derived
