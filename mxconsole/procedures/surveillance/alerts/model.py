"""Defines an alert and its parts. The record stores these, so fields may be added but never changed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum, auto
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mxconsole.market.events import Trade, event_key
from mxconsole.market.times import Instant
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.model import Priced, Settlement
from mxconsole.procedures.surveillance.used import used_trades
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import AlertLimits

if TYPE_CHECKING:
    from mxconsole.market.day import TradingDay


class AlertKind(StrEnum):
    MARKING_THE_CLOSE = auto()
    FLEETING_ORDER = auto()
    SELF_TRADE = auto()
    SPOOFING = auto()


class Evidence(NamedTuple):
    """Describes a trade or an order behind an alert. An order also has the time at which it was withdrawn."""

    kind: str
    id: str
    symbol: str
    time: Instant
    is_buy: bool
    price: Decimal
    quantity: int
    withdrawn: Instant | None = None

    @property
    def key(self) -> str:
        return event_key(self.kind, self.symbol, self.id)

    @staticmethod
    def of(trade: Trade, is_buy: bool) -> "Evidence":
        return Evidence("trade", trade.id, trade.symbol, trade.time, is_buy, trade.price, trade.quantity)


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Describes conduct that deserves a review. `direction` is 1 if it would raise the price, and -1 if lower it."""

    kind: AlertKind
    symbol: str
    participant: str
    direction: int
    reasons: tuple[Note, ...]
    events: tuple[Evidence, ...]
    price: Decimal | None = None
    price_without: Decimal | None = None
    # This is the value of the influence for one contract.
    worth: Decimal | None = None

    @property
    def id(self) -> str:
        return f"{self.kind}:{self.symbol}:{self.participant}"

    @property
    def score(self) -> int:
        return min(sum(int(each.values.get("points", 0)) for each in self.reasons), 100)

    @property
    def time(self) -> Instant:
        return min(event.time for event in self.events)

    @property
    def influence(self) -> Decimal | None:
        return None if self.price is None or self.price_without is None else self.price - self.price_without

    def with_reason(self, *more: Note) -> "Alert":
        return replace(self, reasons=(*self.reasons, *more))


def reason(code: str, points: float, /, **values: object) -> Note:
    """Make a note that gives one reason for an alert. The points of an alert's reasons add up to its score."""
    return note(code, "asked" if points else "info", points=round(points), **values)


@dataclass(frozen=True, kw_only=True)
class AlertContext:
    """Holds what the detectors of alerts look at.

    `closes` has the products whose closing range has begun. `moves` tells whether a participant moves a contract's
    price.
    """

    rules: Rules
    limits: AlertLimits
    day: "TradingDay"
    closes: Mapping[str, Priced]
    moves: Callable[[str, str], bool]

    @cached_property
    def on_trades(self) -> list[tuple[Priced, Settlement, list[Trade]]]:
        """Return the prices of these closes that rest on trades, each with those trades."""
        prices = ((priced, settled) for priced in self.closes.values() for settled in priced.settlements)
        return [(priced, settled, used) for priced, settled in prices if (used := used_trades(priced, settled))]
