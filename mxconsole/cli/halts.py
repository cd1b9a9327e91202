"""Defines the commands that declare a halt, and that print the incident report."""

from datetime import date
from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, OUTPUT_FILE, Call, command, reason_option
from mxconsole.cli.record import refuse_mistyped_path
from mxconsole.desk.entries.history import entry_row
from mxconsole.desk.halts import declaring
from mxconsole.desk.halts.announcement import halt_notice
from mxconsole.desk.halts.files import HaltFile, halt_files, halt_numbered
from mxconsole.desk.notices.sending import mark_sent
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import parse_instant
from mxconsole.record.entries import Entry

_COLUMNS = ("halt", "date", "state", "products", "start", "pre_opening", "resumption", "cause")


@command("halt")
@click.argument("roots", nargs=-1, metavar="[ROOT]...")
@click.option("--from", "start", metavar="TIME", help="When the halt began.")
@click.option("--pre-opening", metavar="TIME", help="When the pre-opening starts.")
@click.option("--to", "resumption", metavar="TIME", help="When trading resumes.")
@click.option("--cause", metavar="TEXT", help="The cause, which the market reads. Default: a new halt's --reason.")
@click.option("--id", "halt_id", type=int, metavar="ID", help="Show this halt's notice, or change what is given.")
@click.option("--withdraw", is_flag=True, help="Withdraw the halt that --id names, as a mistake.")
@click.option("--save", "folder", type=FILE, metavar="FOLDER", help="Save the notice as an e-mail draft and a PDF.")
@click.option("--sent", is_flag=True, help="Mark the notice as sent.")
@click.option("--day", type=FILE, metavar="DAY", help="Also accept this day's products, such as a share's options.")
@reason_option
def halt(
    call: Call,
    roots: tuple[str, ...],
    halt_id: int | None,
    withdraw: bool,
    folder: Path | None,
    sent: bool,
    day: Path | None,
    reason: str,
    **fields: str | None,
) -> None:
    """Record a halt of these products, or of "all", and give the notice to the market. The console halts nothing.

    A second call gives the pre-opening or the resumption. With no product and no --id, it lists the halts.
    """
    console = call.console
    texts = {name: text for name, text in {"roots": " ".join(roots) or None, **fields}.items() if text is not None}
    if not roots and halt_id is None and (texts or withdraw or folder or sent):
        raise InputError(_("Name the products, or give the halt's number with --id."))
    if withdraw and (texts or halt_id is None):
        raise InputError(_("To withdraw a halt, give only --id and --reason."))
    if texts or withdraw or sent:
        call.require_commit()
    else:
        refuse_mistyped_path(call)
    if not texts and halt_id is None:
        rows = [file.as_row(console.clock()) for file in halt_files(console.record, call.date)]
        output.emit_rows(call, "halts", rows, _COLUMNS)
        return
    file = None if halt_id is None else halt_numbered(console.record, halt_id)
    entries: list[Entry] = []
    if file and withdraw:
        entries = declaring.withdraw(console, file, reason)
    elif texts:
        file, entries = _declare_or_update(call, file, texts, day, reason)
    assert file is not None
    file = halt_numbered(console.record, entries[-1].refers_to or entries[-1].id) if entries else file
    notice = halt_notice(console, file)
    entries += mark_sent(console, [notice], reason) if sent else []
    ids = call.saved(entries) if call.commit else []
    if folder:
        from mxconsole.desk.notices.saving import save_notices  # The PDF library is slow to load.

        for path in save_notices(console, [notice], folder, ("eml", "pdf")):
            call.say(_("The file {file} was written.").format(file=path))
    facts = entry_row(file.entries[-1]) | file.as_row(console.clock())
    output.emit_fact(call, notice.text, **facts, notice=notice.text, entries=ids)


def _declare_or_update(
    call: Call, file: HaltFile | None, texts: dict[str, str], path: Path | None, reason: str
) -> tuple[HaltFile, list[Entry]]:
    console = call.console
    day, known = call.date or console.today, []
    if path:
        board = call.open_day(path, quietly=True).sheet.board
        day, known = board.day.date, [*board.all_roots]
    file = file or _matching_halt(call, texts, day, known)
    if file is None:
        entries = declaring.declare(console, declaring.typed_halt(console, {"cause": reason} | texts, day, known))
        return halt_numbered(console.record, entries[0].id), entries
    stated = declaring.typed_halt(console, declaring.texts_of(file) | texts, file.day, [*known, *file.halt.roots])
    return file, declaring.update(console, file, stated, reason)


def _matching_halt(call: Call, texts: dict[str, str], day: date, known: list[str]) -> HaltFile | None:
    """Find the halt of these products that has the same start or, if no start is given, that awaits its resumption."""
    files = [file for file in halt_files(call.console.record) if not file.is_withdrawn]
    if "start" in texts:
        start = parse_instant(texts["start"], day)
        files = [file for file in files if file.halt.start == start]
    else:
        files = [file for file in files if file.awaits_resumption and call.date in (None, file.day)]
    for file in reversed(files):
        named = declaring.typed_roots(call.console.rules_on(file.day), texts["roots"], [*known, *file.halt.roots])
        if set(named) <= set(file.halt.roots):
            return file
    if "start" not in texts:
        raise InputError(_("No halt of these products awaits its resumption. For a new one, give --from."))
    return None


@command("incident")
@click.argument("file", type=OUTPUT_FILE)
def incident(call: Call, file: Path) -> None:
    """Print the incident report of a trading date to a PDF FILE, from the record alone.

    It has the time line, the halts, charts of the trades, the decisions, and who was told when.
    """
    from mxconsole.desk.halts.report import print_incident  # The PDF library is slow to load.

    refuse_mistyped_path(call)
    print_incident(call.console, call.date or call.console.today, file)
    output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file))


COMMANDS = [halt, incident]
