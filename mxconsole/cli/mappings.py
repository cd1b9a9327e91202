"""The command that names a file's columns."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, Call, command
from mxconsole.desk.mappings import map_file
from mxconsole.errors import InputError
from mxconsole.files.layouts import LAYOUTS
from mxconsole.language import _


@command("map")
@click.argument("file", type=FILE)
@click.argument("kind", type=click.Choice(list(LAYOUTS)))
@click.option("--column", "columns", multiple=True, required=True, metavar="NAME=HEADING", help="Repeatable.")
def map_columns(call: Call, file: Path, kind: str, columns: tuple[str, ...]) -> None:
    """Say which heading of FILE is which column.

    The mapping is remembered for every file of that kind with the same header.
    """
    if malformed := [text for text in columns if "=" not in text]:
        raise InputError(_("Write “{text}” as NAME=VALUE.").format(text=malformed[0]))
    chosen = map_file(
        file, kind, {name.strip(): heading for name, _equals, heading in (text.partition("=") for text in columns)}
    )
    rows = [{"column": column, "heading": heading} for column, heading in chosen.items()]
    output.emit_rows(call, "columns", rows, ("column", "heading"))


COMMANDS = [map_columns]
