"""What officials have decided about a trading date, derived from the record's entries."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import time
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from mxconsole.desk.entries.evidence import load
from mxconsole.market.events import ROW_MARK, TYPED_MARK, Trade, key_parts
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import instrument
from mxconsole.procedures.cancellation.model import Judgement
from mxconsole.procedures.settlement.model import Decisions, Volatility
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

if TYPE_CHECKING:
    from mxconsole.market.day import TradingDay

CHANGE_KINDS = ("override", "override_cleared", "disregard", "restore", "front_month", "volatility", "close_time")
PUBLISHED_KINDS = ("publication", "amendment")
CASE_KINDS = ("case_opened", "case_updated", "case_decided")
FINDING_KINDS = ("finding_logged", "finding_dismissed")


@dataclass(frozen=True)
class Change:
    """One decision on a product's close, before or after it is saved. `details` is plain JSON."""

    kind: str
    root: str
    symbol: str = ""
    price: Decimal | None = None
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ProductState:
    decisions: Decisions = field(default_factory=Decisions)
    close: time | None = None
    early_close: bool = False

    def after(self, change: Change) -> "ProductState":
        old, details = self.decisions, change.details
        overrides = {symbol: price for symbol, price in old.overrides.items() if symbol != change.symbol}
        others = tuple(key for key in old.disregarded if key != details.get("event"))
        match change.kind:
            case "close_time":
                close = time.fromisoformat(details["close"]) if details["close"] else None
                return replace(self, close=close, early_close=details["early_close"])
            case "override" if change.price is not None:
                new = replace(old, overrides=overrides | {change.symbol: change.price})
            case "override_cleared":
                new = replace(old, overrides=overrides)
            case "disregard":
                new = replace(old, disregarded=(*others, details["event"]))
            case "restore":
                new = replace(old, disregarded=others)
            case "front_month":
                new = replace(old, front_month=change.symbol)
            case _:
                entered = Volatility(Decimal(details["volatility"]), details["basis"])
                new = replace(old, volatilities=old.volatilities | {details["month"]: entered})
        return replace(self, decisions=new)


def judgements_of(entry: Entry) -> list[Judgement]:
    return [load(Judgement, data) for data in entry.body["judgements"]]


def with_changes(states: dict[str, ProductState], changes: Iterable[Change]) -> dict[str, ProductState]:
    states = dict(states)
    for change in changes:
        states[change.root] = states.get(change.root, ProductState()).after(change)
    return states


class DayLog:
    """By symbol: the latest override, acknowledgement and published price. By key: each event and finding."""

    def __init__(self, day: "TradingDay") -> None:
        self.day = day
        self.unmatched: list[Trade] = []
        self._keys: dict[Trade, str] = {}
        self.entries: list[Entry] = []
        self.states: dict[str, ProductState] = {}
        self.overrides: dict[str, Entry] = {}
        self.approvals: dict[int | None, Entry] = {}
        self.acknowledgements: dict[str, Entry] = {}
        self.published: dict[str, Entry] = {}
        self.disregards: dict[str, Entry] = {}
        self.findings: dict[str, Entry] = {}
        self._under_review: dict[int, list[str]] = {}

    @property
    def last_id(self) -> int:
        return self.entries[-1].id if self.entries else 0

    def catch_up(self, record: Record) -> None:
        for entry in record.find(Search(self.day.date, self.day.date, after_id=self.last_id)):
            self._take(entry)
            self.entries.append(entry)

    def key_on_tape(self, trade: Trade) -> str:
        """The key of an entry's trade in the files as they are now: rows shift, and a typed trade has no id."""
        if trade.id[:1] not in (ROW_MARK, TYPED_MARK):
            return trade.key
        trade = Trade(*trade[:5])
        if trade not in self._keys:
            found = [
                each for each in self.day.trades_like(trade) if trade.id[:1] == TYPED_MARK or each.time == trade.time
            ]
            # Of several alike, any will do, but each is taken once, unless it is named again.
            found.sort(key=lambda each: (each.id != trade.id, each.key in self._keys.values()))
            self._keys[trade] = found[0].key if found else f"{trade.key} (absent)"
            self.unmatched += [] if found else [trade]
        return self._keys[trade]

    def _change_of(self, entry: Entry) -> Change:
        details = entry.body["change"]
        if details.get("event", "").startswith("trade:") and "time" in details:
            terms = parse_instant(details["time"]), Decimal(details["price"]), details["quantity"]
            details = details | {"event": self.key_on_tape(Trade(key_parts(details["event"]).id, entry.symbol, *terms))}
        return Change(
            entry.kind, entry.product, entry.symbol, None if entry.price is None else Decimal(entry.price), details
        )

    def _take(self, entry: Entry) -> None:
        if entry.kind in CHANGE_KINDS:
            change = self._change_of(entry)
            self.states = with_changes(self.states, [change])
            if entry.kind == "override":
                self.overrides[entry.symbol] = entry
            elif entry.kind == "disregard":
                self.disregards[change.details["event"]] = entry
        elif entry.kind == "approval":
            self.approvals[entry.refers_to] = entry
        elif entry.kind == "acknowledgement":
            self.acknowledgements[entry.symbol] = entry
        elif entry.kind in PUBLISHED_KINDS:
            self.published[entry.symbol] = entry
        elif entry.kind in FINDING_KINDS:
            self.findings[entry.body["finding"]] = entry
        elif entry.kind in CASE_KINDS:
            self._take_case(entry)

    def _take_case(self, entry: Entry) -> None:
        rulings = {self.key_on_tape(each.trade): each.ruling for each in judgements_of(entry)}
        case_id, is_decided = entry.refers_to or entry.id, entry.kind == "case_decided"
        touched = [*self._under_review.get(case_id, ()), *rulings]
        self._under_review[case_id] = [] if is_decided else list(rulings)
        for root in set(map(_root_of, touched)):
            state = self.states.get(root, ProductState())
            decided = {
                key: ruling for key, ruling in rulings.items() if ruling and is_decided and _root_of(key) == root
            }
            cancelled = [key for key in state.decisions.cancelled if key not in decided]
            adjusted = {key: price for key, price in state.decisions.adjusted.items() if key not in decided}
            new = replace(
                state.decisions,
                cancelled=(*cancelled, *(key for key, ruling in decided.items() if ruling.outcome == "cancelled")),
                adjusted=adjusted | {key: ruling.price for key, ruling in decided.items() if ruling.price is not None},
                under_review=tuple(
                    key for keys in self._under_review.values() for key in keys if _root_of(key) == root
                ),
            )
            self.states = self.states | {root: replace(state, decisions=new)}


def _root_of(key: str) -> str:
    return min(instrument(key_parts(key).symbol).roots)
