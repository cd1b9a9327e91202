"""Defines the commands that list a day's exceptions by cause, and show an option month."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FINDING, Call, command, day_argument, product_option
from mxconsole.desk.settlement.causes import causes_json, causes_of
from mxconsole.desk.settlement.chain import month_named, option_months
from mxconsole.desk.settlement.remedies import remedies_of
from mxconsole.desk.settlement.rows import CHAIN_COLUMNS, MONTH_COLUMNS, chain_rows, month_row


@command("causes")
@day_argument
@product_option
def causes(call: Call, day: Path, products: tuple[str, ...]) -> int:
    """List the exceptions of DAY by cause, the largest risk first, with their remedies.

    Use one with “acknowledge --cause” or “settle --remedy”. Exits with 1 when there is any.
    """
    sheet = call.open_day(day, quietly=True).sheet
    found = causes_of(sheet.board, products)
    rows = causes_json(found)
    for row in rows:
        keys = (each.key for cause in found if cause.code == row["code"] for each in remedies_of(sheet, cause))
        row["remedies"] = list(dict.fromkeys(keys))
    shown = [row | {"cause": row["text"], "remedies": ", ".join(row["remedies"])} for row in rows]
    output.emit(
        call,
        {"date": sheet.day.date, "causes": rows},
        rows,
        lambda: output.table(("code", "cause", "risk", "remedies"), shown),
    )
    return FINDING * bool(rows)


@command("chain")
@day_argument
@click.argument("month", default="")
def chain(call: Call, day: Path, month: str) -> None:
    """Show each option month's volatility and expiry or, for one MONTH, its calls and puts by strike."""
    sheet = call.open_day(day, quietly=True).sheet
    call.say_doubts(sheet)
    if month:
        named = month_named(sheet, month)
        output.emit_rows(call, "strikes", chain_rows(named), CHAIN_COLUMNS, **month_row(named))
    else:
        output.emit_rows(call, "months", [*map(month_row, option_months(sheet).values())], MONTH_COLUMNS)


COMMANDS = [causes, chain]
