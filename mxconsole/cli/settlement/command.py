"""Defines the settle command. It imports little, so that the day is read while the rest of the code loads."""

from pathlib import Path
from typing import Any

import click

from mxconsole.cli.call import FILE, Call, command, day_argument, product_option, reason_option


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
@click.option(
    "--volatility",
    multiple=True,
    metavar="MONTH=V[:rate]",
    help="Enter a month's volatility, such as OBXM12=0.4%. Repeatable.",
)
@click.option(
    "--yesterdays-volatilities", is_flag=True, help="Use yesterday's volatility for every option month that has none."
)
@click.option(
    "--smile", multiple=True, metavar="MONTH", help="Price this option month by its neighbouring strikes. Repeatable."
)
@click.option(
    "--no-smile", multiple=True, metavar="MONTH", help="Price this option month by a single volatility. Repeatable."
)
@click.option(
    "--expiry",
    multiple=True,
    metavar="MONTH=DATE",
    help="Enter a month's expiry, such as OBXJ12=2012-04-13. Repeatable.",
)
@click.option("--overrides", type=FILE, metavar="FILE", help="Set the prices in a table of symbols and prices.")
@click.option(
    "--withdraw-batch",
    multiple=True,
    metavar="SYMBOL",
    help="Withdraw this contract's override, and all that were saved with it.",
)
@click.option("--remedy", multiple=True, metavar="CAUSE=REMEDY", help="Apply a remedy that “causes” lists. Repeatable.")
@reason_option
@click.option("--explain", is_flag=True, help="Show every step.")
def settle(call: Call, day: Path, **options: Any) -> int:
    """Give the daily settlement prices of DAY.

    DAY is a folder, a workbook, a drop-copy log, a file of trades, or the word "sample". Decisions already in the
    record apply. New ones are only tried, unless --commit saves them with --reason. With no decision, --commit logs
    the prices as they stand. Exits with 1 when a contract needs an official.
    """
    opened = call.open_day(day)
    from mxconsole.cli.settlement.board import decide_and_show

    return decide_and_show(call, opened, **options)


COMMANDS = [settle]
