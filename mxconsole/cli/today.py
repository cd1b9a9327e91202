"""Defines the commands that list what is outstanding, and that leave a note for the next shift."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, reason_option
from mxconsole.cli.record import refuse_mistyped_path
from mxconsole.desk.controls.losses import loss_text
from mxconsole.desk.entries.history import entry_row
from mxconsole.desk.today import notes
from mxconsole.desk.today.agenda import Agenda, agenda_of
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import parse_date
from mxconsole.market.times import clock_text
from mxconsole.wording.today import due_text


@command("status")
@click.argument("day", type=FILE, required=False)
@click.option(
    "--set-aside",
    "aside",
    multiple=True,
    metavar="KIND=DATE",
    help="Take an item off the list, with --reason. Repeatable.",
)
@reason_option
def status(call: Call, day: Path | None, aside: tuple[str, ...], reason: str) -> int:
    """List what is outstanding from any date, today's closes, and the notes for the next shift.

    With DAY, that day's files are searched too, and --commit keeps what they leave to do on the list. Exits with 1
    when something is due.
    """
    console = call.console
    if aside:
        call.require_commit()
    if day is None:
        console.enter_venue_of_record()
        refuse_mistyped_path(call)
    sheet = call.open_day(day, quietly=True).sheet if day else None
    if sheet or aside:
        from mxconsole.desk.today import handover  # This loads Polars, which is slow.

    def agenda_now() -> Agenda:
        return agenda_of(console, handover.open_files_of(sheet)) if sheet else agenda_of(console, as_on=call.date)

    if aside:
        listed = agenda_now()
        call.saved(handover.set_aside(console, [item for text in aside for item in _named(listed, text)], reason))
        if sheet:
            sheet.refresh()
    elif sheet and call.commit:
        call.saved(handover.hand_over(sheet, reason))
    agenda, loss = agenda_now(), loss_text(console.record)
    call.say("" if sheet else loss)  # An open day has already warned of it.
    headline = _("The list of outstanding items could not be made") if loss else due_text(len(agenda.due))
    rows = [item.as_row() for item in agenda.items]
    closes = [close.as_row(agenda.now) for close in agenda.closes]
    output.emit(call, {"date": agenda.today, "items": rows, "closes": closes}, rows, lambda: _show(agenda, headline))
    return FINDING * bool(agenda.due or loss)


def _named(agenda: Agenda, text: str) -> list[Item]:
    kind, equals, day = text.partition("=")
    if not equals:
        raise InputError(_("Name the item by its kind and its date, such as unpublished=2026-12-07."))
    if not (found := [item for item in agenda.items if (item.kind, item.date) == (kind, parse_date(day))]):
        raise InputError(_("The list has no item “{text}”.").format(text=text))
    return found


def _show(agenda: Agenda, headline: str) -> None:
    output.line(headline, bold=True)
    listed = [item for item in agenda.items if item.kind is not ItemKind.NOTE]
    if listed:
        rows = [item.as_row() | {"code": item.kind, "outstanding": item.text} for item in listed]
        output.table(("date", "due", "code", "outstanding"), rows)
    if agenda.notes:
        output.line("\n" + _("Notes for the next shift"), bold=True)
        output.table(("id", "date", "official", "note"), [item.as_row() | {"note": item.text} for item in agenda.notes])
    if agenda.closes:
        output.line("\n" + _("Closes of {day}").format(day=agenda.today), bold=True)
        rows = [
            {
                "closes_at": clock_text(close.time)[:5],
                "products": ", ".join(close.products),
                "countdown": close.countdown(agenda.now),
            }
            for close in agenda.closes
        ]
        output.table(list(rows[0]), rows)


@command("note")
@click.argument("text", required=False)
@click.option("--done", "note_id", type=int, metavar="ID", help="Mark this note done.")
@reason_option
def note(call: Call, text: str | None, note_id: int | None, reason: str) -> None:
    """Leave a note for the next shift. It stays in “status” until someone marks it done."""
    if (text is None) == (note_id is None):
        raise InputError(_("Give either the note's text or --done ID."))
    call.require_commit()
    call.console.enter_venue_of_record()
    if note_id is None:
        entry = notes.write_note(call.console, text or "", call.date)
    else:
        entry = notes.mark_done(call.console, note_id, reason, call.date)
    output.emit_fact(call, "", **entry_row(entry), entries=call.saved([entry]))


COMMANDS = [status, note]
