"""Verifies the record against what is known of it outside, restores it, and logs what it has lost."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from mxconsole.desk.console import Console, written_criteria
from mxconsole.desk.controls.losses import loss_text, lost_heads, witnessed_heads
from mxconsole.desk.controls.memory import (
    Controls,
    Head,
    controls_of,
    remember_seen,
    remember_verified,
    remembered,
    remembered_controls,
)
from mxconsole.desk.controls.policy import control_draft
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_the_desk import Incident, KeyRequested
from mxconsole.errors import InputError, RecordBusyError, RecordError
from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.record import backups
from mxconsole.record.entries import GENESIS, Draft, Entry, Search
from mxconsole.record.signatures import ROSTER_VERSION
from mxconsole.record.store import Record
from mxconsole.record.verify import Verification, verify

_MAX_ENTRIES_ACCOUNTED_FOR = 20_000


def verify_record(
    record: Record, known_hash: str = "", on_progress: Callable[[float], None] | None = None, quick: bool = False
) -> Verification:
    """Verify the record, and check that it has lost no history.

    A quick check starts from the last head that this user verified.
    """
    start = remembered(record, "verified") if quick and not known_hash else None
    checked = verify(
        record, known_hash, on_progress, start if start and backups.has_head(record, *start) else (0, GENESIS)
    )
    if not checked.fault and (fault := loss_text(record)):
        return replace(checked, fault=fault)
    if not checked.fault:
        remember_verified(record, (checked.entries, checked.head))
    return checked


def log_incident(console: Console, criteria: str) -> Entry:
    """Log an entry that accounts for a lost history, brings back its controls, and accepts the present clock."""
    record, criteria = console.record, written_criteria(criteria)
    incident = Incident(lost=tuple(head for head, _who in lost_heads(record)))
    lost = _lost_controls(_known_controls(record), record) if loss_text(record) else Controls(False, {})
    return _log_with_controls(console, incident, criteria, lost)


def restore(console: Console, backup: Path, criteria: str = "") -> Path | None:
    """Put a backup in the record's place, with an entry that says so, and with the controls that the record had."""
    record = console.record
    heads, known = [head for head, _who in witnessed_heads(record)], _known_controls(record)
    try:
        heads.append(head := record.head())
        known.append((head, controls_of(record)))
    except RecordBusyError:
        raise
    except RecordError:
        pass  # The record is damaged, so only the controls that are known from outside it count.

    def leave_trace(copy: Record) -> None:
        with suppress(RecordError):
            heads.extend(_latest_heads(record, copy.head()[0]))
        lost = tuple(sorted({head for head in heads if head[0] and not backups.has_head(copy, *head)}))
        incident = Incident(lost=lost, restored_from=backup.name)
        on_the_copy = replace(console, record=copy, remembers=False, takes_venue_from_record=True)
        on_the_copy.enter_venue()
        _log_with_controls(on_the_copy, incident, criteria, _lost_controls(known, copy))

    kept = backups.restore(record, backup, leave_trace)
    remember_seen(record)
    return kept


def _known_controls(record: Record) -> list[tuple[Head, Controls]]:
    """Return the controls that this console remembers or, failing that, those of the backups, each with its head."""
    seen, controls = remembered(record, "seen"), remembered_controls(record)
    if seen and controls:
        return [(seen, controls)]
    known = []
    with suppress(RecordError):
        for path, head in backups.backup_heads(record).items():
            with suppress(RecordError):
                known.append((head, controls_of(Record(path))))
    return known


def _lost_controls(known: list[tuple[Head, Controls]], record: Record) -> Controls:
    """Return the strictest controls of the histories that this record lacks, with the latest keys."""
    lost = [each for head, each in sorted(known, key=lambda pair: pair[0]) if not backups.has_head(record, *head)]
    keys = next((each.keys for each in reversed(lost) if each.keys), {})
    return Controls(any(each.second_approval for each in lost), keys)


def _log_with_controls(console: Console, incident: Incident, criteria: str, lost: Controls) -> Entry:
    """Log the incident and bring back the lost controls in one save, so that the record is never without them."""
    present, drafts = controls_of(console.record), [_draft(console, incident, criteria)]
    if lost.second_approval and not present.second_approval:
        drafts.append(control_draft(console.without_conflicting_files(), True))
    if lost.keys and present.keys:
        _refuse_outdated_keys(present.keys, lost.keys)
    elif lost.keys:
        keys = {folded(name): (name, key) for name, key in lost.keys.items()}
        signer, own_key = console.signer(keys), console.enrolled_key(keys)
        colleagues = tuple((name, key) for name, key in keys.values() if key != own_key)
        drafts.append(_draft(console, KeyRequested(key=own_key, colleagues=colleagues, version=ROSTER_VERSION), ""))
        return console.log(drafts, signer=signer)[0]
    return console.log(drafts)[0]


def _refuse_outdated_keys(older: dict[str, str], latest: dict[str, str]) -> None:
    if revived := [name for name, key in older.items() if key not in latest.values()]:
        message = _("That backup would bring back a key that was removed or replaced: {names}. Take a later one.")
        raise InputError(message.format(names=", ".join(revived)))
    if len(older) == 1 < len(latest):
        message = _("That backup has only the key of {official}, who could then enrol others alone. Take another.")
        raise InputError(message.format(official=next(iter(older))))


def _draft(console: Console, act: Act, criteria: str) -> Draft:
    rules = console.without_conflicting_files().rules_on(console.today)
    return act.draft(console.today, rules.name, provenance(rules), criteria)


def _latest_heads(record: Record, after_id: int) -> list[Head]:
    """Return the head after each of the record's latest saves, since any may be the last that a colleague saw."""
    entries = record.find(Search(after_id=after_id), _MAX_ENTRIES_ACCOUNTED_FOR, newest_first=True, checked=False)
    saves = groupby(entries, lambda entry: (entry.official, entry.recorded_at))
    return [(last.id, last.hash) for _save, (last, *_others) in saves]
