"""Commands for the close: acknowledge, approve, publish, amend, export and report."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, day_argument, product_option, reason_option
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.causes import RiskyMove, causes_json, causes_named, causes_of, riskiest_moves
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.lines import LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.language import _


def _chosen(sheet: Sheet, symbols: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(sheet.find(symbol).symbol for symbol in symbols))


@command("acknowledge")
@day_argument
@click.argument("symbols", nargs=-1)
@click.option("--cause", "codes", multiple=True, metavar="CODE", help="One that “causes” lists. Repeatable.")
@product_option
@reason_option
def acknowledge(
    call: Call, day: Path, symbols: tuple[str, ...], codes: tuple[str, ...], products: tuple[str, ...], reason: str
) -> None:
    """Acknowledge the review marks of contracts, of a cause, or of whole products.

    With --cause, --product narrows it. A doubt about the files is acknowledged for every price that it touches.
    """
    if not symbols and not codes and not products:
        raise click.UsageError("Name a SYMBOL, a --cause or a --product.")
    call.require_commit()
    sheet = call.open_day(day, quietly=True).sheet
    chosen, causes = _chosen(sheet, symbols), [cause for code in codes for cause in causes_named(sheet, products, code)]
    for symbol in chosen:
        if not sheet.lines[symbol].is_exception:
            call.say(_("{symbol} has no mark to acknowledge.").format(symbol=symbol))
    if others := [cause for cause in causes if cause.state != LineState.REVIEW]:
        raise InputError(
            _("Only marks can be acknowledged, and this needs a decision. {cause}").format(cause=others[0].text)
        )
    if products and not codes:
        chosen += [
            line.symbol
            for line in sheet.lines_in(products)
            if line.state == LineState.REVIEW and line.symbol not in chosen
        ]
    marks = {symbol: {""} for symbol in chosen}
    for cause in (cause for cause in causes if not cause.doubt):
        for line in cause.lines:
            marks.setdefault(line.symbol, set()).add(cause.code)
    doubts = [cause.doubt for cause in causes if cause.doubt]
    output.emit_fact(call, "", entries=call.saved(publishing.acknowledge_together(sheet, marks, doubts, reason)))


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
    riskiest = [move._asdict() for move in riskiest_moves(sheet, sheet.lines_in(products))]
    data = {"obstacles": obstacles, "entries": entries}

    def show() -> None:
        output.line("\n".join(obstacles or [_("The moves that shift the most money")]))
        if not obstacles:
            output.table(RiskyMove._fields, riskiest)

    causes = causes_json(causes_of(sheet, products))
    output.emit(call, data | {"causes": causes, "riskiest_moves": riskiest}, [data], show)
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
