"""Defines the commands for negotiated trades, and for a contract's final price, dates and positions."""

import click

from mxconsole.cli.call import FILE
from mxconsole.cli.forms.command import command_for
from mxconsole.desk.forms.contracts import CALENDAR, EXPIRIES, FINAL, POSITIONS
from mxconsole.desk.forms.negotiated import BLOCK, RELATED_POSITION

_LAST_DAY = click.Option(["--day"], type=FILE, metavar="DAY", help="The last trading day, for bond futures.")

COMMANDS = [
    command_for(BLOCK, "Check a block trade.\n\nIt is accepted, with its line to publish, once the form is complete."),
    command_for(
        RELATED_POSITION,
        "Check an EFP, an EFR or a substitution.\n\nWhat needs judgement stays open until --answer KEY=yes.",
    ),
    command_for(FINAL, "Give a contract's final settlement price.", _LAST_DAY),
    command_for(CALENDAR, "Give a contract's terms, last trading day and final settlement day."),
    command_for(EXPIRIES, "List the contracts that expire next."),
    command_for(POSITIONS, "List who must report a position, and who is over a limit."),
]
