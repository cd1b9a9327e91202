"""Writes a period's summary as a PDF or as a workbook, each with its charts."""

from datetime import datetime
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.period.outline import Breakdown
from mxconsole.desk.period.overview import Overview
from mxconsole.desk.printing import document
from mxconsole.files.writers.charted_workbook import Cell, Cover, TableSheet, write_charted_workbook
from mxconsole.files.writers.pdf import Section, write_pdf
from mxconsole.files.writers.whole import required_suffix
from mxconsole.language import _
from mxconsole.wording.columns import COLUMNS, cell, heading, is_numeric
from mxconsole.wording.sentences import count

SUFFIXES = (".pdf", ".xlsx")
# In print, these columns of long text take most of the width that the others do not need.
_WIDE_COLUMNS = {"criteria": 12, "verdict": 8, "ground": 8, "kind": 5, "status": 3, "official": 4}


def export_summary(console: Console, overview: Overview, path: Path) -> None:
    if required_suffix(path, *SUFFIXES) == ".pdf":
        _print(console, overview, path)
    else:
        _write_workbook(console, overview, path)


def _print(console: Console, overview: Overview, path: Path) -> None:
    """Write the PDF: a first page that stands alone, then the charts, and the long lists last."""
    figures = [[name, count(figure)] for name, figure in overview.named_figures]
    sections = [
        Section(_("Main figures"), [], [(_("Figure"), 4), (">" + _("Count"), 1)], figures),
        *(Section(title, texts) for title, texts in (overview.in_brief, *overview.closing_notes)),
    ]
    tables = [table for table in overview.tables.values() if table.rows]
    tables.sort(key=lambda table: table.is_a_list)
    sections += [_section(table, starts_a_page=table is tables[0]) for table in tables]
    write_pdf(path, document(console, overview.title, [], sections))


def _section(table: Breakdown, starts_a_page: bool) -> Section:
    columns = [(">" * is_numeric(key) + heading(key), _WIDE_COLUMNS.get(key, 1)) for key in table.columns]
    rows = [[cell(key, row[key]) for key in table.columns] for row in table.shown_rows]
    bars = table.bars
    caption = [bars.title] if bars and bars.title != table.title else []
    return Section(table.title, caption, columns, rows, bars=bars, starts_a_page=starts_a_page, fits_its_cells=True)


def _write_workbook(console: Console, overview: Overview, path: Path) -> None:
    printed = document(console, overview.title, [], [])
    cover = Cover(
        name=_("Summary"),
        title=overview.title,
        facts=[*overview.named_figures, *printed.facts],
        notes=[overview.in_brief, *overview.closing_notes],
        footer=printed.footer,
    )
    sheets = [
        TableSheet(
            name=table.title,
            headings=[heading(key) for key in table.columns],
            rows=[[_typed(key, row[key]) for key in table.columns] for row in table.shown_rows],
            bars=table.bars,
        )
        for table in overview.tables.values()
    ]
    write_charted_workbook(path, cover, sheets)


def _typed(key: str, value: Cell) -> Cell:
    """Keep numbers, dates and times as such, so that a spreadsheet can add and sort them."""
    if not isinstance(value, str):
        return value
    if COLUMNS[key][1] == "moment":
        return datetime.fromisoformat(value[:19])
    return cell(key, value)
