"""Holds what officials have decided about a trading date. Each kind of entry says how it changes this state."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import time
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from mxconsole.desk.entries.finding_again import left_out_of, matches_of, parts_split_off, unchanged_on
from mxconsole.market.events import Role, Trade, key_parts
from mxconsole.market.halts import Halt
from mxconsole.market.symbols import instrument
from mxconsole.procedures.settlement.model import Decisions, Settlement
from mxconsole.record.entries import Entry

if TYPE_CHECKING:
    from mxconsole.market.day import TradingDay


@dataclass(frozen=True, kw_only=True)
class ProductState:
    decisions: Decisions = field(default_factory=Decisions)
    close: time | None = None
    early_close: bool = False

    def deciding(self, **changes: Any) -> "ProductState":
        return replace(self, decisions=replace(self.decisions, **changes))


class FinalPrice(NamedTuple):
    entry: Entry
    price: Decimal
    is_set_by_an_official: bool
    is_questioned: bool


@dataclass(frozen=True, kw_only=True)
class OpenAlert:
    """Describes an alert on a contract that nobody had dealt with when its price was published."""

    id: str
    kind: str
    participant: str
    price_without: Decimal | None


class PublishedPrice(NamedTuple):
    entry: Entry
    settlement: Settlement
    revision: int
    open_alerts: tuple[OpenAlert, ...] = ()


class DayLog:
    """Holds the state to which a trading date's entries have brought it.

    Overrides, acknowledged prices and published prices are keyed by symbol. Disregarded events, alerts and findings
    have keys of their own. Entries are applied only to a new log or to a copy, so a board's log never changes.
    """

    def __init__(self, day: "TradingDay") -> None:
        self.day = day
        self.entries: list[Entry] = []
        self.states: dict[str, ProductState] = {}
        self.overrides: dict[str, Entry] = {}
        # These map the id of an override to its batch, and to the price of any override that stood before that batch.
        self.batches: dict[int, int] = {}
        self.set_before_batch: dict[int, Decimal] = {}
        self.needing_approval: set[int] = set()
        self.approvals: dict[int | None, Entry] = {}
        self.acknowledged: dict[str, Settlement] = {}
        self.cleared_doubts: dict[str, tuple[Entry, frozenset[str]]] = {}
        self.zones: dict[Role, str] = {}
        # These zones were declared for an earlier export, and this one may need them too.
        self.lapsed_zones: dict[Role, str] = {}
        self.published: dict[str, PublishedPrice] = {}
        self.disregards: dict[str, Entry] = {}
        self.alerts: dict[str, Entry] = {}
        self.findings: dict[str, Entry] = {}
        # Each halt is keyed by the id of the entry that declared it.
        self.halts: dict[int, Halt] = {}
        self.unmatched: list[Trade] = []
        # These are the keys of the trades that entries name, and that this export leaves out.
        self.left_out: frozenset[str] = frozenset()
        # These are the keys of the trades that probably, but not surely, are those that entries name.
        self.guessed: tuple[str, ...] = ()
        self._keys: dict[Trade, str] = {}
        self._taken: set[str] = set()
        self._parts: dict[Trade, tuple[str, ...]] = {}
        self._under_review: dict[int, list[str]] = {}

    def copy(self) -> "DayLog":
        """Return a log to which more entries can be applied, while this one stays as it is."""
        other = copy(self)
        vars(other).update((name, copy(held)) for name, held in vars(self).items() if name != "day")
        return other

    @property
    def last_id(self) -> int:
        return self.entries[-1].id if self.entries else 0

    @property
    def dealt_with(self) -> set[str]:
        """Return the keys of the trades that a case cancelled or adjusted, which say nothing of the market."""
        return {
            key for state in self.states.values() for key in (*state.decisions.cancelled, *state.decisions.adjusted)
        }

    @property
    def entered_expiries(self) -> set[str]:
        """Return the option months whose expiry an official entered on this date."""
        return {month for state in self.states.values() for month in state.decisions.expiries}

    def key_on_tape(self, trade: Trade, other_than: Collection[str] = ()) -> str:
        """Return the key that an entry's trade has in the present files, since rows and ids shift between exports."""
        trade = Trade(*trade[:5])
        if trade not in self._keys:
            # Among identical trades any will do, but each is taken only once, unless it is named again.
            found = min(
                matches_of(self.day, trade),
                key=lambda m: (m.trade.key in other_than, m.trade.id != trade.id, m.trade.key in self._taken),
                default=None,
            )
            self._name(trade, found.trade.key if found else f"{trade.key} (absent)")
            self.unmatched += [] if found else [trade]
            if found and found.trade is trade:
                self.left_out |= {trade.key}
            self.guessed += (found.trade.key,) if found and not found.is_certain else ()
            self._parts[trade] = tuple(t.key for t in parts_split_off(self.day, trade, found.trade)) if found else ()
            self.guessed += self._parts[trade]
        return self._keys[trade]

    def keys_on_tape(self, trade: Trade, other_than: Collection[str] = ()) -> tuple[str, ...]:
        """Return a trade's present key, then the keys of the parts that a correction has split from it."""
        return self.key_on_tape(trade, other_than), *self._parts[Trade(*trade[:5])]

    def keys_of_each(self, trades: Sequence[Trade]) -> list[tuple[str, ...]]:
        """Return `keys_on_tape` for each trade. Only those that a new export has changed are searched for singly."""
        named = [Trade(*trade[:5]) for trade in trades]
        if unknown := [trade for trade in named if trade not in self._keys]:
            unchanged = unchanged_on(self.day, unknown)
            left_out = left_out_of(self.day, [trade for trade in unknown if trade not in unchanged])
            for trade in (*unchanged, *left_out):
                self._name(trade, trade.key)
            self.left_out |= {trade.key for trade in left_out}
        return [(self.key_on_tape(trade), *self._parts[trade]) for trade in named]

    def _name(self, trade: Trade, key: str) -> None:
        self._keys[trade], self._parts[trade] = key, ()
        self._taken.add(key)

    @property
    def under_review(self) -> set[str]:
        """Return the keys of the trades that are in a case which is not yet decided."""
        return {key for keys in self._under_review.values() for key in keys}

    def under_review_in(self, case_id: int) -> list[str]:
        return self._under_review.get(case_id, [])

    def put_under_review(self, case_id: int, keys: list[str]) -> None:
        """Mark these trades, and no others, as open in that case."""
        by_root: dict[str, list[str]] = {root_of_key(key): [] for key in self.under_review_in(case_id)}
        self._under_review[case_id] = keys
        for case in self._under_review.values():
            for key in case:
                by_root.setdefault(root_of_key(key), []).append(key)
        for root, in_product in by_root.items():
            self.states[root] = self.states.get(root, ProductState()).deciding(under_review=tuple(in_product))


def root_of_key(key: str) -> str:
    return min(instrument(key_parts(key).symbol).roots)
