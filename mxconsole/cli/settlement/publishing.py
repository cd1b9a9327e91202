"""Commands for the close: acknowledge, approve, publish, amend, export and report."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, day_argument, product_option, reason_option
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.doubts import acknowledge_doubts
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.lines import LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import _


def _chosen(sheet: Sheet, symbols: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(sheet.find(symbol).symbol for symbol in symbols))


@command("acknowledge")
@day_argument
@click.argument("symbols", nargs=-1)
@click.option(
    "--cause", "causes", multiple=True, metavar="CODE", help="A check in doubt, such as coverage. Repeatable."
)
@reason_option
def acknowledge(call: Call, day: Path, symbols: tuple[str, ...], causes: tuple[str, ...], reason: str) -> None:
    """Acknowledge the review marks of contracts, or a doubt for every price that it touches."""
    if not symbols and not causes:
        raise click.UsageError("Name a SYMBOL or a --cause.")
    call.require_commit()
    sheet = call.open_day(day, quietly=True).sheet
    checks = {check.code: check for check in sheet.checks.checks}
    if unknown := [code for code in causes if code not in checks]:
        raise not_one_of(unknown[0], checks)
    chosen = _chosen(sheet, symbols)
    for symbol in chosen:
        if not sheet.lines[symbol].is_exception:
            call.say(_("{symbol} has no mark to acknowledge.").format(symbol=symbol))
    doubts = [doubt for code in causes for doubt in checks[code].doubts if doubt in sheet.open_doubts]
    entries = acknowledge_doubts(sheet, doubts, reason) if doubts else []
    output.emit_fact(call, "", entries=call.saved(entries + publishing.acknowledge(sheet, chosen, reason)))


@command("approve")
@day_argument
@click.argument("symbols", nargs=-1, required=True)
@reason_option
def approve(call: Call, day: Path, symbols: tuple[str, ...], reason: str) -> None:
    """Approve another official's overrides."""
    call.require_commit()
    sheet = call.open_day(day, quietly=True).sheet
    output.emit_fact(call, "", entries=call.saved(publishing.approve(sheet, _chosen(sheet, symbols), reason)))


@command("publish")
@day_argument
@product_option
@reason_option
def publish(call: Call, day: Path, products: tuple[str, ...], reason: str) -> int:
    """Publish the prices of some products, or of the whole day.

    Without --commit, it says what stands in the way. Exits with 1 when something does.
    """
    sheet = call.open_day(day, quietly=True).sheet
    obstacles, entries = publishing.obstacles(sheet, products), []
    if obstacles:
        call.say(_("Nothing was published."))
    elif call.commit:
        published = publishing.publish(sheet, products, reason)
        call.say(published.backup_failure)
        entries = call.saved(published.entries)
    else:
        call.say(_("Nothing was written: add --commit --official NAME."))
    output.emit_fact(call, "\n".join(obstacles), obstacles=obstacles, entries=entries)
    return FINDING * bool(obstacles)


@command("amend")
@day_argument
@click.argument("symbols", nargs=-1)
@reason_option
def amend(call: Call, day: Path, symbols: tuple[str, ...], reason: str) -> None:
    """Amend published prices that later decisions have moved.

    Without SYMBOLS, it amends all of them.
    """
    call.require_commit()
    sheet = call.open_day(day, quietly=True).sheet
    chosen = _chosen(sheet, symbols) or [
        line.symbol for line in sheet.lines_in() if line.state == LineState.NEEDS_AMENDMENT
    ]
    if not chosen:
        raise InputError(_("No published price has moved."))
    amended = publishing.amend(sheet, chosen, reason)
    call.say(amended.backup_failure)
    output.emit_fact(call, "", entries=call.saved(amended.entries))


@command("export")
@day_argument
@click.argument("file", type=FILE)
@product_option
def export(call: Call, day: Path, file: Path, products: tuple[str, ...]) -> None:
    """Write the prices to a .csv, .xlsx, .json or .fix FILE."""
    sheet = call.open_day(day, quietly=True).sheet
    rows = export_prices(sheet, file, products)
    call.say(export_warnings(sheet, products))
    output.emit_fact(call, _("Written: {file}").format(file=file), file=str(file), contracts=len(rows))


@command("report")
@day_argument
@click.argument("file", type=FILE)
@product_option
def report(call: Call, day: Path, file: Path, products: tuple[str, ...]) -> None:
    """Print the daily settlement price record to a PDF FILE."""
    from mxconsole.desk.settlement.report import print_settlement_record

    print_settlement_record(call.open_day(day, quietly=True).sheet, file, products)
    output.emit_fact(call, _("Written: {file}").format(file=file), file=str(file))


COMMANDS = [acknowledge, approve, publish, amend, export, report]
