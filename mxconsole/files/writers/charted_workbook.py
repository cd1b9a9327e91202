"""Writes a report as a workbook: a cover, then a sheet for each table, with a chart that reads the sheet's cells."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from mxconsole.files.writers.bars import Bars
from mxconsole.files.writers.whole import write_bytes
from mxconsole.language import _
from mxconsole.market.prices import plain
from mxconsole.style import PRINTED, SERIES_COLOURS

Cell: TypeAlias = str | int | Decimal | date | None

_LONGEST_SHEET_NAME, _WIDEST_COLUMN, _COVER_WIDTHS, _LINE_HEIGHT = 31, 60, (40, 75), 15
_LETTER_PAPER = 1


@dataclass(frozen=True, kw_only=True)
class Cover:
    """Describes a workbook's first sheet. Each of its `notes` is a heading with its paragraphs."""

    name: str
    title: str
    facts: Sequence[tuple[str, Cell]]
    notes: Sequence[tuple[str, Sequence[str]]]
    footer: str


@dataclass(frozen=True, kw_only=True)
class TableSheet:
    """Describes a sheet that holds a table, and perhaps a chart.

    The labels of `bars` are the first cells of the first column, and each series is named after its column.
    """

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    bars: Bars | None = None


def write_charted_workbook(path: Path, cover: Cover, sheets: Sequence[TableSheet]) -> None:
    import xlsxwriter

    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": cover.title, "author": "mxconsole"})
        writer = _Writer(workbook, cover.footer)
        writer.add_cover(cover)
        for sheet in sheets:
            writer.add_table(sheet)
    write_bytes(path, packed.getvalue())


class _Writer:
    def __init__(self, workbook: Any, footer: str) -> None:
        self._workbook, self._footer = workbook, footer
        self._style = cache(lambda **properties: workbook.add_format({"valign": "top", **properties}))

    def _new_sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name[:_LONGEST_SHEET_NAME])
        sheet.set_landscape()
        sheet.set_paper(_LETTER_PAPER)
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&L&A")
        sheet.set_footer(f"&L&8 {self._footer.replace('&', '&&')}&R&P")
        return sheet

    def _write(self, sheet: Any, row: int, column: int, value: Cell, **style: object) -> None:
        """Write one cell. Text is always written as text, so that an official's words never run as a formula."""
        match value:
            case str():
                sheet.write_string(row, column, value, self._style(text_wrap=True, **style))
            case date():
                pattern = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "yyyy-mm-dd"
                sheet.write_datetime(row, column, value, self._style(num_format=pattern, align="left"))
            case int() | Decimal():
                decimals = len(plain(Decimal(value)).partition(".")[2])
                pattern = f"{0:.{decimals}f}_W_W"  # The suffix leaves a gap before the next column.
                sheet.write_number(row, column, value, self._style(num_format=pattern, **style))

    def add_cover(self, cover: Cover) -> None:
        sheet = self._new_sheet(cover.name)
        sheet.set_portrait()
        sheet.hide_gridlines(2)
        for column, width in enumerate(_COVER_WIDTHS):
            sheet.set_column(column, column, width)
        sheet.write_string(0, 0, cover.title, self._style(bold=True, font_size=16))
        row = 2
        for name, value in cover.facts:
            self._write(sheet, row, 0, name, bold=True)
            self._write(sheet, row, 1, value, align="left")
            row += 1
        for title, paragraphs in cover.notes:
            sheet.write_string(row + 1, 0, title, self._style(bold=True, font_size=13))
            row += 2
            for text in paragraphs:
                sheet.merge_range(row, 0, row, 1, "", self._style())
                self._write(sheet, row, 0, text)
                # A spreadsheet does not fit a row to its merged cells.
                sheet.set_row(row, _LINE_HEIGHT * math.ceil(len(text) / sum(_COVER_WIDTHS)) + 3)
                row += 1

    def add_table(self, table: TableSheet) -> None:
        sheet = self._new_sheet(table.name)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        for column, title in enumerate(table.headings):
            cells = [row[column] for row in table.rows]
            side = "right" if any(isinstance(cell, int | Decimal) for cell in cells) else "left"
            self._write(
                sheet, 0, column, title, bold=True, bg_color=PRINTED.window, align=side, indent=2 * (side == "right")
            )
            longest = max([len(title) + 3, *(len(str(cell)) for cell in cells)])
            sheet.set_column(column, column, min(longest + 2, _WIDEST_COLUMN))
            for row, cell in enumerate(cells, 1):
                self._write(sheet, row, column, cell)
        if table.rows:
            sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)
        else:
            self._write(sheet, 1, 0, _("None."))
        if table.bars:
            sheet.insert_chart(1, len(table.headings) + 1, self._chart(sheet.name, table.headings, table.bars))

    def _chart(self, sheet_name: str, headings: Sequence[str], bars: Bars) -> Any:
        chart, last = self._workbook.add_chart({"type": "bar", "subtype": "stacked"}), len(bars.labels)
        for name, colour in zip(bars.series, SERIES_COLOURS, strict=False):
            column = headings.index(name)
            chart.add_series(
                {
                    "name": [sheet_name, 0, column],
                    "categories": [sheet_name, 1, 0, last, 0],
                    "values": [sheet_name, 1, column, last, column],
                    "fill": {"color": colour},
                    "gap": 50,
                }
            )
        chart.set_title({"name": bars.title, "name_font": {"size": 12}})
        chart.set_legend({"position": "bottom"} if len(bars.series) > 1 else {"none": True})
        chart.set_y_axis({"reverse": True})
        # Left to itself, a spreadsheet marks halves on the axis of a small count.
        whole_steps = {"major_unit": 1} if max(bars.totals) < 10 else {}
        grid = {"visible": True, "line": {"color": PRINTED.line}}
        chart.set_x_axis({"min": 0, "num_format": "0", "major_gridlines": grid, **whole_steps})
        chart.set_size({"width": 620, "height": 150 + 26 * last})
        return chart
