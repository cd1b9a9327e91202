"""Starts the program: it opens the window, or finds the command and loads only that command's code."""

import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from mxconsole import paths
from mxconsole.cli.call import DONE, Call, command, day_argument, failures_as_messages, resolved, shared_options, start
from mxconsole.cli.help import Group
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.version import __version__

# The help lists the commands in this order. Only the called command's module is imported, since some load Polars.
_MODULES = {
    "today": ("status", "note"),
    "settlement.command": ("settle",),
    "settlement.causes": ("causes", "chain"),
    "settlement.following": ("follow",),
    "settlement.publishing": ("acknowledge", "approve", "publish", "amend", "export", "report"),
    "settlement.reconciling": ("reconcile",),
    "forms.telephone": ("no-cancel", "cross", "allocate"),
    "forms.others": ("block", "efp", "final", "calendar", "expiries", "positions"),
    "cancellation.finding": ("scan", "find"),
    "cancellation.cases": ("case",),
    "notices": ("notices", "firms", "letterhead"),
    "halts": ("halt", "incident"),
    "surveillance.audit": ("audit",),
    "surveillance.watching": ("alerts", "influence", "book"),
    "mappings": ("map",),
    "routine": ("routine",),
    "period": ("summary",),
    "record": ("record",),
    "controls": ("controls", "officials"),
    "rulebooks": ("rulebook",),
    "carrying": ("carry-in",),
}


class _Program(Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return ["open", *(name for names in _MODULES.values() for name in names)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module, names in _MODULES.items():
            if cmd_name in names:
                commands: list[click.Command] = import_module(f"mxconsole.cli.{module}").COMMANDS
                return next(each for each in commands if each.name == cmd_name)
        return open_day if cmd_name == "open" else None


def _has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def _open_window(call: Call, day: Path | None) -> int:
    if _has_display():
        call.console.ask_passphrase = None  # The window asks for it.
        status: int = click.get_current_context().find_root().obj(call.console, day, call.date)
        return status
    if day is None:
        raise InputError(
            _("There is no display, so the window cannot open. The commands work without one: see --help.")
        )
    from mxconsole.cli.settlement.board import show_board

    call.say(_("There is no display, so the window cannot open. Here is the day's settlement instead."))
    sheet = call.open_day(day, quietly=True).sheet
    show_board(sheet.board, sheet.lines_in())
    return DONE


@command("open")
@day_argument
def open_day(call: Call, day: Path) -> int:
    """Open the window on DAY. The word "today" opens today's files, and follows them while the market is open."""
    return _open_window(call, resolved(day))


@click.group(
    cls=_Program,
    invoke_without_command=True,
    params=shared_options(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="mxconsole")
@click.pass_context
def program(context: click.Context, /, **given: Any) -> None:
    """A console for market supervisors: daily settlement, no-cancel ranges and cross checks, with a provable record.

    Without a command, it opens the window; with --demo, on a synthetic sample day. It is not a product of the
    Bourse de Montréal.

    Exit status: 0 done; 1 done, with a finding; 2 bad input or usage.
    """
    if context.invoked_subcommand is None:
        with failures_as_messages():
            sys.exit(_open_window(start(context), paths.SAMPLE_DAY if given["demo"] else None))
