"""Defines the command that compares the prices of one or more days with a reference."""

import gc
from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, OUTPUT_FILE, Call, command, progress, resolved
from mxconsole.desk.settlement.reconciling import COLUMNS, RATE_COLUMNS, days_in, reconcile
from mxconsole.errors import InputError
from mxconsole.language import _


@command("reconcile")
@click.argument("day_list", nargs=-1, required=True, type=FILE, metavar="DAY...")
@click.option(
    "--against", required=True, type=FILE, metavar="FILE", help="The Bourse's download, or symbols and prices."
)
@click.option("--export", type=OUTPUT_FILE, metavar="FILE", help="Write every comparison, as .csv, .xlsx or .json.")
def reconcile_days(call: Call, day_list: tuple[Path, ...], against: Path, export: Path | None) -> int:
    """Compare the prices of each DAY with a reference, and explain each difference.

    A folder of days' folders stands for them all. Exits with 1 when a price differs.
    """
    if export and export.resolve() == against.resolve():
        raise InputError(_("The export would replace the reference."))
    with progress(_("Reconciling")) as on_progress:

        def before_each_day(share: float) -> None:
            # The day before is garbage in reference cycles, and Python cannot see the size of its Polars columns.
            gc.collect()
            if on_progress:
                on_progress(share)

        located = [call.locate(named) for named in day_list]
        each_day = [day for path, _date in located for day in days_in(path)]
        on = located[0][1] if len(located) == 1 else call.date
        found = reconcile(call.console, each_day, resolved(against), on, before_each_day)
    call.say("\n".join(found.warnings))
    if export:
        found.export(export)
        call.say(_("The file {file} was written.").format(file=export))

    def show() -> None:
        output.line(found.text, bold=True)
        for key in ("product", "method"):
            output.line()
            output.table((key, *RATE_COLUMNS), found.rates_by(key))
        if found.differences:
            output.line()
            output.table(COLUMNS, found.differences)

    output.emit(call, found.as_json(), [{key: row[key] for key in COLUMNS} for row in found.rows], show)
    return FINDING * bool(found.differences)


COMMANDS = [reconcile_days]
