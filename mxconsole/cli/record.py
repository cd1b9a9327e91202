"""Defines the commands that search, verify, replay, export and back up the record."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from mxconsole import paths
from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, OUTPUT_FILE, Call, command, progress, reason_option
from mxconsole.cli.help import Group
from mxconsole.desk.controls import custody
from mxconsole.desk.controls.losses import lost_heads
from mxconsole.desk.entries import history
from mxconsole.desk.entries.case_numbers import entry_id_named
from mxconsole.desk.entries.catalogue import KINDS
from mxconsole.desk.entries.price_history import HISTORY_COLUMNS, price_history
from mxconsole.desk.entries.replay import replay as replay_entries
from mxconsole.desk.routine.reasons import earlier_reasons
from mxconsole.desk.today.backup import back_up
from mxconsole.errors import InputError, Problem
from mxconsole.files.writers.rows import write_csv, write_json
from mxconsole.language import _, with_colon
from mxconsole.market.spellings import parse_date
from mxconsole.procedures.explanation import Json
from mxconsole.record.connection import file_exists
from mxconsole.record.entries import Search

_LIST = ("id", "recorded_at", "trading_date", "kind", "symbol", "price", "official", "criteria")


def _command_with_search_options(name: str) -> Callable[[Callable[..., int | None]], click.Command]:
    def build(function: Callable[..., int | None]) -> click.Command:
        built = command(name)(function)
        built.params[:0] = [
            click.Option(["--from", "first"], metavar="YYYY-MM-DD", help="From this trading date."),
            click.Option(["--to", "last"], metavar="YYYY-MM-DD", help="To this trading date, included."),
            click.Option(["--contract"], default="", metavar="SYMBOL", help="A contract, or a root."),
            click.Option(["--by"], default="", metavar="NAME", help="Part of an official's name."),
            click.Option(
                ["--kind", "kinds"],
                multiple=True,
                type=click.Choice(list(KINDS)),
                metavar="KIND",
                help="Only entries of this kind, such as override. Repeatable.",
            ),
            click.Option(["--words"], default="", metavar="TEXT", help="Words of the criteria."),
        ]
        return built

    return build


def _search(call: Call, given: Json) -> Search:
    first, last = (parse_date(given[name]) if given[name] else call.date for name in ("first", "last"))
    contract = history.contract_named(call.console, given["contract"], first or call.console.today)
    return Search(first, last, contract, given["by"] or call.console.official, given["kinds"], given["words"])


@_command_with_search_options("list")
@click.option("--limit", type=click.IntRange(1, 10**9), metavar="N", help="Only the latest N.")
def list_entries(call: Call, limit: int | None, **given: Any) -> None:
    """List entries, oldest first."""
    entries, fault = history.listing(call.console.record, _search(call, given), limit or -1)
    call.say(fault)
    output.emit_rows(call, "entries", [history.entry_row(entry) for entry in reversed(entries)], _LIST)


@command("show")
@click.argument("name", metavar="ID")
def show(call: Call, name: str) -> None:
    """Show one entry in full, with its explanation. A case's number stands for the entry that opened the case."""
    entry = call.console.record.entry(entry_id_named(call.console.record, name))
    explained = history.explain(call.console.record, entry)

    def write() -> None:
        for name, value in (*explained.facts, *explained.hashes):
            output.line(with_colon(name, value))
        for title, notes in explained.parts:
            output.line(f"\n{title}", bold=True)
            output.steps(notes)

    output.emit(call, history.entry_json(call.console.record, entry), [history.entry_row(entry)], write)


def refuse_mistyped_path(call: Call) -> None:
    """Refuse a named record that does not exist, so that it cannot pass for sound. The usual one may be absent."""
    path = call.console.record.path
    if not file_exists(path) and path not in (paths.default_record(), paths.practice_record()):
        raise InputError(Problem(_("does not exist"), str(path)))


@command("verify")
@click.option(
    "--hash", "known", default="", metavar="HASH", help="A hash from a printed report, or its first 8 digits or more."
)
@click.option("--quick", is_flag=True, help="Check only the entries added since you last verified.")
def verify(call: Call, known: str, quick: bool) -> int:
    """Check the hash chain, the evidence and the signatures.

    Names the first entry that was edited, removed, inserted or moved, and exits with 1. It also compares the record
    with its backups, and with the latest entry that you have seen.
    """
    if known and not re.fullmatch("[0-9a-f]{8,64}", known := known.strip().lower()):
        raise InputError(_("A hash is 8 to 64 hexadecimal digits."))
    if not file_exists(call.console.record.path) and not lost_heads(call.console.record):
        refuse_mistyped_path(call)
    with progress(_("Verifying")) as on_progress:
        checked = custody.verify_record(call.console.record, known, on_progress, quick)
    figures = {
        "entries": checked.entries,
        "hash": checked.head,
        "first_bad_entry": checked.first_bad_entry,
        "clock_set_back": checked.set_back,
    }
    output.emit_fact(
        call, history.verification_text(checked), ok=not checked.fault, **figures, fault=checked.fault or None
    )
    return FINDING * bool(checked.fault)


@_command_with_search_options("replay")
def replay(call: Call, **given: Any) -> int:
    """Recompute every price and verdict from the record alone.

    Exits with 1 when one differs.
    """
    refuse_mistyped_path(call)
    with progress(_("Replaying")) as on_progress:
        replayed = replay_entries(call.console.record, _search(call, given), on_progress)
    rows = [vars(difference) for difference in replayed.differences]

    def write() -> None:
        output.line(replayed.text)
        if rows:
            output.table(list(rows[0]), rows)
        for change in replayed.profile_changes:
            output.line(change.text)

    data = {"ok": not rows, "entries": replayed.entries, "differences": rows}
    output.emit(call, data | {"profile_changes": [vars(each) for each in replayed.profile_changes]}, rows, write)
    return FINDING * bool(rows)


@_command_with_search_options("export")
@click.argument("file", type=OUTPUT_FILE, required=False)
def export(call: Call, file: Path | None, **given: Any) -> None:
    """Write entries to a .csv, .xlsx or .json FILE, or else to the output."""
    record, search = call.console.record, _search(call, given)
    if file:
        written = history.export_entries(record, search, file)
        output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file), entries=written)
    elif call.format == "json":
        write_json(sys.stdout, {}, "entries", map(history.full_row, record.stream(search)))
    else:
        write_csv(sys.stdout, history.ENTRY_COLUMNS, map(history.entry_row, record.stream(search)))


@command("prices")
@click.argument("symbol")
def prices(call: Call, symbol: str) -> None:
    """List a contract's published prices, with the overrides and amendments behind them."""
    symbol = history.contract_named(call.console, symbol, call.date or call.console.today)
    rows = [each.as_row() for each in price_history(call.console.record, symbol)]
    output.emit_rows(call, "prices", rows, HISTORY_COLUMNS, symbol=symbol)


@command("reasons")
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    type=click.Choice(list(KINDS)),
    metavar="KIND",
    help="Only entries of this kind, such as override. Repeatable.",
)
@click.option("--words", default="", metavar="TEXT", help="Words of the criteria.")
def reasons(call: Call, kinds: tuple[str, ...], words: str) -> None:
    """List the reasons given before, the last used first. Those that quote a price are left out."""
    rows = [{"criteria": text} for text in earlier_reasons(call.console.record, kinds, words)]
    output.emit_rows(call, "reasons", rows, ("criteria",))


@command("backup")
@click.argument("file", type=FILE)
def backup(call: Call, file: Path) -> None:
    """Copy the record to a new FILE, safely even while others write."""
    call.say(back_up(call.console, file))
    output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file))


@command("restore")
@click.argument("file", type=FILE)
@reason_option
def restore(call: Call, file: Path, reason: str) -> None:
    """Put a verified backup in the record's place. The file that was there is kept beside it.

    Close every console first.
    """
    call.require_commit()
    kept = custody.restore(call.console, file, reason)
    message = (
        _("The record was restored. The file that was there is kept as {file}.").format(file=kept)
        if kept
        else _("The record was restored.")
    )
    output.emit_fact(call, message, record=str(call.console.record.path), replaced=str(kept) if kept else None)


@command("incident")
@reason_option
def incident(call: Call, reason: str) -> None:
    """Log that history was lost, or that a clock was wrong, so that the record can go on."""
    call.require_commit()
    output.emit_fact(call, "", entries=call.saved([custody.log_incident(call.console, reason)]))


COMMANDS = [
    Group(
        "record",
        [list_entries, show, verify, replay, export, prices, reasons, backup, restore, incident],
        help="Search, verify, replay, export and back up the record.",
    )
]
