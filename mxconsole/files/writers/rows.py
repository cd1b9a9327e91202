"""Writes rows as CSV, XLSX or JSON. Users' text never becomes a formula."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import IO, Any, TypeAlias

from mxconsole.files.writers.whole import replacing, required_suffix
from mxconsole.market.prices import plain
from mxconsole.procedures.explanation import as_plain

Rows: TypeAlias = Iterable[Mapping[str, Any]]

TABLE_SUFFIXES = (".csv", ".xlsx", ".json")
_SHEET_ROWS = 1_048_575
_CELL_LENGTH = 32_767


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that starts like a formula, so that a spreadsheet does not run it."""
    is_number = text.lstrip("+-").replace(",", ".").replace(".", "", 1).isdigit() and text[1:2] not in ("+", "-")
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) and not is_number else text


def cell_text(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    if isinstance(value, list | tuple):
        return escape_formula("; ".join(map(str, value)))
    return plain(value) if isinstance(value, Decimal) else escape_formula(str(as_plain(value)))


def csv_line(cells: Iterable[str], separator: str = ",") -> str:
    """Join the cells into one row that ends in a line feed, quoting any cell that holds either kind of line end."""
    # Before Python 3.13, a carriage return is quoted only if it is part of the writer's own line end.
    csv.writer(line := io.StringIO(), delimiter=separator, lineterminator="\r\n").writerow(cells)
    return line.getvalue().removesuffix("\r\n") + "\n"


def write_csv(stream: IO[str], columns: Sequence[str], rows: Rows) -> None:
    stream.write(csv_line(columns))
    for row in rows:
        stream.write(csv_line(cell_text(row.get(column)) for column in columns))


def write_json(stream: IO[str], heading: Mapping[str, Any], name: str, rows: Rows) -> None:
    """Write an object with the heading's keys, and the rows under `name`. Rows stream, so any number will do."""
    stream.write(json.dumps(as_plain({**heading, name: []}), ensure_ascii=False).removesuffix("]}"))
    for place, row in enumerate(rows):
        stream.write((",\n" if place else "\n") + json.dumps(as_plain(dict(row)), ensure_ascii=False))
    stream.write("\n]}\n")


def write_table(path: Path, name: str, columns: Sequence[str], rows: Rows, heading: Mapping[str, Any]) -> None:
    suffix = required_suffix(path, *TABLE_SUFFIXES)
    with replacing(path) as stream:
        if suffix == ".xlsx":
            stream.write(_workbook(name, columns, rows))
            return
        # The byte-order mark makes Excel read accents rightly.
        text = io.TextIOWrapper(stream, "utf-8-sig" if suffix == ".csv" else "utf-8", newline="")
        if suffix == ".csv":
            write_csv(text, columns, rows)
        else:
            write_json(text, heading, name, rows)
        text.detach()


def _workbook(name: str, columns: Sequence[str], rows: Rows) -> bytes:
    """Build the workbook in memory, since the library leaves a file half closed when the disk fills."""
    _write_workbook(packed := io.BytesIO(), name, columns, rows)
    return packed.getvalue()


def _write_workbook(stream: IO[bytes], name: str, columns: Sequence[str], rows: Rows) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(stream, {"constant_memory": True}) as workbook:
        bold, formats = workbook.add_format({"bold": True}), {}

        def new_sheet(number: int) -> Any:
            sheet = workbook.add_worksheet(f"{name} {number + 1}" if number else name)
            sheet.set_column(0, len(columns), 18)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, columns, bold)
            return sheet

        sheet = new_sheet(0)
        for place, row in enumerate(rows):
            number, line = divmod(place, _SHEET_ROWS)
            sheet = new_sheet(number) if number and not line else sheet
            for index, value in enumerate(map(row.get, columns)):
                if isinstance(value, Decimal | int) and not isinstance(value, bool):
                    decimals = len(plain(Decimal(value)).partition(".")[2])
                    if decimals not in formats:
                        formats[decimals] = workbook.add_format({"num_format": f"{0:.{decimals}f}"})
                    sheet.write_number(line + 1, index, value, formats[decimals])
                elif value is not None:
                    text = value if isinstance(value, str) else cell_text(value)
                    sheet.write_string(line + 1, index, text[:_CELL_LENGTH])
