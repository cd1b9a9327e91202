"""Finds what a record has lost, by comparing it with this console's memory and with its backups."""

from collections.abc import Iterator
from contextlib import suppress

from mxconsole.desk.controls.memory import Head, controls_of, remember_seen, remembered, remembered_controls
from mxconsole.desk.entries.on_the_desk import ControlSet, Incident
from mxconsole.errors import RecordError
from mxconsole.language import _
from mxconsole.record import backups
from mxconsole.record.entries import Search
from mxconsole.record.store import Record


def witnessed_heads(record: Record) -> Iterator[tuple[Head, str]]:
    """Yield each head that the record once had, with a phrase that names the evidence for it."""
    if seen := remembered(record, "seen"):
        yield seen, _("this console has seen it")
    with suppress(RecordError):  # A colleague's backups may be closed to this user.
        for path, head in backups.backup_heads(record).items():
            yield head, _("the backup {file} has it").format(file=path.name)


def lost_heads(record: Record) -> list[tuple[Head, str]]:
    """Return the heads that the record lacks and that no incident accounts for, the latest first."""
    lost = [(head, who) for head, who in witnessed_heads(record) if not backups.has_head(record, *head)]
    incidents = map(Incident.read, record.find(Search(kinds=(Incident.kind,)))) if lost else ()
    accounted_for = {(entry_id, its_hash[:8]) for each in incidents for entry_id, its_hash in each.lost}
    return sorted(((head, who) for head, who in lost if (head[0], head[1][:8]) not in accounted_for), reverse=True)


def has_lost_a_control(record: Record) -> bool:
    """Tell whether a restore or an incident, on a console that did not know the controls, ended one of them."""
    seen, before = remembered(record, "seen"), remembered_controls(record)
    if seen is None or before is None or backups.has_head(record, *seen):
        return False
    now = controls_of(record)
    latest = record.find(Search(kinds=(Incident.kind, ControlSet.kind)), 1, newest_first=True)
    was_set_since = any(entry.kind == ControlSet.kind for entry in latest)
    lost_approval = before.second_approval and not now.second_approval and not was_set_since
    return lost_approval or bool(before.keys and not now.keys)


def loss_text(record: Record) -> str:
    """Say what the record has lost. If it has lost nothing, remember it as it now is, and return no text."""
    for (entry_id, _its_hash), who in lost_heads(record):
        if not record.head()[0]:
            text = _(
                "History is lost: {file} is missing or empty. It went up to entry {id}. "
                "If its disk is not connected, connect it. Otherwise restore a backup, or log the incident."
            )
            return text.format(file=record.path, id=entry_id)
        text = _(
            "History is lost: the record lacks entry {id} as it was, though {who}. "
            "Restore a backup, or log the incident."
        )
        return text.format(id=entry_id, who=who)
    if has_lost_a_control(record):
        return _(
            "The record has lost second approval or signing, which it had when this console last saw it. "
            "Log the incident to bring it back."
        )
    remember_seen(record)
    return ""
