"""Defines the command that follows a day's files as they grow."""

import gc
import json
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import click

from mxconsole import paths, tuning
from mxconsole.cli import output
from mxconsole.cli.call import Call, command, day_argument
from mxconsole.desk.cancellation.suspects import as_alert, headline
from mxconsole.desk.opening import open_day
from mxconsole.desk.routine.arrival import arrival_of
from mxconsole.desk.settlement.awaiting_data import no_data_yet_text
from mxconsole.desk.settlement.summary import OpenDay
from mxconsole.desk.surveillance.alerting import DayAlerts, Listed, find_alerts
from mxconsole.errors import InputError
from mxconsole.files.propose.trading_date import DateNeededError
from mxconsole.files.source.base import POLL_SECONDS, Watch, file_state
from mxconsole.language import _, ngettext
from mxconsole.market.times import clock_text, iso
from mxconsole.procedures.explanation import as_plain
from mxconsole.wording.sentences import count, number, sentence


@command("follow")
@day_argument
def follow(call: Call, day: Path) -> None:
    """Settle DAY again whenever its files grow, and report each new alert and each trade outside its range.

    It writes one line after each reading, and runs until it is interrupted.
    """
    earlier, alerts = None, DayAlerts()
    call.say("\n".join(call.console.setup.notices))
    tuning.stop_tracking_what_exists()
    if paths.means_today(day):
        _await_files(call)
    for opened in _readings(call, *call.locate(day)):
        if earlier is None or opened.has_news_since(earlier):
            for warning in opened.warnings:
                call.say("" if earlier and warning in earlier.warnings else warning)
            if opened.set_aside:
                call.say("\n".join(opened.summary()))
        _say_new_doubts(call, opened, earlier)
        if earlier is None or _state(opened) != _state(earlier):
            before = alerts
            alerts = find_alerts(opened.sheet, None if opened.loaded.replaced else before, only_news=True)
            _report(call, opened, earlier, alerts.new_since(before))
        earlier = opened
        # The reading before is now garbage, in reference cycles. Python would leave it for thousands of readings,
        # since it counts objects and does not see the size of their Polars columns.
        gc.collect()


def _await_files(call: Call) -> None:
    """Wait for the desk's files, if the market is open and they have not come."""
    arrival = arrival_of(call.console, call.date or call.console.today)
    if arrival.is_under_way and not arrival.has_files:
        call.say(arrival.absence)
        while not file_state(arrival.path):
            time.sleep(POLL_SECONDS)


def _readings(call: Call, path: Path, day: date | None) -> Iterator[OpenDay]:
    """Yield each reading of the day, waiting if it has no trade yet. A later fault is reported, and is not fatal."""
    opened, files, head, fault = None, None, None, ""
    while True:
        state = file_state(path)
        call.console.catch_up()
        inputs = state, call.console.state_of_answers()
        if inputs == files and not (opened and not fault and (opened.is_due or call.console.record.head() != head)):
            time.sleep(POLL_SECONDS)
            continue
        files, head = inputs, call.console.record.head()
        try:
            opened = open_day(call.console, path, opened.sheet.day.date if opened else day, Watch(growing=True), opened)
        except InputError as error:
            if opened:
                said = _("The prices are those of the last good reading. {why}").format(why=error)
            elif isinstance(error, DateNeededError) and not error.dates:
                said = str(error)
            elif not (said := no_data_yet_text(error, state)):
                raise
            call.say(said if said != fault else "")
            fault = said
        else:
            fault = ""
            call.console.use_clock_for(opened.sheet.day.date)
            yield opened


def _say_new_doubts(call: Call, opened: OpenDay, earlier: OpenDay | None) -> None:
    told = {doubt.key for doubt in earlier.sheet.checks.doubts} if earlier else set()
    for doubt in opened.sheet.checks.doubts:
        if (
            doubt.key not in told
            and not opened.sheet.board.cleared_by(doubt)
            and sentence(doubt.why) not in opened.warnings
        ):
            call.say(sentence(doubt.why))


def _state(opened: OpenDay) -> object:
    return opened.loaded.day.sources, [(line.settlement.price, line.state) for line in opened.sheet.lines.values()]


def _report(call: Call, opened: OpenDay, earlier: OpenDay | None, alerts: list[Listed]) -> None:
    sheet, suspects = opened.sheet, opened.suspects_since(earlier)
    contracts = [
        {"symbol": line.symbol, "price": line.settlement.price, "status": line.settlement.status, "state": line.state}
        for line in sheet.lines.values()
    ]
    if call.format == "json":
        doubts = [sentence(doubt.why) for doubt in sheet.open_doubts]
        reading = {"time": iso(sheet.read_at), "rows": opened.rows, "contracts": contracts, "doubts": doubts}
        click.echo(
            json.dumps(
                as_plain(reading | {"alerts": [*map(as_alert, suspects), *map(Listed.as_row, alerts)]}),
                ensure_ascii=False,
            )
        )
        return
    before = {symbol: line.settlement.price for symbol, line in earlier.sheet.lines.items()} if earlier else {}
    moved = [line for line in sheet.lines.values() if line.settlement.price != before.get(line.symbol)]
    if call.format == "csv":
        if earlier is None:
            click.echo("rows,alerts,prices")
        changes = " ".join(f"{line.symbol}={line.settlement.price}" for line in moved)
        click.echo(f"{opened.rows},{len(suspects) + len(alerts)},{changes}")
        return
    rows = ngettext("{count} row read", "{count} rows read", opened.rows).format(count=count(opened.rows))
    said = [*map(headline, suspects), *(each.headline for each in alerts)]
    prices = (f"{line.symbol} {number(line.settlement.price)}" for line in moved)
    output.line("  ".join([clock_text(sheet.read_at)[:8], rows, *prices, *(f"!! {each}" for each in said)]))


COMMANDS = [follow]
