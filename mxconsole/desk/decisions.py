"""What officials have decided about a trading date, derived from the record's entries."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, time
from decimal import Decimal
from typing import Any

from mxconsole.desk.stored import load
from mxconsole.market.symbols import instrument
from mxconsole.procedures.cancellation.model import Judgement
from mxconsole.procedures.settlement.model import Decisions, Volatility
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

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


def change_of(entry: Entry) -> Change:
    price = None if entry.price is None else Decimal(entry.price)
    return Change(entry.kind, entry.product, entry.symbol, price, entry.body["change"])


def judgements_of(entry: Entry) -> list[Judgement]:
    return [load(Judgement, data) for data in entry.body["judgements"]]


def with_changes(states: dict[str, ProductState], changes: Iterable[Change]) -> dict[str, ProductState]:
    states = dict(states)
    for change in changes:
        states[change.root] = states.get(change.root, ProductState()).after(change)
    return states


class DayLog:
    """By symbol: the latest override, acknowledgement and published price. By key: each event and finding."""

    def __init__(self, day: date) -> None:
        self.day = day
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
        for entry in record.find(Search(self.day, self.day, after_id=self.last_id)):
            self._take(entry)
            self.entries.append(entry)

    def _take(self, entry: Entry) -> None:
        if entry.kind in CHANGE_KINDS:
            self.states = with_changes(self.states, [change_of(entry)])
        if entry.kind == "override":
            self.overrides[entry.symbol] = entry
        elif entry.kind == "disregard":
            self.disregards[entry.body["change"]["event"]] = entry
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
        judgements, is_decided = judgements_of(entry), entry.kind == "case_decided"
        self._under_review[entry.refers_to or entry.id] = [] if is_decided else [each.trade.key for each in judgements]
        by_root = defaultdict(list)
        for each in judgements:
            by_root[min(instrument(each.trade.symbol).roots)].append(each)
        for root, own in by_root.items():
            state = self.states.get(root, ProductState())
            cancelled, adjusted = set(state.decisions.cancelled), dict(state.decisions.adjusted)
            for each in own if is_decided else ():
                cancelled.discard(each.trade.key)
                adjusted.pop(each.trade.key, None)
                if each.ruling and each.ruling.outcome == "cancelled":
                    cancelled.add(each.trade.key)
                elif each.ruling and each.ruling.price is not None:
                    adjusted[each.trade.key] = each.ruling.price
            open_keys = (key for keys in self._under_review.values() for key in keys)
            reviewed = tuple(key for key in open_keys if root in instrument(key.split(":")[1]).roots)
            new = replace(state.decisions, cancelled=tuple(sorted(cancelled)), adjusted=adjusted, under_review=reviewed)
            self.states = self.states | {root: replace(state, decisions=new)}
