"""Defines the command that audits a day."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FINDING, OUTPUT_FILE, Call, command, day_argument, reason_option
from mxconsole.desk.entries.answers import FindingDismissed, FindingHandled, FindingLogged
from mxconsole.desk.forms.questions import answer_json
from mxconsole.desk.surveillance import findings
from mxconsole.desk.surveillance.auditing import audit_of
from mxconsole.procedures.surveillance.audit import AuditKind
from mxconsole.wording.sentences import sentence

_AUDIT = ("id", "kind", "time", "symbol", "quantity", "participant", "required_delay", "elapsed", "verdict", "handled")


@command("audit")
@day_argument
@click.option("--log", multiple=True, metavar="ID", help="Log this finding, with --reason. Repeatable.")
@click.option("--dismiss", multiple=True, metavar="ID", help="Dismiss this finding, with --reason. Repeatable.")
@click.option(
    "--export", "file", type=OUTPUT_FILE, metavar="FILE", help="Write the list to a .csv, .xlsx or .json file."
)
@reason_option
def audit(call: Call, day: Path, log: tuple[str, ...], dismiss: tuple[str, ...], file: Path | None, reason: str) -> int:
    """Check a day's crosses, declared or not, its blocks, and whether each trade could be made.

    Exits with 1 when one is in breach.
    """
    sheet = call.open_day(day).sheet
    call.say(
        "\n".join(dict.fromkeys([*(sentence(doubt.why) for doubt in sheet.open_doubts), *sheet.board.book_doubt_texts]))
    )
    call.say(sheet.board.book.said())
    audited = audit_of(sheet.board)
    if log or dismiss:
        call.require_commit()
        kinds: dict[str, type[FindingHandled]] = dict.fromkeys(log, FindingLogged) | dict.fromkeys(
            dismiss, FindingDismissed
        )
        call.saved(
            findings.handle(
                sheet, [(findings.finding_named(audited, text), kind) for text, kind in kinds.items()], reason
            )
        )
    if file:
        findings.export_findings(sheet.board, audited, file)
    rows = [findings.finding_row(sheet.board, found) | answer_json(found.answer) for found in audited]
    totals = findings.participant_totals(audited)
    data = {
        "date": sheet.day.date,
        "edition": sheet.rules.name,
        "crosses": [
            {"cross_id": r["id"], "declared": r["kind"] == AuditKind.DECLARED, **r}
            for r in rows
            if r["kind"] in (AuditKind.DECLARED, AuditKind.UNDECLARED)
        ],
        "blocks": [row for row in rows if row["kind"] == AuditKind.BLOCK],
        "trades": [row for row in rows if row["kind"] == AuditKind.TRADE],
        "participants": totals,
        "doubts": sheet.board.book_doubt_texts,
    }

    def show() -> None:
        output.table(_AUDIT, rows)
        if totals:
            output.line()
            output.table(list(totals[0]), totals)

    output.emit(call, data, rows, show)
    return FINDING * any(found.compliant is False for found in audited)


COMMANDS = [audit]
