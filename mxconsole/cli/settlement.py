"""Commands for the close: settle, acknowledge, approve, publish, amend, export and report."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, day_argument, product_option, reason_option
from mxconsole.desk import changes, publishing
from mxconsole.desk.decisions import Change
from mxconsole.desk.fields import pairs
from mxconsole.desk.prices import export_prices, export_warnings, sheet_json
from mxconsole.desk.sheet import Line, Sheet
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.market.spellings import parse_clock_time
from mxconsole.market.symbols import contract, parse_contract
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import label, number, sentence

_BOARD = ("symbol", "price", "previous_settlement", "change", "method", "state")


@command("settle")
@day_argument
@product_option
@click.option("--close", metavar="HH:MM[:SS]", help="Move the close of the chosen products.")
@click.option("--early-close", is_flag=True, help="Use the early-close hours.")
@click.option("--override", multiple=True, metavar="SYMBOL=PRICE", help="Set a price. Repeatable.")
@click.option("--withdraw", multiple=True, metavar="SYMBOL", help="Withdraw an override. Repeatable.")
@click.option("--disregard", multiple=True, metavar="ID", help="Leave out a trade or an order. Repeatable.")
@click.option("--restore", multiple=True, metavar="ID", help="Count a disregarded event again. Repeatable.")
@click.option("--front", multiple=True, metavar="SYMBOL", help="Name the front month. Repeatable.")
@click.option("--volatility", multiple=True, metavar="MONTH=V[:rate]", help="Such as OBXM12=0.4%. Repeatable.")
@reason_option
@click.option("--explain", is_flag=True, help="Show every step.")
def settle(
    call: Call, day: Path, products: tuple[str, ...], close: str | None, early_close: bool, reason: str, explain: bool,
    **decided: tuple[str, ...],
) -> int:  # fmt: skip
    """Give the daily settlement prices of DAY.

    DAY is a folder, a workbook, a drop-copy log, a file of trades, or the word "sample". Decisions already in the
    record apply. New ones are only tried, unless --commit saves them with --reason. With no decision, --commit logs
    the prices as they stand. Exits with 1 when a contract needs an official.
    """
    opened = call.open_day(day)
    sheet = opened.sheet
    roots = sheet.roots(products)
    wanted = _changes(sheet, **decided)
    if close or early_close:
        wanted[:0] = changes.move_close(sheet, roots, parse_clock_time(close) if close else None, early_close)
    for change in wanted:
        for caution in changes.cautions(sheet, change):
            call.say(with_colon(change.symbol, sentence(caution)))
    entries = []
    if call.commit:
        entries = call.saved(
            changes.save(sheet, wanted, reason) if wanted else publishing.log_prices(sheet, roots, reason)
        )
    elif wanted:
        sheet.suppose(wanted)
        call.say(_("Nothing was written: add --commit --official NAME."))
    lines = sheet.lines_in([*roots, *(change.root for change in wanted)])
    data: dict[str, Any] = sheet_json(sheet, lines) | opened.summary_json() | {"entries": entries}
    output.emit(call, data, data["contracts"], lambda: show_board(sheet, lines, explain))
    return FINDING * any(line.settlement.price is None for line in lines)


def _changes(sheet: Sheet, **decided: tuple[str, ...]) -> list[Change]:
    found = [changes.name_front_month(sheet, sheet.find(symbol)) for symbol in decided["front"]]
    if len({change.root for change in found}) < len({change.symbol for change in found}):
        raise InputError(_("A product has only one front month."))
    for name in ("disregard", "restore"):
        found += [
            changes.set_disregarded(sheet, changes.event_named(sheet, text), name == "disregard")
            for text in decided[name]
        ]
    for month, typed in pairs(";".join(decided["volatility"])):
        wanted = parse_contract(month, sheet.day.date).month_symbol
        line = next((line for line in sheet.lines.values() if contract(line.symbol).month_symbol == wanted), None)
        value, on_rate = typed.removesuffix(":rate"), typed.endswith(":rate")
        found.append(changes.enter_volatility(line or sheet.find(month), value, "rate" if on_rate else "price"))
    found += [changes.clear_override(sheet.find(symbol)) for symbol in decided["withdraw"]]
    return found + [
        changes.override(sheet.find(symbol), price) for symbol, price in pairs(";".join(decided["override"]))
    ]


def show_board(sheet: Sheet, lines: list[Line], explain: bool = False) -> None:
    output.line(
        _("Daily settlement of {day}, edition {edition}").format(day=sheet.day.date, edition=sheet.rules.name),
        bold=True,
    )
    output.table(_BOARD, [line.as_row() for line in lines])
    for line in lines:
        settled = line.settlement
        if explain or line.is_exception:
            output.line(f"\n{line.symbol}  {number(settled.price)}  {label(line.state)}", bold=True)
            output.steps((*settled.steps, *settled.marks) if explain or settled.price is None else settled.marks)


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
    chosen = _chosen(sheet, symbols) or [line.symbol for line in sheet.lines_in() if line.state == "needs_amendment"]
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
    from mxconsole.desk.reports import print_settlement_record

    print_settlement_record(call.open_day(day, quietly=True).sheet, file, products)
    output.emit_fact(call, _("Written: {file}").format(file=file), file=str(file))


COMMANDS = [settle, acknowledge, approve, publish, amend, export, report]
