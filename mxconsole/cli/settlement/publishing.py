"""Defines the commands that finish the close: acknowledge, approve, publish, amend, export and report."""

import re
from pathlib import Path

import click

from mxconsole import paths
from mxconsole.cli import output
from mxconsole.cli.call import (
    DONE,
    FINDING,
    OUTPUT_FILE,
    Call,
    command,
    day_argument,
    product_option,
    reason_option,
    resolved,
)
from mxconsole.desk.controls import approving
from mxconsole.desk.controls.losses import loss_text
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.causes import RiskyMove, causes_json, causes_named, causes_of, riskiest_moves
from mxconsole.desk.settlement.delivery import Delivery
from mxconsole.desk.settlement.export import awaiting_amendment, export_prices, export_warnings
from mxconsole.desk.settlement.lines import LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.summary import recorded_day
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import parse_date
from mxconsole.wording.causes import some_of


def _chosen(board: Board, symbols: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(board.find(symbol).symbol for symbol in symbols))


def _open_or_recorded(call: Call, day: Path) -> Sheet:
    is_a_date = re.fullmatch(r"\d{4}-\d\d-\d\d", day.name)
    if resolved(day).exists() or paths.means_today(day) or not (is_a_date or call.date):
        return call.open_day(day, quietly=True).sheet
    call.console.enter_venue_of_record()
    sheet = recorded_day(call.console, call.date or parse_date(day.name))
    call.say(_("These prices come from the record alone, without the day's files."))
    call.say(loss_text(call.console.record))
    return sheet


@command("acknowledge")
@day_argument
@click.argument("symbols", nargs=-1)
@click.option(
    "--cause", "codes", multiple=True, metavar="CODE", help="Acknowledge a cause that “causes” lists. Repeatable."
)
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
    chosen, causes = (
        _chosen(sheet.board, symbols),
        [cause for code in codes for cause in causes_named(sheet.board, products, code)],
    )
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
    entries = publishing.acknowledge_together(sheet, marks, doubts, reason)
    if roots := dict.fromkeys(sheet.lines[symbol].root for doubt in doubts for symbol in doubt.symbols):
        call.say(_("The doubt is acknowledged for: {names}.").format(names=", ".join(roots)))
    output.emit_fact(call, "", entries=call.saved(entries))


@command("approve")
@day_argument
@click.argument("symbols", nargs=-1)
@click.option("--batch", "keys", multiple=True, metavar="ID", help="Approve this batch of the queue. Repeatable.")
@reason_option
def approve(call: Call, day: Path, symbols: tuple[str, ...], keys: tuple[str, ...], reason: str) -> int:
    """Approve other officials' decisions, each with the whole batch that it was saved in.

    With no SYMBOL and no --batch, it lists what waits and what each moved, and exits with 1 if anything does.
    """
    if symbols or keys:
        call.require_commit()
    sheet = call.open_day(day, quietly=True).sheet
    if symbols or keys:
        output.emit_fact(
            call, "", entries=call.saved(approving.approve(sheet, _chosen(sheet.board, symbols), reason, keys=keys))
        )
        call.say(approving.still_waiting_text(sheet.board))
        return DONE
    rows = [approving.waiting_row(sheet.board, each) for each in sheet.queue.waiting()]
    flat = [{key: value for key, value in row.items() if key != "moves"} for row in rows]
    output.emit(
        call, {"queue": rows}, flat, lambda: output.table(("id", "official", "decision", "moved", "criteria"), rows)
    )
    return FINDING * bool(rows)


@command("publish")
@day_argument
@product_option
@reason_option
def publish(call: Call, day: Path, products: tuple[str, ...], reason: str) -> int:
    """Publish the prices of some products, or of the whole day.

    Without --commit, it says what stands in the way. Exits with 1 when something does.

    If the desk has a folder of exports, it writes the price file and the printed record there, or exits with 1.
    """
    from mxconsole.desk.surveillance.alerting import find_alerts, open_alert_texts

    sheet = call.open_day(day, quietly=True).sheet
    obstacles, entries, delivery = publishing.obstacles(sheet, products, reason), [], Delivery()
    alerts = None if obstacles else find_alerts(sheet)
    if alerts:
        waiting = {line.symbol for line in sheet.lines_in(products) if line.published is None}
        call.say("\n".join(open_alert_texts(alerts, waiting)))
    if obstacles:
        call.say(_("Nothing was published."))
    elif call.commit:
        published = publishing.publish(sheet, products, reason, alerts=alerts)
        entries, delivery = call.saved(published.entries), published.delivery
        call.say(delivery.text)
        call.say(published.warnings)
    else:
        call.say(_("Nothing was written: add --commit --official NAME."))
    riskiest = [move._asdict() for move in riskiest_moves(sheet.board, sheet.lines_in(products))]
    data = {"obstacles": obstacles, "entries": entries, "exports": [*map(str, delivery.files)]}

    def show() -> None:
        output.line("\n".join(obstacles or [_("The moves that shift the most money")]))
        if not obstacles:
            output.table(RiskyMove._fields, riskiest)

    causes = causes_json(causes_of(sheet.board, products))
    output.emit(call, data | {"causes": causes, "riskiest_moves": riskiest}, [data], show)
    return FINDING * bool(obstacles or delivery.failure)


@command("amend")
@day_argument
@click.argument("symbols", nargs=-1)
@reason_option
def amend(call: Call, day: Path, symbols: tuple[str, ...], reason: str) -> int:
    """Amend published prices that later decisions have moved.

    Without SYMBOLS, it amends all of them.

    If the desk has a folder of exports, it writes the price file and the printed record there, or exits with 1.
    """
    call.require_commit()
    sheet = call.open_day(day, quietly=True).sheet
    chosen = _chosen(sheet.board, symbols) or [
        line.symbol for line in sheet.lines_in() if line.state == LineState.NEEDS_AMENDMENT
    ]
    moved = [line.symbol for line in sheet.lines_in() if line.published and line.state != LineState.PUBLISHED]
    if moved and not chosen:
        raise InputError(
            _("These published prices have moved, but need a decision first: {names}.").format(names=some_of(moved))
        )
    if not chosen:
        raise InputError(_("No published price has moved."))
    amended = publishing.amend(sheet, chosen, reason)
    if (still_moved := awaiting_amendment(sheet, sheet.lines_in())) not in amended.warnings:
        call.say(still_moved)
    call.say(amended.delivery.text)
    call.say(amended.warnings)
    output.emit_fact(call, "", entries=call.saved(amended.entries), exports=[*map(str, amended.delivery.files)])
    return FINDING * bool(amended.delivery.failure)


@command("export")
@day_argument
@click.argument("file", type=OUTPUT_FILE)
@product_option
def export(call: Call, day: Path, file: Path, products: tuple[str, ...]) -> None:
    """Write the prices to a .csv, .xlsx, .json or .fix FILE.

    DAY may be a date, for the prices that the record has of it.
    """
    sheet = _open_or_recorded(call, day)
    rows = export_prices(sheet, file, products)
    call.say(export_warnings(sheet, products))
    output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file), contracts=len(rows))


@command("report")
@day_argument
@click.argument("file", type=OUTPUT_FILE)
@product_option
def report(call: Call, day: Path, file: Path, products: tuple[str, ...]) -> None:
    """Print the daily settlement price record to a PDF FILE.

    DAY may be a date, for the prices that the record has of it.
    """
    from mxconsole.desk.settlement.report import print_settlement_record

    print_settlement_record(_open_or_recorded(call, day), file, products)
    output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file))


COMMANDS = [acknowledge, approve, publish, amend, export, report]
