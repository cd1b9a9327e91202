"""Reads the firms' conduct from one trading date's entries: the audit's findings, failed checks and alerts."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum, auto
from typing import TypeAlias

from mxconsole.desk.entries.answers import Answered, FindingDismissed, FindingHandled, FindingLogged
from mxconsole.desk.entries.on_alerts import AlertDismissed, AlertDisregarded, AlertHandled, AlertReferred
from mxconsole.desk.entries.published_figures import published_figures
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.forms.negotiated import BLOCK
from mxconsole.desk.forms.telephone import CROSS
from mxconsole.desk.today.day_state import DayState
from mxconsole.desk.today.items import ItemKind
from mxconsole.market.times import Instant
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.forms.crosses import CrossQuestion
from mxconsole.record.entries import Entry

_CrossKey: TypeAlias = tuple[str, Instant | None, Instant]


class FindingKind(StrEnum):
    CROSS = auto()
    BLOCK = auto()
    TRADE = auto()


class FindingStatus(StrEnum):
    BREACH = auto()
    DISMISSED = auto()
    # The finding was logged, but the rules either clear it or cannot tell.
    NO_BREACH_SHOWN = auto()
    # The audit found a breach, which nobody has logged or dismissed.
    NOT_REVIEWED = auto()


class AlertStatus(StrEnum):
    REFERRED = auto()
    EVENTS_DISREGARDED = auto()
    DISMISSED = auto()
    NOT_REVIEWED = auto()


_ALERT_STATUSES = {
    AlertReferred.kind: AlertStatus.REFERRED,
    AlertDisregarded.kind: AlertStatus.EVENTS_DISREGARDED,
    AlertDismissed.kind: AlertStatus.DISMISSED,
}
_KINDS_BY_FORM = {CROSS.kind: FindingKind.CROSS, BLOCK.kind: FindingKind.BLOCK}
# These are the audit's kinds, as its keys store them. Importing them would load Polars.
_KINDS_BY_KEY = {
    "declared": FindingKind.CROSS,
    "undeclared": FindingKind.CROSS,
    "block": FindingKind.BLOCK,
    "trade": FindingKind.TRADE,
}


@dataclass(frozen=True, kw_only=True)
class RecordedFinding:
    """Holds a finding as the record has it, with its latest review in `entry`.

    A finding that nobody reviewed has no entry, and the record lacks its verdict.
    """

    day: date
    symbol: str
    kind: FindingKind
    participant: str
    status: FindingStatus
    entry: Entry | None = None
    verdict: Note | None = None


@dataclass(frozen=True, kw_only=True)
class RecordedAlert:
    """Holds an alert as the record has it. `entry` is its latest review, unless new events have reopened it."""

    day: date
    symbol: str
    kind: str
    participant: str
    status: AlertStatus
    entry: Entry | None = None


def recorded_findings(day: DayState) -> list[RecordedFinding]:
    """List each finding once, as it was last left.

    A cross that was typed into the form counts if it took place, failed its check, and is not one of the audit's.
    A block that the form refuses never reaches the market, so it is no breach.
    """
    audited: dict[str, tuple[Entry, FindingHandled]] = {}
    for entry in day.of_kind(FindingLogged.kind, FindingDismissed.kind):
        finding = FindingLogged.read(entry)
        audited[finding.finding] = entry, finding
    checks = ((entry, Answered.read(entry)) for entry in day.of_kind(CROSS.kind))
    typed = {cross: (entry, check) for entry, check in checks if (cross := _cross_of(check))}
    audited_crosses = {_cross_of(finding) for _entry, finding in audited.values()}

    kept = [_reviewed(day.date, entry, finding, finding.participant) for entry, finding in audited.values()]
    kept += [
        _reviewed(day.date, entry, check, check.participant_named)
        for cross, (entry, check) in typed.items()
        if cross not in audited_crosses and check.answer.figures["compliant"] is False
    ]
    kept += [
        RecordedFinding(
            day=day.date,
            symbol=seen.symbol,
            kind=_KINDS_BY_KEY[_kind_in(seen.key)],
            participant=seen.participant,
            status=FindingStatus.NOT_REVIEWED,
        )
        for seen, _as_of in day.sightings(ItemKind.OPEN_FINDING)
        if seen.key not in audited
    ]
    return kept


def _kind_in(key: str) -> str:
    """Return the kind with which the key of a finding or an alert starts."""
    return key.partition(":")[0]


def _cross_of(act: Answered) -> _CrossKey | None:
    """Identify a cross by its instrument and its two times. Without a second order, no cross took place."""
    asked = act.question
    if isinstance(asked, CrossQuestion) and asked.second_order is not None:
        return asked.symbol, asked.first_order, asked.second_order
    return None


def _reviewed(day: date, entry: Entry, act: Answered, participant: str) -> RecordedFinding:
    if entry.kind == FindingDismissed.kind:
        status = FindingStatus.DISMISSED
    else:
        status = FindingStatus.BREACH if act.answer.figures["compliant"] is False else FindingStatus.NO_BREACH_SHOWN
    return RecordedFinding(
        day=day,
        symbol=entry.symbol,
        kind=_KINDS_BY_FORM.get(act.form, FindingKind.TRADE),
        participant=participant,
        status=status,
        entry=entry,
        verdict=act.answer.verdict,
    )


def recorded_alerts(day: DayState) -> list[RecordedAlert]:
    """List each alert once: those that were reviewed, and those that a publication or a handover found open."""

    def still_open(symbol: str, kind: str, participant: str) -> RecordedAlert:
        status = AlertStatus.NOT_REVIEWED
        return RecordedAlert(day=day.date, symbol=symbol, kind=kind, participant=participant, status=status)

    kept: dict[str, RecordedAlert] = {}
    for entry in day.of_kind(*PUBLISHED_KINDS):
        for each in published_figures(entry).open_alerts:
            kept[each.id] = still_open(entry.symbol, each.kind, each.participant)
    reviewed_at: dict[str, int] = {}
    for entry in day.of_kind(*_ALERT_STATUSES):
        alert = AlertHandled.read(entry).alert
        opened = still_open(alert.symbol, alert.kind, alert.participant)
        kept[alert.id], reviewed_at[alert.id] = (
            replace(opened, status=_ALERT_STATUSES[entry.kind], entry=entry),
            entry.id,
        )
    for seen, as_of in day.sightings(ItemKind.OPEN_ALERT):
        # New events open an alert again, so only a review that came after this sighting closes it.
        if reviewed_at.get(seen.key, 0) <= as_of:
            kept[seen.key] = still_open(seen.symbol, _kind_in(seen.key), seen.participant)
    return list(kept.values())


def was_searched(day: DayState) -> bool:
    """Tell whether the record has what both the alerts and the audit found in this date's files."""
    return bool(day.reviews) and {ItemKind.OPEN_ALERT, ItemKind.OPEN_FINDING}.isdisjoint(day.reviews[-1].not_run)
