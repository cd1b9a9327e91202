"""Defines the commands that show who moved a price, a day's alerts, and the book at an instant."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, day_argument, reason_option
from mxconsole.desk.entries.on_alerts import AlertDismissed, AlertDisregarded, AlertHandled, AlertReferred
from mxconsole.desk.settlement import deciding
from mxconsole.desk.settlement.cautions import unconfirmed
from mxconsole.desk.surveillance.alerting import DayAlerts, Listed, find_alerts, past_alerts
from mxconsole.desk.surveillance.books import ladder_of, level_rows, levels_json, positions_in
from mxconsole.desk.surveillance.influence import NOBODY, Influence
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import _
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import day_bounds, iso
from mxconsole.wording.sentences import as_json, moves_text, number, sentence

_ALERTS = ("id", "score", "time", "influence", "worth", "state")


@command("influence")
@day_argument
@click.argument("symbol")
@click.option("--without", metavar="PARTICIPANT", help="Show the steps of the price without this participant.")
@click.option("--disregard", is_flag=True, help="Disregard that participant's events, with --reason.")
@reason_option
def influence(call: Call, day: Path, symbol: str, without: str | None, disregard: bool, reason: str) -> None:
    """Give each participant's share of a contract's close, and the price without it. Overrides are left out."""
    sheet = call.open_day(day, quietly=True).sheet
    symbol, found = sheet.find(symbol).symbol, Influence(sheet.board)
    rows, price = found.table(symbol), found.price(symbol, NOBODY)
    names = [row["participant"] for row in rows]
    if (without or disregard) and without not in names:
        raise not_one_of(without or "", names)
    call.say("" if rows else _("The files name no participant in this close."))
    steps = found.settled(symbol, without).steps if without else ()
    if without and disregard:
        wanted = found.disregards(symbol, without)
        call.say(_("These prices would move: {moves}").format(moves=moves_text(sheet.board.preview(wanted))))
        call.require_commit()
        call.saved(deciding.save(sheet, unconfirmed(sheet.board, wanted), reason))

    def show() -> None:
        output.line(f"{symbol}  {number(price)}", bold=True)
        output.table(("participant", "volume", "percent", "price_without", "influence"), rows)
        output.steps(steps)

    data = {"symbol": symbol, "price": price, "participants": rows, "steps": [*map(as_json, steps)]}
    output.emit(call, data | {"doubts": call.say_doubts(sheet)}, rows, show)


def _named(found: DayAlerts, text: str) -> Listed:
    by_id = {each.alert.id: each for each in found.listed}
    if text not in by_id:
        raise not_one_of(text, by_id) if by_id else InputError(_("The day has no alert."))
    return by_id[text]


@command("alerts")
@day_argument
@click.option("--dismiss", multiple=True, metavar="ID", help="Dismiss this alert, with --reason. Repeatable.")
@click.option("--refer", multiple=True, metavar="ID", help="Refer this alert, with --reason. Repeatable.")
@click.option("--disregard", multiple=True, metavar="ID", help="Disregard its events, with --reason. Repeatable.")
@click.option("--print", "printed", type=(str, FILE), metavar="ID FILE", help="Print a referral, as a PDF.")
@click.option("--positions", type=FILE, metavar="FILE", help="Show what each move is worth to its participant.")
@click.option("--participant", metavar="NAME", help="Also list this participant's alerts of past days.")
@reason_option
def alerts(
    call: Call, day: Path, printed: tuple[str, Path] | None, positions: Path | None, participant: str | None,
    reason: str, **chosen: tuple[str, ...],
) -> int:  # fmt: skip
    """List the alerts of DAY, the highest score first. Exits with 1 when one is open."""
    sheet = call.open_day(day, quietly=True).sheet
    held = positions_in(sheet, positions) if positions else ()
    found = find_alerts(sheet, positions=held)
    kinds: dict[str, type[AlertHandled]] = {
        "dismiss": AlertDismissed,
        "refer": AlertReferred,
        "disregard": AlertDisregarded,
    }
    for kind, text in [(kind, _named(found, text).alert.id) for name, kind in kinds.items() for text in chosen[name]]:
        from mxconsole.desk.surveillance.handling import handle

        call.require_commit()
        call.saved(handle(sheet, _named(found, text).alert, kind, reason))
        found = find_alerts(sheet, positions=held)
    if printed:
        from mxconsole.desk.surveillance.referral import print_referral

        print_referral(call.console, _named(found, printed[0]).entry, printed[1])
        call.say(_("The file {file} was written.").format(file=printed[1]))
    call.say("\n".join(sentence(doubt.why) for doubt in sheet.open_doubts))
    rows = [each.as_row() for each in found.listed]
    past = past_alerts(call.console.record, participant) if participant else []
    history = [each.as_row() | {"date": each.entry and each.entry.trading_date} for each in past]

    def show() -> None:
        output.table(_ALERTS, rows)
        for each in found.new_since(None):
            output.line(f"\n{each.headline}", bold=True)
            output.steps(each.alert.reasons)
        output.steps(found.not_run)
        if participant:
            output.table(("date", *_ALERTS), history)

    not_run = [{"kind": each.values["kind"], "reason": sentence(each)} for each in found.not_run]
    flat = [{key: value for key, value in row.items() if key != "events"} for row in rows]
    output.emit(call, {"date": sheet.day.date, "alerts": rows, "not_run": not_run, "history": history}, flat, show)
    return FINDING * bool(found.open)


@command("book")
@day_argument
@click.argument("symbol")
@click.option("--at", "moment", required=True, metavar="T", help="The instant, whose own events are included.")
def book(call: Call, day: Path, symbol: str, moment: str) -> None:
    """Show an instrument's book at an instant: each level's orders, their ages and their owners."""
    sheet = call.open_day(day, quietly=True).sheet
    ladder, time = ladder_of(sheet.board, symbol), parse_instant(moment, sheet.day.date)
    start, end = day_bounds(sheet.day.date)
    if not start <= time < end:
        raise InputError(_("{time} is not within the trading date, {day}.").format(time=iso(time), day=sheet.day.date))
    if ladder.symbol not in sheet.day.quoted_symbols:
        raise InputError(
            _("The files have no order of {symbol}, so its book cannot be shown.").format(symbol=ladder.symbol)
        )
    call.say(_("The order log ends before that instant.") if sheet.day.orders["time"][-1] < time else "")
    call.say(sheet.board.book.said(ladder.symbol))
    bids, offers = ladder.at(time)
    rows = level_rows(bids, offers, time)
    data = {
        "symbol": ladder.symbol,
        "time": iso(time),
        "bids": levels_json(bids, time),
        "offers": levels_json(offers, time),
        "doubts": call.say_doubts(sheet, of_the_book=True),
        "left_out": [order.key for order in sheet.board.book.left_out_of(ladder.symbol)],
    }
    columns = ("bid_size", "price", "offer_size", "orders")
    output.emit(call, data, [{key: row[key] for key in columns} for row in rows], lambda: output.table(columns, rows))


COMMANDS = [influence, alerts, book]
