"""Defines the command that says how a desk's file is to be read."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import DONE, FILE, FINDING, OUTPUT_FILE, Call, command
from mxconsole.desk.file_setup.replies import Reply
from mxconsole.desk.file_setup.survey import forget, remember, survey
from mxconsole.errors import InputError
from mxconsole.files.layouts import LAYOUTS
from mxconsole.files.profile import Fills
from mxconsole.files.propose.answers import save_profiles
from mxconsole.language import _
from mxconsole.market.prices import parse_number


@command("map")
@click.argument("file", type=FILE)
@click.argument("kind", type=click.Choice(list(LAYOUTS)))
@click.option("--column", "columns", multiple=True, metavar="NAME=HEADING", help="Use a column. Repeatable.")
@click.option("--ignore", "ignored", multiple=True, metavar="HEADING", help="Ignore a column. Repeatable.")
@click.option("--exclude", multiple=True, metavar="HEADING=VALUE", help="Leave out these rows. Repeatable.")
@click.option("--keep", multiple=True, metavar="HEADING=VALUE", help="Keep these rows. Repeatable.")
@click.option(
    "--code",
    "codes",
    multiple=True,
    metavar="COLUMN:CODE=MEANING",
    help="Say what a code means, such as side:A=sell. Repeatable.",
)
@click.option(
    "--scale",
    "scales",
    multiple=True,
    metavar="COLUMN=FACTOR",
    help="Multiply a field by a factor, such as price=0.01. Repeatable.",
)
@click.option("--symbol", default="", help="The contract of a file that has no column for it.")
@click.option("--encoding", default="", metavar="NAME", help="The code page of the file's text.")
@click.option("--time-format", default="", metavar="PATTERN", help="How times are written, such as %H%M%S.")
@click.option("--dates", type=click.Choice(["calendar", "trading"]), help="Which date the column of dates holds.")
@click.option(
    "--fills", type=click.Choice([each.value for each in Fills]), help="What a fill's quantity is, in a feed of orders."
)
@click.option("--save", type=OUTPUT_FILE, metavar="FILE", help="Also write the profile as TOML, for --profile.")
@click.option("--forget", "forgets", is_flag=True, help="First withdraw all that was answered about such a file.")
def map_columns(
    call: Call,
    file: Path,
    kind: str,
    columns: tuple[str, ...],
    ignored: tuple[str, ...],
    exclude: tuple[str, ...],
    keep: tuple[str, ...],
    codes: tuple[str, ...],
    scales: tuple[str, ...],
    symbol: str,
    fills: str | None,
    save: Path | None,
    forgets: bool,
    **settings: str | None,
) -> int:
    """Say how FILE is to be read, and list the questions that are still open.

    The answers, with any --zone, are kept in the record for every file of that kind with the same header.
    """
    meanings: dict[str, dict[str, str]] = defaultdict(dict)
    for name, meaning in _pairs(codes):
        column, _colon, code = name.partition(":")
        meanings[column][code] = meaning
    layout = LAYOUTS[kind]
    given = settings | {"zone": call.console.answers().zones.get(kind), "fills": fills and Fills(fills)}
    reply = Reply(
        fields=dict(_pairs(columns)),
        ignored=list(ignored),
        left_out=_by_heading(exclude),
        kept=_by_heading(keep),
        codes=meanings,
        scales={name: parse_number(factor, ".") for name, factor in _pairs(scales)},
        symbol=symbol or None,
        settings={name: value for name, value in given.items() if value},
    )
    (surveyed,) = survey(call.console, file, layout, call.date)
    if forgets and forget(surveyed, layout):
        (surveyed,) = survey(call.console, file, layout, call.date)
    profiles, found = surveyed.answered(layout, reply)
    if save:
        save_profiles(save, profiles)
    remember(call.console, [(surveyed, profiles)])
    rows = [{"column": field, "heading": heading} for field, heading in profiles[0].used.items()]
    questions = [each.as_json() for each in found.questions]
    result = {"columns": rows, "questions": questions, "profile": profiles[0].as_data()}
    output.emit(call, result, rows, lambda: output.table(("column", "heading"), rows))
    for question in found.questions:
        call.say(str(question.problem()))
    return FINDING if found.questions else DONE


def _pairs(texts: Iterable[str]) -> list[tuple[str, str]]:
    if malformed := [text for text in texts if "=" not in text]:
        raise InputError(_("Write “{text}” as NAME=VALUE.").format(text=malformed[0]))
    return [(name.strip(), value) for name, _equals, value in (text.partition("=") for text in texts)]


def _by_heading(texts: Iterable[str]) -> dict[str, list[str]]:
    values = defaultdict(list)
    for heading, value in _pairs(texts):
        values[heading].append(value)
    return values


COMMANDS = [map_columns]
