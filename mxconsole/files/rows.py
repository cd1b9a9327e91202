"""Reads a small table row by row, collecting every problem with its file, row and column."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.report import REPEATED_HEADER, TOTAL_ROW
from mxconsole.files.symbol_parts import with_whole_symbols
from mxconsole.files.tables import Table
from mxconsole.files.vocabulary import is_a_total, known_value
from mxconsole.language import _
from mxconsole.market.prices import decimal_mark_shown_by, parse_price, parse_quantity
from mxconsole.market.spellings import date_order_shown_by, parse_date

T = TypeVar("T")

_NUMBER_COLUMNS = (
    "price", "quantity", "previous_settlement", "settlement_price", "tick", "volatility", "implied_volatility", "rate",
    "futures", "other",
)  # fmt: skip
_DATE_COLUMNS = ("date", "expiry", "first_order", "second_order")
NO_VALUE = ("", "-", "n/a", "na", "nan", "null", "none", "s/o", "n/d", "\\n")
# How a spreadsheet writes a long number, with its last digits lost.
ROUNDED_ID = r"^\d([.,]\d+)?E\+\d+$"
_ERROR_CELL = re.compile(
    r"#(N/A|REF!|VALUE!|VALEUR!|DIV/0!|NAME\?|NOM\?|NUM!|NOMBRE!|NULL!|NUL!|SPILL!|CALC!|#+)", re.IGNORECASE
)
LONGEST_BLANK = max(map(len, NO_VALUE))


def is_blank(text: str | None) -> bool:
    return text is None or text.strip().lower() in NO_VALUE


def require_no_error(text: str) -> str:
    if _ERROR_CELL.fullmatch(text.strip()):
        raise InputError(_("“{text}” is a spreadsheet's error, not a value").format(text=text.strip()))
    return text


def another_header() -> str:
    return _("is a header whose columns are not those of the first: give both parts the same columns")


def has_rounded_ids(ids: pl.Series) -> bool:
    return ids.cast(pl.Binary).bin.contains(b"E+").any()


def decimal_mark_of(texts: Iterable[str], separator: str) -> str | None:
    """The mark that a file's numbers prove. Failing proof, French spreadsheets pair commas with semicolons."""
    numbers = [text.strip(" %$\u00a0") for text in texts]
    proven = set(filter(None, map(decimal_mark_shown_by, numbers)))
    if not proven and separator == ";" and any("," in text for text in numbers):
        return ","
    return proven.pop() if len(proven) == 1 else None


def quantity_of(text: str, decimal_mark: str | None) -> int:
    """A quantity has no decimals, so 1,500 is fifteen hundred. 1.500 is too, but only beside decimal commas."""
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text := text.strip()) and decimal_mark != ".":
        return parse_quantity(text.replace(".", "") if decimal_mark else text, ",")
    return parse_quantity(text, decimal_mark or ".")


class Row:
    def __init__(self, rows: "Rows", cells: dict[str, Any]) -> None:
        self._rows, self._cells = rows, cells
        self.number: int = cells["row"]
        self.is_sound = True

    def text(self, column: str) -> str:
        return self._cells.get(column) or ""

    def complain(self, cause: object, column: str = "") -> None:
        self.is_sound = False
        self._rows.report.complain(self.number, cause, column)

    def read(self, column: str, parse: Callable[[str], T], needed: bool = True) -> T | None:
        text = self.text(column)
        if is_blank(text):
            if needed and column in self._rows.required:
                self.complain(_("is blank"), column)
            return None
        if text.strip().upper() == "#N/A" and column not in self._rows.required:
            self._rows.report.lacking_cells.append((self.number, column))
            return None
        try:
            return parse(require_no_error(text))
        except InputError as error:
            self.complain(error, column)
            return None

    def price(self, column: str, needed: bool = True) -> Decimal | None:
        return self.read(column, lambda text: parse_price(text, self._rows.decimal_marks[column]), needed)

    def quantity(self, column: str, needed: bool = True) -> int | None:
        return self.read(column, lambda text: quantity_of(text, self._rows.decimal_mark), needed)

    def date(self, column: str) -> date | None:
        return self.read(column, lambda text: parse_date(text, self._rows.date_order))

    def flag(self, column: str) -> bool:
        return self.read(column, lambda text: known_value("flag", text)) == "yes"


class Rows:
    def __init__(self, table: Table, known_day: date | None = None) -> None:
        self.report, self.required, self.headings = table.report, table.layout.required, table.headings
        self.zone_of, self._header = table.zone_of, table.header
        self._cells: list[dict[str, Any]] = []
        for frame in table.frames():
            data = frame.filter(
                pl.Series([not self._is_no_data(cells) for cells in frame.to_dicts()], dtype=pl.Boolean)
            )
            if "expiry" in data.columns and "month" not in data.columns:
                data = data.with_columns(month="expiry")  # as on a tape, where one column goes by either name
            self._cells += with_whole_symbols(data).to_dicts()
        if self.report.miscount:
            row, said, found = self.report.miscount
            cause = _("the footer counts {said} rows, but the file has {found}: export it again")
            self.report.complain(row, cause.format(said=said, found=found))
        self.decimal_mark = decimal_mark_of(self._distinct(_NUMBER_COLUMNS), table.header.separator)
        # Where columns disagree, as when one was typed by hand, each speaks for itself.
        self.decimal_marks = {
            column: self.decimal_mark or decimal_mark_of(self._distinct([column]), table.header.separator)
            for column in _NUMBER_COLUMNS
        }
        self.date_order = date_order_shown_by(self._distinct(_DATE_COLUMNS), known_day)

    def _is_no_data(self, cells: dict[str, Any]) -> bool:
        texts = {column: cells[column] or "" for column in self.required}
        if all(text and text == self.headings[column] for column, text in texts.items()):
            self.report.put_aside(REPEATED_HEADER, [cells["row"]])
            if self._header.is_rearranged_in(cells):
                self.report.complain(cells["row"], another_header())
        elif any(is_a_total(text) and not any(map(str.isdigit, text)) for text in texts.values()):
            self.report.put_aside(TOTAL_ROW, [cells["row"]])
        else:
            return False
        return True

    def _distinct(self, columns: Iterable[str]) -> set[str]:
        return {cells[c] for c in columns if c in self.headings for cells in self._cells if cells[c]}

    def __iter__(self) -> Iterator[Row]:
        return (Row(self, cells) for cells in self._cells)
