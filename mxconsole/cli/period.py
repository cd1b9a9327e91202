"""Defines the command that summarises a period."""

from pathlib import Path

import click

from mxconsole.cli import output
from mxconsole.cli.call import DONE, FINDING, OUTPUT_FILE, Call, command, progress
from mxconsole.cli.record import refuse_mistyped_path
from mxconsole.desk.period.digest import Period
from mxconsole.desk.period.outline import Breakdown
from mxconsole.desk.period.overview import Overview, summarise
from mxconsole.errors import not_one_of
from mxconsole.language import _
from mxconsole.market.spellings import parse_date
from mxconsole.market.symbols import Month


def _period(call: Call, first: str | None, last: str | None) -> Period:
    start, end = (parse_date(text) if text else None for text in (first, last))
    month = Period.of_month(Month.of(start or end or call.date or call.console.today))
    return Period(start or month.first, end or month.last)


@command("summary")
@click.option("--from", "first", metavar="YYYY-MM-DD", help="From this trading date. Default: the month's first day.")
@click.option(
    "--to", "last", metavar="YYYY-MM-DD", help="To this trading date, included. Default: the month's last day."
)
@click.option(
    "--export", "file", type=OUTPUT_FILE, metavar="FILE", help="Also write a .pdf or .xlsx file, with charts."
)
@click.option("--table", "table_name", metavar="NAME", help="Give only this table, such as override_list.")
def summary(call: Call, first: str | None, last: str | None, file: Path | None, table_name: str | None) -> int:
    """Summarise a period from the record alone: by default, this month.

    It counts prices, overrides, amendments, cases, breaches and alerts, and times each publication. Exits with 1 when
    the record is damaged or has lost history.
    """
    period = _period(call, first, last)
    refuse_mistyped_path(call)
    with progress(_("Reading the record")) as on_progress:
        overview = summarise(call.console, period, on_progress)
    if table_name and table_name not in overview.tables:
        raise not_one_of(table_name, overview.tables)
    if file:
        from mxconsole.desk.period.handout import export_summary  # The PDF library is slow to load.

        export_summary(call.console, overview, file)
        call.say(_("The file {file} was written.").format(file=file))
    if table_name:
        table = overview.tables[table_name]
        output.emit(call, overview.heading_json | {table.key: table.rows}, table.rows, lambda: _show_table(table))
    else:
        output.emit(call, overview.as_json(), [overview.heading_json], lambda: _show(overview))
    lost_history = overview.digest.assurance.lost_history
    call.say(lost_history)
    return FINDING if lost_history else DONE


def _show_table(table: Breakdown) -> None:
    output.table(table.columns, table.shown_rows)


def _show(overview: Overview) -> None:
    output.line(overview.title, bold=True)
    output.table(("figure", "count"), [{"figure": name, "count": figure} for name, figure in overview.named_figures])
    for chapter in overview.chapters:
        output.line(f"\n{chapter.title}", bold=True)
        output.line(" ".join(chapter.sentences))
        for table in (each for each in chapter.tables if each.rows):
            output.line()
            _show_table(table)
    for title, texts in overview.closing_notes:
        output.line(f"\n{title}", bold=True)
        output.line("\n".join(texts))


COMMANDS = [summary]
