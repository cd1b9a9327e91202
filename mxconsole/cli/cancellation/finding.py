"""Defines the commands that find a bad trade."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FINDING, Call, command, day_argument
from mxconsole.desk.cancellation.searching import FOUND_COLUMNS, likely_trades
from mxconsole.desk.cancellation.suspects import scan_of, suspect_row, unchecked_text
from mxconsole.market.times import iso


@command("scan")
@day_argument
def scan(call: Call, day: Path) -> int:
    """Find trades outside the range or in a halt, market-maker bursts and breaches of a price limit.

    Exits with 1 when there are any. "case open --day DAY --trade ID" turns one into a case.
    """
    sheet = call.open_day(day).sheet
    found, doubts = scan_of(sheet.board), call.say_doubts(sheet, of_the_book=True)
    call.say(unchecked_text(found))
    rows = [suspect_row(each) | {"trade_ids": [trade.id for trade in each.trades]} for each in found.suspects]
    columns = ("id", "kind", "time", "symbol", "price", "trades", "why")
    heading = {"date": sheet.day.date, "edition": sheet.rules.name, "unchecked": found.unchecked, "doubts": doubts}
    heading |= {"without_book": found.without_book, "without_market": found.without_market}
    output.emit_rows(call, "findings", rows, columns, **heading)
    return FINDING * bool(rows)


@command("find")
@day_argument
@click.argument("symbol")
@click.option("--time", "about_when", default="", metavar="T", help="The approximate time of the trade.")
@click.option("--price", default="", metavar="P", help="The approximate price of the trade.")
@click.option("--firm", default="", metavar="PARTY", help="The buyer or the seller.")
def find(call: Call, day: Path, symbol: str, about_when: str, price: str, firm: str) -> int:
    """Find a trade from what a caller knows, the likeliest first. SYMBOL may be a root. Exits with 1 if none fits."""
    sheet = call.open_day(day, quietly=True).sheet
    trades = likely_trades(
        sheet.board, {"symbol": symbol, "trade_time": about_when, "trade_price": price, "firm": firm}
    )
    rows = [each._asdict() | {"time": iso(each.time)} for each in trades]
    output.emit_rows(call, "trades", rows, FOUND_COLUMNS, doubts=call.say_doubts(sheet))
    return FINDING * (not trades)


COMMANDS = [scan, find]
