"""Commands for the close: acknowledge, approve, publish, amend, export and report."""

from collections.abc import Callable
from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, day_argument, product_option, reason_option
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.sheet import LineState, Sheet
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.record.entries import Entry


def _chosen(sheet: Sheet, symbols: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(sheet.find(symbol).symbol for symbol in symbols))


def _signing(name: str, sign: Callable[[Sheet, list[str], str], list[Entry]], purpose: str) -> click.Command:
    @command(name, help=purpose)
    @day_argument
    @click.argument("symbols", nargs=-1, required=True)
    @reason_option
    def run(call: Call, day: Path, symbols: tuple[str, ...], reason: str) -> None:
        call.require_commit()
        sheet = call.open_day(day, quietly=True).sheet
        output.emit_fact(call, "", entries=call.saved(sign(sheet, _chosen(sheet, symbols), reason)))

    return run


acknowledge = _signing("acknowledge", publishing.acknowledge, "Acknowledge the review marks of contracts.")
approve = _signing("approve", publishing.approve, "Approve another official's overrides.")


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
