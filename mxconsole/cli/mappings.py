"""The command that says how a desk's file is to be read."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, Call, command
from mxconsole.desk.mappings import map_file, survey
from mxconsole.errors import InputError
from mxconsole.files.layouts import LAYOUTS
from mxconsole.files.order_events import Fills
from mxconsole.files.profiles import Profile
from mxconsole.files.text import as_utf8
from mxconsole.language import _


@command("map")
@click.argument("file", type=FILE)
@click.argument("kind", type=click.Choice(list(LAYOUTS)))
@click.option("--column", "columns", multiple=True, metavar="NAME=HEADING", help="Repeatable.")
@click.option("--code", "codes", multiple=True, metavar="COLUMN:CODE=MEANING", help="Such as side:A=sell. Repeatable.")
@click.option("--symbol", default="", help="The contract of a file that has no column for it.")
@click.option("--encoding", default="", metavar="NAME", help="The code page of text that is not UTF-8.")
@click.option(
    "--fills", type=click.Choice([each.value for each in Fills]), help="What a fill's quantity is, in a feed of orders."
)
def map_columns(
    call: Call,
    file: Path,
    kind: str,
    columns: tuple[str, ...],
    codes: tuple[str, ...],
    symbol: str,
    encoding: str,
    fills: str | None,
) -> None:
    """Say how FILE is to be read: its columns, its codes and, with --zone, its time zone.

    The profile is remembered for every file of that kind with the same header.
    """
    meanings: dict[str, dict[str, str]] = defaultdict(dict)
    for name, meaning in _pairs(codes).items():
        column, _colon, code = name.partition(":")
        meanings[column][code] = meaning
    zone = call.console.zones.get("orders" if kind == "quotes" else kind)
    layout = LAYOUTS[kind]
    (surveyed,) = survey(file, layout)
    cells = surveyed.header(layout).cells
    headings = {name: _as_in_header(heading, cells, encoding) for name, heading in _pairs(columns).items()}
    told = Profile(
        columns=headings, zone=zone.key if zone else "", encoding=encoding, fills=fills or "", codes=meanings
    )
    profile = map_file(surveyed, layout, told, symbol)
    rows = [{"column": column, "heading": heading} for column, heading in profile.columns.items()]
    output.emit_rows(call, "columns", rows, ("column", "heading"))


def _as_in_header(heading: str, cells: list[str], encoding: str) -> str:
    """A header is read before its code page is known, and a file with none has headings such as “5 number”."""
    spellings = [heading, *(f"{heading} {kind}" for kind in ("number", "time", "text") if heading.isdigit())]
    with suppress(LookupError, ValueError):  # a wrong code page is told with the rest of the profile
        spellings.append(as_utf8(heading.encode(encoding)).decode())
    return next((each for each in spellings if each in cells), heading)


def _pairs(texts: Iterable[str]) -> dict[str, str]:
    if malformed := [text for text in texts if "=" not in text]:
        raise InputError(_("Write “{text}” as NAME=VALUE.").format(text=malformed[0]))
    return {name.strip(): value for name, _equals, value in (text.partition("=") for text in texts)}


COMMANDS = [map_columns]
