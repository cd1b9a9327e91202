"""Defines the commands that are answered during a call."""

from mxconsole.cli.forms.command import command_for
from mxconsole.desk.forms.telephone import ALLOCATION, CROSS, NO_CANCEL

_NO_CANCEL = """Give the no-cancel range around an acceptable market price.

Exits with 1 when there is no range. For example:

mxconsole no-cancel CGBH12 --market-price 133.21 --trade-price 132.50 --date 2012-02-27"""
_CROSS = """Check a cross's delay and price.

Without times, it gives the required delay. For example:

mxconsole cross BAXM12 --quantity 500 --first-order 10:00:00 --second-order 10:00:04 --date 2012-02-27"""

COMMANDS = [
    command_for(NO_CANCEL, _NO_CANCEL),
    command_for(CROSS, _CROSS),
    command_for(ALLOCATION, "Share the market makers' part of an option cross."),
]
