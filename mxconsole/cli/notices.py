"""Defines the commands for a case's notices, the directory of firms and the letterhead."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, Call, command, reason_option
from mxconsole.cli.help import Group
from mxconsole.desk.cancellation.cases import CaseBook
from mxconsole.desk.cancellation.notices import CaseNotices
from mxconsole.desk.entries.on_notices import MARKET, Notice, party_name
from mxconsole.desk.notices.directory import Directory, change_directory, directory_of
from mxconsole.desk.notices.importing import FirmImport
from mxconsole.desk.notices.saving import FORMATS, save_notices, unaddressed_text
from mxconsole.desk.notices.sending import mark_sent
from mxconsole.errors import InputError, not_one_of
from mxconsole.files.firms import FIRM_FIELDS
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.wording.columns import heading
from mxconsole.wording.sentences import NOTHING

_NOTICE_COLUMNS = ("participant", "name", "telephone", "email", "language", "status", "sent_at", "official")


@command("notices")
@click.argument("case_name", metavar="CASE")
@click.option("--party", "parties", multiple=True, metavar="PARTY", help="Only this firm's notice. Repeatable.")
@click.option("--market", is_flag=True, help="Only the notice to the market.")
@click.option("--save", "folder", type=FILE, metavar="FOLDER", help="Write one file for each notice.")
@click.option(
    "--as",
    "formats",
    multiple=True,
    type=click.Choice(FORMATS),
    help="The format of the saved notices. Default: eml. Repeatable.",
)
@click.option("--sent", is_flag=True, help="Mark the notices as sent.")
@reason_option
def notices(
    call: Call,
    case_name: str,
    parties: tuple[str, ...],
    market: bool,
    folder: Path | None,
    formats: tuple[str, ...],
    sent: bool,
    reason: str,
) -> None:
    """List a case's notices, save them as e-mail drafts or PDF letters, or mark them as sent.

    The console sends nothing. With --party or --market, the text is shown too.
    """
    console = call.console
    file = CaseBook(console).refresh().file(case_name)
    of_the_case = CaseNotices.of(console, file)
    if unknown := [party for party in parties if party not in of_the_case.firms]:
        raise not_one_of(unknown[0], of_the_case.firms)
    if formats and not folder:
        raise InputError(_("Name the folder with --save."))
    if sent:
        call.require_commit()
    named = list(dict.fromkeys([*parties, *([MARKET] if market else [])]))
    chosen = [*map(of_the_case.to, named or of_the_case.recipients)]
    files = save_notices(console, chosen, folder, formats or FORMATS[:1]) if folder else []
    to_mark = chosen if named else [each for each in chosen if of_the_case.is_unsent(each.participant)]
    entries = call.saved(mark_sent(console, to_mark, reason)) if sent else []
    rows = _notice_rows(CaseNotices.of(console, file) if entries else of_the_case, chosen)

    def show() -> None:
        output.table(_NOTICE_COLUMNS, [row | {"participant": party_name(row["participant"])} for row in rows])
        for each in chosen if named else ():
            output.line(f"\n{each.text}")

    output.emit(call, {"notices": rows, "files": [*map(str, files)], "entries": entries}, rows, show)
    call.say("\n".join(_("The file {file} was written.").format(file=path) for path in files))
    call.say(unaddressed_text(chosen) if any(path.suffix == ".eml" for path in files) else "")
    call.say(of_the_case.directory.letterhead.warning if files else "")


def _notice_rows(of_the_case: CaseNotices, chosen: list[Notice]) -> list[Json]:
    rows = []
    for notice in chosen:
        firm, sending = of_the_case.directory.firm(notice.participant), of_the_case.sent.get(notice.participant)
        addressed = asdict(firm) | {"participant": notice.participant, "language": notice.language}
        marked = {"sent_at": sending and sending.entry.recorded_at, "official": sending and sending.entry.official}
        rows.append(
            addressed | {"status": of_the_case.state(notice), **marked, "subject": notice.subject, "text": notice.text}
        )
    return rows


def _changed(call: Call, change: Callable[[Directory], Directory], reason: str) -> tuple[Directory, list[int]]:
    """Return the directory after a change, which is saved only with --commit."""
    after = change(directory_of(call.console))
    if call.commit:
        return after, call.saved(change_directory(call.console, change, reason))
    call.say(_("Nothing was written: add --commit --official NAME."))
    return after, []


def _given(options: Mapping[str, str | None]) -> dict[str, str]:
    return {name: text for name, text in options.items() if text is not None}


def _emit_firms(call: Call, directory: Directory, entries: list[int]) -> None:
    output.emit_rows(call, "firms", [*map(asdict, directory.firms.values())], tuple(FIRM_FIELDS), entries=entries)


@command("list")
def list_firms(call: Call) -> None:
    """List the directory of firms."""
    _emit_firms(call, directory_of(call.console), [])


@command("set")
@click.argument("participant")
@click.option("--name", metavar="TEXT", help="The firm's name.")
@click.option("--telephone", metavar="TEXT", help="The number to call.")
@click.option("--email", metavar="ADDRESS", help="One or more addresses, separated by commas.")
@click.option("--language", metavar="en|fr", help="The language of its notices.")
@reason_option
def set_firm(call: Call, reason: str, **details: str | None) -> None:
    """Add or change a firm. PARTICIPANT is its code in the trades. An empty option clears, and one left out is kept."""
    _emit_firms(call, *_changed(call, lambda directory: directory.with_firms([_given(details)]), reason))


@command("remove")
@click.argument("participant")
@reason_option
def remove_firm(call: Call, participant: str, reason: str) -> None:
    """Remove a firm from the directory."""
    _emit_firms(call, *_changed(call, lambda directory: directory.without(participant), reason))


@command("import")
@click.argument("file", type=FILE)
@reason_option
def import_firms(call: Call, file: Path, reason: str) -> None:
    """Add or change firms from a table with the columns participant, name, telephone, e-mail and language."""
    read = FirmImport.of(call.console, file)
    call.say(read.effect_on(directory_of(call.console)))
    _emit_firms(call, *_changed(call, read.applied_to, reason))


@command("letterhead")
@click.option("--name", metavar="TEXT", help="The desk's name.")
@click.option("--french-name", metavar="TEXT", help="Its name in French notices, if that differs.")
@click.option("--address", metavar="TEXT", help="Its postal address.")
@click.option("--telephone", metavar="TEXT", help="The number that firms call.")
@click.option("--email", metavar="ADDRESS", help="The address that firms reply to.")
@click.option("--market-email", metavar="ADDRESS", help="Where notices to the market go.")
@click.option("--market-language", metavar="en|fr", help="The language of notices to the market.")
@reason_option
def letterhead(call: Call, reason: str, **details: str | None) -> None:
    """Show or change the desk's letterhead. An empty option clears, and one left out is kept."""
    directory, entries = directory_of(call.console), list[int]()
    if changes := _given(details):
        directory, entries = _changed(call, lambda before: before.with_letterhead(changes), reason)
    head = asdict(directory.letterhead)
    lines = [with_colon(heading(name), text or NOTHING) for name, text in head.items()]
    output.emit_fact(call, "\n".join(lines), **head, entries=entries)


COMMANDS = [
    notices,
    letterhead,
    Group("firms", [list_firms, set_firm, remove_firm, import_firms], help="Keep the directory of firms."),
]
