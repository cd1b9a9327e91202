"""Reads the prices that a desk compares its own with: the Bourse's download, or any table of symbols and prices."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.files.layouts import REFERENCE
from mxconsole.files.listings import contract_in
from mxconsole.files.profiles import Mappings
from mxconsole.files.series import rows_of
from mxconsole.language import _


class Reference(NamedTuple):
    """By date, which is None in a table without dates. `strangers` are the rows that name no contract."""

    prices: dict[date | None, dict[str, Decimal]]
    strangers: list[int]


def read_reference(path: Path, near: date, mappings: Mappings) -> Reference:
    """Zero is no value for a future, and for anything in the Bourse's download."""
    rows, found = rows_of(path, REFERENCE, mappings), Reference({}, [])
    is_download = any("lastclose" in name.lower().replace(" ", "") for name in rows.report.unused_columns)
    for row in rows:
        day = row.date("date")
        if day is None and "date" in rows.headings and row.is_sound:
            row.complain(_("is blank"), "date")
        if (series := contract_in(row.text("symbol"), day or near)) is None:
            found.strangers.append(row.number)
        elif (price := row.price("price", needed=False)) or (price == 0 and series.right and not is_download):
            first = found.prices.setdefault(day, {}).setdefault(series.symbol, price)
            if first != price:
                row.complain(_("{symbol} is given two prices.").format(symbol=series.symbol))
    if problems := rows.report.listed_problems():
        raise InputError(*problems)
    return found
