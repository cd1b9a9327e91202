"""Reads a small table row by row, collecting every problem with its file, row and column."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

import polars as pl

from mxconsole.errors import InputError, not_one_of
from mxconsole.files.convert.times import whole_times
from mxconsole.files.formats.cells import is_blank, with_whole_symbols
from mxconsole.files.formats.report import REPEATED_HEADER, TOTAL_ROW
from mxconsole.files.formats.table import Table
from mxconsole.files.profile import Profile
from mxconsole.language import _, ngettext
from mxconsole.market.prices import decimal_mark_shown_by, parse_price, parse_quantity, trimmed
from mxconsole.market.spellings import folded, parse_date, simplified

T = TypeVar("T")

_FLAGS = {"yes": "y true t 1 oui o vrai x", "no": "n false f 0 non faux"}
# This matches a long number that a spreadsheet has rounded, losing its last digits.
ROUNDED_ID = r"^\d([.,]\d+)?E\+\d+$"
_ERROR_CELL = re.compile(
    r"#(N/A|REF!|VALUE!|VALEUR!|DIV/0!|NAME\?|NOM\?|NUM!|NOMBRE!|NULL!|NUL!|SPILL!|CALC!|#+)", re.IGNORECASE
)


def is_a_total(text: str) -> bool:
    return bool(re.match(r"(grand|sub|sous)?[ -]?(total|totaux|sum|somme)\b|\S+ total$", folded(text).strip()))


def one_of(words: Mapping[str, str], text: str) -> str:
    """Return the key of `words` that the text spells, either as the key itself or as one of its listed spellings."""
    for word, others in words.items():
        if simplified(text) in (word, *others.split()):
            return word
    raise not_one_of(text.strip(), words)


def require_no_error(text: str) -> str:
    if _ERROR_CELL.fullmatch(text.strip()):
        raise InputError(_("“{text}” is a spreadsheet's error, not a value").format(text=text.strip()))
    return text


def check_repeated_header(table: Table, row: Mapping[str, Any]) -> None:
    """Report a repeated header that has some heading in a different column from the first header's."""
    headings, used = list(map(simplified, table.profile.headings)), table.profile.used
    texts = {simplified(used[field]): simplified(row[field]) for field in used if isinstance(row.get(field), str)}
    if any(text and text in headings and text != heading for heading, text in texts.items()):
        cause = _("is a header whose columns are not those of the first: give both parts the same columns")
        table.report.complain(row["row"], cause)


def has_rounded_ids(ids: pl.Series) -> bool:
    return ids.cast(pl.Binary).bin.contains(b"E+").any()


def price_of(text: str, profile: Profile, field: str = "price") -> Decimal:
    """Read a price. In a file that proves neither decimal mark, a figure may prove its own."""
    price = parse_price(text, profile.decimal_mark or decimal_mark_shown_by(text.strip(" %$\u00a0")))
    return trimmed(price * profile.scales[field]) if field in profile.scales else price


def quantity_of(text: str, profile: Profile, field: str = "quantity") -> int:
    """Read a quantity. It has no decimals, so 1,500 is fifteen hundred, and so is 1.500 beside decimal commas."""
    mark = profile.decimal_mark
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text := text.strip()) and mark != ".":
        quantity = parse_quantity(text.replace(".", "") if mark else text, ",")
    else:
        quantity = parse_quantity(text, mark or ".")
    return parse_quantity(f"{quantity * profile.scales[field]:f}", ".") if field in profile.scales else quantity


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
            self._rows.report.error_cells.append((self.number, column))
            return None
        try:
            return parse(require_no_error(text))
        except InputError as error:
            self.complain(error, column)
            return None

    def price(self, column: str, needed: bool = True) -> Decimal | None:
        return self.read(column, lambda text: price_of(text, self._rows.profile, column), needed)

    def quantity(self, column: str, needed: bool = True) -> int | None:
        return self.read(column, lambda text: quantity_of(text, self._rows.profile, column), needed)

    def date(self, column: str) -> date | None:
        return self.read(column, lambda text: parse_date(text, self._rows.profile.date_order))

    def flag(self, column: str) -> bool:
        return self.read(column, lambda text: one_of(_FLAGS, text)) == "yes"


class Rows:
    """Holds the rows of a small table. `profile` is completed from their texts before they are read."""

    def __init__(self, table: Table) -> None:
        self.report, self.required, self.fields = table.report, table.layout.required, table.fields
        self.profile, self._table = table.profile, table
        self._cells: list[dict[str, Any]] = []
        for frame in table.frames():
            data = frame.filter(pl.Series(list(map(self._is_data, frame.to_dicts())), dtype=pl.Boolean))
            if "expiry" in data.columns and "month" not in data.columns:
                data = data.with_columns(month="expiry")  # As on a tape, one column may go by either name.
            for name in {"first_order", "second_order"}.intersection(data.columns):
                times = whole_times(data[name], data.get_column("date", default=None), self.profile.time_format)
                data = data.with_columns(times.alias(name))
            self._cells += with_whole_symbols(data).to_dicts()
        if self.report.miscount:
            said, found = self.report.miscount
            cause = ngettext(
                "the footer counts {said} row, but the file has {found}: export it again",
                "the footer counts {said} rows, but the file has {found}: export it again",
                said,
            )
            self.report.complain(self.report.footer_row, cause.format(said=said, found=found))

    def _is_data(self, cells: dict[str, Any]) -> bool:
        texts = {field: cells[field] or "" for field in self.required}
        if all(text == self.profile.used.get(field) for field, text in texts.items()):
            self.report.set_rows_aside(REPEATED_HEADER, [cells["row"]])
            check_repeated_header(self._table, cells)
            return False
        if any(is_a_total(text) and not any(map(str.isdigit, text)) for text in texts.values()):
            self.report.set_rows_aside(TOTAL_ROW, [cells["row"]])
            return False
        return True

    def distinct(self, field: str) -> list[str]:
        return list({text for cells in self._cells if (text := cells.get(field))})

    def __iter__(self) -> Iterator[Row]:
        return (Row(self, cells) for cells in self._cells)
