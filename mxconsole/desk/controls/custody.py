"""Verifies the record against what is known of it outside, restores it, and owns up to what it has lost."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from mxconsole.desk.console import Console, written_criteria
from mxconsole.desk.controls.memory import Head, remember_head, remembered
from mxconsole.desk.controls.policy import approval_state, control_draft
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_the_desk import Incident
from mxconsole.errors import InputError, RecordError
from mxconsole.language import _
from mxconsole.record import backups
from mxconsole.record.entries import GENESIS, Draft, Entry, Search
from mxconsole.record.store import Record
from mxconsole.record.verify import Verification, verify

_ENTRIES_OWNED_UP_TO = 20_000


def _witnesses(record: Record) -> Iterator[tuple[Head, str]]:
    """Each head that the record once had, with who says so."""
    if seen := remembered(record, "seen"):
        yield seen, _("this console has seen it")
    with suppress(RecordError):  # a colleague's backups may be closed to this user
        for path, head in backups.backup_heads(record).items():
            yield head, _("the backup {file} has it").format(file=path.name)


def lost_heads(record: Record) -> list[tuple[Head, str]]:
    """Those that the record lacks, and that no entry owns up to. The longest comes first."""
    lost = [(head, who) for head, who in _witnesses(record) if not backups.has_head(record, *head)]
    incidents = map(Incident.read, record.find(Search(kinds=(Incident.kind,)))) if lost else ()
    owned = {(entry_id, its_hash[:8]) for each in incidents for entry_id, its_hash in each.lost}
    return sorted(((head, who) for head, who in lost if (head[0], head[1][:8]) not in owned), reverse=True)


def loss_text(record: Record) -> str:
    for (entry_id, _its_hash), who in lost_heads(record):
        text = _(
            "History is lost: the record lacks entry {id} as it was, though {who}. "
            "Restore a backup, or log the incident."
        )
        return text.format(id=entry_id, who=who)
    remember_head(record, "seen", record.head(), replaces_lost=True)
    return ""


def verify_record(
    record: Record, known_hash: str = "", on_progress: Callable[[float], None] | None = None, quick: bool = False
) -> Verification:
    """A quick one starts from the last head that this user verified."""
    start = remembered(record, "verified") if quick and not known_hash else None
    checked = verify(
        record, known_hash, on_progress, start if start and backups.has_head(record, *start) else (0, GENESIS)
    )
    if not checked.fault and (fault := loss_text(record)):
        return replace(checked, fault=fault)
    if not checked.fault:
        remember_head(record, "verified", (checked.entries, checked.head), replaces_lost=True)
    return checked


def _incident(console: Console, act: Incident, criteria: str) -> Draft:
    rules = console.rules_on(console.today)
    return act.draft(console.today, rules.name, provenance(rules), criteria)


def log_incident(console: Console, criteria: str) -> Entry:
    """It also accepts the present clock, after one that was ahead."""
    lost = tuple(head for head, _who in lost_heads(console.record))
    entry = console.log([_incident(console, Incident(lost=lost), written_criteria(criteria))], trusts_clock=True)[0]
    remember_head(console.record, "seen", console.record.head(), replaces_lost=True)
    return entry


def _latest_heads(record: Record, after_id: int) -> list[Head]:
    """The ends of its latest saves, any of which may be the last that a colleague saw."""
    entries = record.find(Search(after_id=after_id), _ENTRIES_OWNED_UP_TO, newest_first=True, checked=False)
    saves = groupby(entries, lambda entry: (entry.official, entry.recorded_at))
    return [(last.id, last.hash) for _save, (last, *_others) in saves]


def restore(console: Console, backup: Path, criteria: str = "") -> Path | None:
    """The restored record says so, and keeps the second approval that the other had."""
    record, was_on, keys = console.record, False, {}
    heads = [head for head, _who in _witnesses(record)]
    with suppress(RecordError):
        heads += [record.head()]
        was_on, keys = approval_state(record).is_on, record.roster().keys

    def leave_trace(copy: Record) -> None:
        if keys and not copy.roster().keys:
            raise InputError(_("That backup is from before the officials enrolled, so it would end the signing."))
        if revived := [name for name, key in copy.roster().keys.values() if keys and (name, key) not in keys.values()]:
            message = _("That backup would bring back a key that was removed or replaced: {names}. Take a later one.")
            raise InputError(message.format(names=", ".join(revived)))
        with suppress(RecordError):
            heads.extend(_latest_heads(record, copy.head()[0]))
        lost = tuple(sorted({head for head in heads if head[0] and not backups.has_head(copy, *head)}))
        drafts = [_incident(console, Incident(lost=lost, restored_from=backup.name), criteria)]
        drafts += [control_draft(console, True)] if was_on and not approval_state(copy).is_on else []
        replace(console, record=copy, remembers=False).log(drafts, trusts_clock=True)

    kept = backups.restore(record, backup, leave_trace)
    remember_head(record, "seen", record.head(), replaces_lost=True)
    return kept
