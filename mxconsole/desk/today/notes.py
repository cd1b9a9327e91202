"""Keeps notes for the next shift, which stay until someone marks them done."""

from collections.abc import Iterator
from datetime import date

from mxconsole.desk.console import Console
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_the_shift import NoteDone, ShiftNote
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.record.entries import Entry, Search
from mxconsole.record.overview import unanswered_ids


def _log(console: Console, act: Act, day: date, text: str, refers_to: int | None = None) -> Entry:
    rules = console.rules_on(day)
    return console.log([act.draft(day, rules.name, provenance(rules), text, refers_to)])[0]


def write_note(console: Console, text: str, day: date | None = None) -> Entry:
    if not text.strip():
        raise InputError(_("Write the note first."), field="criteria")
    return _log(console, ShiftNote(), day or console.today, text)


def mark_done(console: Console, note_id: int, comment: str = "", day: date | None = None) -> Entry:
    if console.record.entry(note_id).kind != ShiftNote.kind:
        raise InputError(_("Entry {id} is not a note.").format(id=note_id))
    if note_id not in unanswered_ids(console.record, ShiftNote.kind, NoteDone.kind):
        raise InputError(_("Note {id} is already done.").format(id=note_id))
    return _log(console, NoteDone(), day or console.today, comment, note_id)


def open_notes(outlook: Outlook) -> Iterator[Item]:
    record = outlook.console.record
    for note_id in unanswered_ids(record, ShiftNote.kind, NoteDone.kind):
        (entry,) = record.find(Search(after_id=note_id - 1), 1)
        yield Item(
            kind=ItemKind.NOTE,
            date=date.fromisoformat(entry.trading_date),
            count=1,
            text=entry.criteria,
            is_due=False,
            entry_id=entry.id,
            official=entry.official,
        )
