"""Defines the commands that say where each day's files arrive, and where its exports go."""

from dataclasses import asdict

import click

from mxconsole.cli import output
from mxconsole.cli.call import Call, command, reason_option
from mxconsole.cli.help import Group
from mxconsole.desk.routine.places import PRICE_FORMATS, Places, changed_places, places_of, save_places
from mxconsole.language import _, with_colon
from mxconsole.wording.sentences import NOTHING, label


def _emit(call: Call, places: Places, **more: object) -> None:
    day = call.date or call.console.today
    files, exports = (str(path) if path else None for path in (places.files_on(day), places.exports_on(day)))
    data = {**asdict(places), "date": day, "files_of_date": files, "exports_of_date": exports, **more}

    def show() -> None:
        for key, value in asdict(places).items():
            output.line(with_colon(label(key), value or NOTHING))
        output.line(with_colon(_("Files of {day}").format(day=day), files or NOTHING))
        output.line(with_colon(_("Exports of {day}").format(day=day), exports or NOTHING))

    output.emit(call, data, [data], show)


@command("show")
def show(call: Call) -> None:
    """Show the desk's places, and what they come to today or on --date."""
    _emit(call, places_of(call.console.record))


@command("set")
@click.option("--files", metavar="PATTERN", help="Each day's folder or file, such as /data/mx/{date}.")
@click.option("--exports", metavar="PATTERN", help="The folder for the price file and the printed record.")
@click.option("--price-format", type=click.Choice(PRICE_FORMATS), help="The price file's format. At first it is csv.")
@reason_option
def set_places(call: Call, files: str | None, exports: str | None, price_format: str | None, reason: str) -> None:
    """Say where each day's files arrive, and where its exports go.

    A pattern may hold {date}, {yyyy}, {yy}, {mm} and {dd}. An empty one clears the place, and one left out is kept.
    """
    before = places_of(call.console.record)
    places = changed_places(before, call.console.today, files, exports, price_format)
    if call.commit:
        _emit(call, places, entries=call.saved(save_places(call.console, places, reason)))
    else:
        _emit(call, places, entries=[])
        call.say(_("Nothing was written: add --commit --official NAME."))


@command("export")
def export(call: Call) -> None:
    """Write the published prices of today, or of --date, to the desk's folder of exports.

    Publishing and amending do this by themselves. Use it when that has failed.
    """
    from mxconsole.desk.settlement.delivery import deliver

    delivery = deliver(call.console, call.date or call.console.today)
    call.say(delivery.warning)
    files = [str(path) for path in delivery.files]
    output.emit_fact(call, "\n".join(files), files=files)


COMMANDS = [Group("routine", [show, set_places, export], help="Say where the day's files arrive and the exports go.")]
