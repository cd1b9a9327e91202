"""What officials have decided about a trading date. Each kind of entry says how it changes this."""

from dataclasses import dataclass, field, replace
from datetime import time
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from mxconsole.market.events import ROW_MARK, TYPED_MARK, Role, Trade, key_parts
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND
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


class PublishedPrice(NamedTuple):
    entry: Entry
    settlement: Settlement
    revision: int


class DayLog:
    """By symbol: the latest override, acknowledged price and published price. By key: each event and finding."""

    def __init__(self, day: "TradingDay") -> None:
        self.day = day
        self.entries: list[Entry] = []
        self.states: dict[str, ProductState] = {}
        self.overrides: dict[str, Entry] = {}
        # By entry of an override: its batch.
        self.batches: dict[int, int] = {}
        self.needing_approval: set[int] = set()
        self.approvals: dict[int | None, Entry] = {}
        self.acknowledged: dict[str, Settlement] = {}
        self.cleared_doubts: dict[str, tuple[Entry, frozenset[str]]] = {}
        self.zones: dict[Role, str] = {}
        # Those that were declared for an earlier export, and that this one may need too.
        self.lapsed_zones: dict[Role, str] = {}
        self.published: dict[str, PublishedPrice] = {}
        self.disregards: dict[str, Entry] = {}
        self.alerts: dict[str, Entry] = {}
        self.findings: dict[str, Entry] = {}
        self.unmatched: list[Trade] = []
        self._keys: dict[Trade, str] = {}
        self._under_review: dict[int, list[str]] = {}

    @property
    def last_id(self) -> int:
        return self.entries[-1].id if self.entries else 0

    @property
    def dealt_with(self) -> set[str]:
        """The keys of the trades that a case cancelled or adjusted, which say nothing of the market."""
        return {
            key for state in self.states.values() for key in (*state.decisions.cancelled, *state.decisions.adjusted)
        }

    def key_on_tape(self, trade: Trade) -> str:
        """The key of an entry's trade in the files as they are now: rows and ids shift, and a typed trade has none."""
        trade = Trade(*trade[:5])
        if trade not in self._keys:
            found = self._found_again(trade)
            # Of several alike, any will do, but each is taken once, unless it is named again.
            found.sort(key=lambda each: (each.id != trade.id, each.key in self._keys.values()))
            self._keys[trade] = found[0].key if found else f"{trade.key} (absent)"
            self.unmatched += [] if found else [trade]
        return self._keys[trade]

    def _found_again(self, trade: Trade) -> list[Trade]:
        like = self.day.trades_like(trade)
        if trade.id[:1] == TYPED_MARK:
            return like
        same = [each for each in like if each.time == trade.time]
        # One export may have fractions of a second, and another none.
        same = same or [each for each in like if min(each.time % SECOND, trade.time % SECOND) == 0]
        if trade.id[:1] == ROW_MARK:
            return same
        if trade.id in (each.id for each in like):
            return [trade]
        holder = next((each for each in self.day.find_trades(trade.id) if each.symbol == trade.symbol), None)
        if holder is None:
            return [trade]  # an export may leave a cancelled trade out
        if (holder.time, holder.quantity) == (trade.time, trade.quantity):
            return [holder]  # its price was adjusted
        # Its id may have gone to another trade. Otherwise it was corrected, or is read in another zone.
        is_itself = holder.time == trade.time or (holder.price, holder.quantity) == (trade.price, trade.quantity)
        return same or [holder] * is_itself

    def put_under_review(self, case_id: int, keys: list[str]) -> None:
        """These trades, and no others, are now open in that case."""
        roots = {root_of_key(key) for key in (*self._under_review.get(case_id, ()), *keys)}
        self._under_review[case_id] = keys
        for root in roots:
            in_product = tuple(key for case in self._under_review.values() for key in case if root_of_key(key) == root)
            self.states = self.states | {root: self.states.get(root, ProductState()).deciding(under_review=in_product)}


def root_of_key(key: str) -> str:
    return min(instrument(key_parts(key).symbol).roots)
