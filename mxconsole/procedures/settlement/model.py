"""Defines a cascade's inputs and results. The record stores these, so fields may be added but never changed."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from mxconsole.market.events import Basis, Listing, Order, Trade
from mxconsole.market.halts import Halt
from mxconsole.market.symbols import contract
from mxconsole.market.times import Instant
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.tuning import light_dataclass


@dataclass(frozen=True)
class ClosingMarket:
    """Holds one product's market at its close. Trades are in time order, and each side of a book is best first.

    `as_of` is the present, if that is before the close. `before` has the lowest and the highest price that the market
    allowed just before the closing range. `reported` has the keys of the trades that the scan reports.
    """

    root: str
    day: date
    close: Instant | None
    listings: dict[str, Listing]
    trades: dict[str, tuple[Trade, ...]] = field(default_factory=dict)
    book: dict[str, tuple[Order, ...]] = field(default_factory=dict)
    _: KW_ONLY
    has_order_log: bool = True
    as_of: Instant | None = None
    before: dict[str, tuple[Decimal, Decimal]] = field(default_factory=dict)
    reported: tuple[str, ...] = ()
    # The book is only the best bid and offer, whose ages and orders are not known.
    has_quotes_only: bool = False
    # These instruments have only implied orders resting. The book leaves such orders out.
    implied_only: tuple[str, ...] = ()

    @cached_property
    def months(self) -> list[str]:
        """Return the contracts in order of expiry."""
        return sorted(self.listings, key=contract)

    @cached_property
    def by_month(self) -> list[list[str]]:
        """Group the contracts by month. An option month's series come by rising strike."""
        return [list(own) for _month, own in groupby(self.months, lambda symbol: contract(symbol).month)]

    @cached_property
    def listed_alike(self) -> list[list[str]]:
        """Group the contracts by month and, within a month, by the terms that their listings give the option model."""
        found = defaultdict(list)
        for symbol in self.months:
            own = self.listings[symbol]
            found[contract(symbol).month, own.underlying, own.expiry, own.volatility, own.volatility_basis].append(
                symbol
            )
        return list(found.values())


@dataclass(frozen=True)
class Volatility:
    value: Decimal
    basis: Basis = Basis.PRICE


@dataclass(frozen=True)
class Computed:
    """Holds the price that the procedure gave a contract, with its last trade, average, bid and offer."""

    price: Decimal | None
    market: tuple[Decimal | None, ...]


@dataclass(frozen=True, kw_only=True)
class Decisions:
    """Holds what officials have decided about one product. Trades and orders are named by their keys."""

    overrides: dict[str, Decimal] = field(default_factory=dict)
    disregarded: tuple[str, ...] = ()
    front_month: str | None = None
    volatilities: dict[str, Volatility] = field(default_factory=dict)
    final_prices: dict[str, Decimal] = field(default_factory=dict)
    cancelled: tuple[str, ...] = ()
    adjusted: dict[str, Decimal] = field(default_factory=dict)
    under_review: tuple[str, ...] = ()
    # These are today's prices of the other products that this one builds on.
    related: dict[str, Decimal | None] = field(default_factory=dict)
    related_changes: dict[str, Decimal] = field(default_factory=dict)
    related_marks: dict[str, tuple[Note, ...]] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    # These are the prices that contracts had before a decision moved them far, with nobody to confirm it.
    unconfirmed: dict[str, Decimal] = field(default_factory=dict)
    # For each override that nobody confirmed, this is the computed or previous price that it is far from.
    far_overrides: dict[str, Decimal] = field(default_factory=dict)
    questioned_finals: tuple[str, ...] = ()
    # Each option month has the expiry that was entered today or on an earlier day.
    expiries: dict[str, date] = field(default_factory=dict)
    # For each override that was made on other files, this is what the procedure gave then.
    overridden_from: dict[str, Computed] = field(default_factory=dict)
    # These trades are probably, but not surely, those that were disregarded, cancelled or adjusted.
    guessed: tuple[str, ...] = ()
    # These are the product's declared halts, the earliest first.
    halts: tuple[Halt, ...] = ()
    # For each option month on which an official decided, this says whether it takes its smile.
    smiles: dict[str, bool] = field(default_factory=dict)


# This is both the method of a contract that has stopped trading, and the kind of entry that holds a final price.
FINAL_SETTLEMENT = "final_settlement"


class Status(StrEnum):
    SETTLED = auto()
    REVIEW = auto()
    NEEDS_OFFICIAL = auto()


@light_dataclass
class Settlement:
    symbol: str
    price: Decimal | None
    computed_price: Decimal | None = None
    method: str | None = None
    steps: tuple[Note, ...] = ()
    marks: tuple[Note, ...] = ()
    previous_settlement: Decimal | None = None
    tick: Decimal | None = None
    bid: Decimal | None = None
    offer: Decimal | None = None
    last_trade: Decimal | None = None
    average: Decimal | None = None
    range_minutes: Decimal | None = None
    is_front: bool = False

    @property
    def status(self) -> Status:
        if self.price is None:
            return Status.NEEDS_OFFICIAL
        return Status.REVIEW if self.marks else Status.SETTLED

    @property
    def overridden(self) -> bool:
        return self.method == "override"

    @property
    def without_the_override(self) -> Computed:
        return Computed(self.computed_price, (self.last_trade, self.average, self.bid, self.offer))

    @property
    def change(self) -> Decimal | None:
        if self.price is None or self.previous_settlement is None:
            return None
        return self.price - self.previous_settlement


@dataclass(frozen=True)
class Priced:
    market: ClosingMarket
    decisions: Decisions
    settlements: tuple[Settlement, ...]


class Move(NamedTuple):
    symbol: str
    before: Decimal | None
    after: Decimal | None

    @property
    def size(self) -> Decimal:
        return Decimal(0) if self.before is None or self.after is None else abs(self.after - self.before)


def moves_between(before: Mapping[str, Priced], after: Mapping[str, Priced]) -> list[Move]:
    changed = [root for root in after if after[root] is not before.get(root)]
    old = {each.symbol: each.price for root in changed if root in before for each in before[root].settlements}
    new = (each for root in changed for each in after[root].settlements)
    return [Move(each.symbol, old.get(each.symbol), each.price) for each in new if each.price != old.get(each.symbol)]
