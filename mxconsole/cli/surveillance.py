"""Commands that go through a whole day's files: audit, scan and map."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, day_argument, reason_option
from mxconsole.desk import findings
from mxconsole.desk.mappings import map_file
from mxconsole.desk.questions import answer_json
from mxconsole.errors import InputError
from mxconsole.files.layouts import LAYOUTS
from mxconsole.language import _
from mxconsole.procedures import audit as auditing
from mxconsole.procedures.cancellation import scan as scanning

_AUDIT = ("id", "kind", "time", "symbol", "quantity", "participant", "required_delay", "elapsed", "verdict", "handled")


@command("audit")
@day_argument
@click.option("--log", multiple=True, metavar="ID", help="Log this finding, with --reason. Repeatable.")
@click.option("--dismiss", multiple=True, metavar="ID", help="Dismiss this finding, with --reason. Repeatable.")
@click.option("--export", "file", type=FILE, metavar="FILE", help="Write the list to a .csv, .xlsx or .json file.")
@reason_option
def audit(call: Call, day: Path, log: tuple[str, ...], dismiss: tuple[str, ...], file: Path | None, reason: str) -> int:
    """Check a day's crosses, declared or not, and its blocks.

    Exits with 1 when one is in breach.
    """
    sheet = call.open_day(day).sheet
    audited = auditing.audit(sheet.rules, sheet.day)
    if log or dismiss:
        call.require_commit()
        kinds = dict.fromkeys(log, "finding_logged") | dict.fromkeys(dismiss, "finding_dismissed")
        call.saved(
            findings.handle(
                sheet, [(findings.finding_named(audited, text), kind) for text, kind in kinds.items()], reason
            )
        )
    if file:
        findings.export_findings(sheet, audited, file)
    rows = [findings.finding_row(sheet, found) | answer_json(found.answer) for found in audited]
    totals = findings.participant_totals(audited)
    data = {
        "date": sheet.day.date,
        "edition": sheet.rules.name,
        "crosses": [
            {"cross_id": r["id"], "declared": r["kind"] == "declared", **r} for r in rows if r["kind"] != "block"
        ],
        "blocks": [row for row in rows if row["kind"] == "block"],
        "participants": totals,
    }

    def show() -> None:
        output.table(_AUDIT, rows)
        if totals:
            output.line()
            output.table(list(totals[0]), totals)

    output.emit(call, data, rows, show)
    return FINDING * any(found.compliant is False for found in audited)


@command("scan")
@day_argument
def scan(call: Call, day: Path) -> int:
    """Find trades outside the range, market-maker bursts and breaches of a price limit.

    Exits with 1 when there are any. "case open --day DAY --trade ID" turns one into a case.
    """
    sheet = call.open_day(day).sheet
    found = scanning.scan(sheet.rules, sheet.completed_day)
    call.say(findings.unchecked_text(found))
    rows = [findings.suspect_row(each) | {"trade_ids": [trade.id for trade in each.trades]} for each in found.suspects]
    columns = ("id", "kind", "time", "symbol", "price", "trades", "why")
    output.emit_rows(
        call, "findings", rows, columns, date=sheet.day.date, edition=sheet.rules.name, unchecked=found.unchecked
    )
    return FINDING * bool(rows)


@command("map")
@click.argument("file", type=FILE)
@click.argument("kind", type=click.Choice(list(LAYOUTS)))
@click.option("--column", "columns", multiple=True, required=True, metavar="NAME=HEADING", help="Repeatable.")
def map_columns(call: Call, file: Path, kind: str, columns: tuple[str, ...]) -> None:
    """Say which heading of FILE is which column.

    The mapping is remembered for every file of that kind with the same header.
    """
    if malformed := [text for text in columns if "=" not in text]:
        raise InputError(_("Write “{text}” as NAME=VALUE.").format(text=malformed[0]))
    chosen = map_file(
        file, kind, {name.strip(): heading for name, _equals, heading in (text.partition("=") for text in columns)}
    )
    rows = [{"column": column, "heading": heading} for column, heading in chosen.items()]
    output.emit_rows(call, "columns", rows, ("column", "heading"))


COMMANDS = [audit, scan, map_columns]
