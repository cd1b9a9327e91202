"""The files that forms ask for: rates, spot trades, pairs of prices and positions."""

import re
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.files.layouts import POSITIONS, RATES, SERIES, SPOT, Layout
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.catalogue import open_tables, single_source, unpack
from mxconsole.files.readers.workbook import has_percent_cells
from mxconsole.files.recogniser import Recogniser
from mxconsole.files.rows import ROUNDED_ID, Rows
from mxconsole.files.sources import Watch, file_source
from mxconsole.language import _
from mxconsole.market.prices import parse_price
from mxconsole.market.spellings import folded
from mxconsole.market.symbols import parse_contract
from mxconsole.procedures.forms.correlation import PricePair
from mxconsole.procedures.forms.final_methods import SpotTrade
from mxconsole.procedures.forms.overnight_rates import require_a_rate
from mxconsole.procedures.forms.positions import Position
from mxconsole.rulebook.schema import Checks

# A form's answer would not show that it rests on only one of two sheets.
_ON_ONE_SHEET = (POSITIONS, RATES, SERIES, SPOT)


class Asking(NamedTuple):
    """What a form knows when it reads a file."""

    day: date
    mappings: Mappings
    checks: Checks | None


def rows_of(path: Path, layout: Layout, mappings: Mappings) -> Rows:
    source = single_source(path)
    if source.sheet and layout in _ON_ONE_SHEET and (other := _another_sheet(path, layout, mappings)):
        cause = _("the sheet “{sheet}” has the same columns: join the two sheets, or keep only one")
        raise source.problem(cause.format(sheet=other))
    if layout is RATES and has_percent_cells(source):
        raise source.problem(
            _("has cells formatted as percentages: write the rates as plain numbers, or save it as CSV")
        )
    rows = Rows(open_tables(source, layout, mappings, Watch())[layout.name])
    if not rows.report.rows_read:
        raise source.problem(_("has a header but no rows"))
    return rows


def _another_sheet(path: Path, layout: Layout, mappings: Mappings) -> str:
    recogniser = Recogniser(mappings)
    for other in unpack(file_source(path))[1:]:
        header = recogniser.header(other, layout)
        if header and any(map(any, recogniser.top(other)[header.separator][header.row_index + 1 :])):
            return other.sheet
    return ""


def read_rates(path: Path, asked: Asking) -> dict[date, Decimal]:
    """In percent. A blank rate is a day without one."""
    rows = rows_of(path, RATES, asked.mappings)

    def read_rate(text: str) -> Decimal:
        return require_a_rate(asked.checks, parse_price(text.rstrip("% \u00a0"), rows.decimal_mark))

    rates: dict[date, Decimal] = {}
    for row in rows:
        day = row.date("date")
        rate = row.read("rate", read_rate, needed=False)
        if day and rate is not None and rates.setdefault(day, rate) != rate:
            row.complain(_("{day} appears twice, with different figures").format(day=day))
    rows.report.raise_problems()
    return rates


def read_spot(path: Path, asked: Asking) -> tuple[SpotTrade, ...]:
    rows = rows_of(path, SPOT, asked.mappings)
    cells = [(row.date("date"), row.price("price"), row.quantity("quantity")) for row in rows]
    rows.report.raise_problems()
    return tuple(SpotTrade(day, price, size) for day, price, size in cells if day and price is not None and size)


def read_price_pairs(path: Path, asked: Asking) -> tuple[PricePair, ...]:
    rows = rows_of(path, SERIES, asked.mappings)
    pairs: dict[date, PricePair] = {}
    for row in rows:
        day, futures, other = row.date("date"), row.price("futures"), row.price("other")
        if day and futures is not None and other is not None:
            pair = PricePair(day, futures, other)
            if pairs.setdefault(day, pair) != pair:
                row.complain(_("{day} appears twice, with different figures").format(day=day))
    rows.report.raise_problems()
    return tuple(sorted(pairs.values()))


def read_positions(path: Path, asked: Asking) -> tuple[Position, ...]:
    rows = rows_of(path, POSITIONS, asked.mappings)
    positions, spellings = [], dict[str, str]()

    def account_in(text: str) -> str:
        if re.fullmatch(ROUNDED_ID, name := " ".join(text.split())):
            raise InputError(
                _("“{text}” has lost its last digits in a spreadsheet: save the accounts as text").format(text=name)
            )
        return spellings.setdefault(folded(name), name)

    for row in rows:
        account, symbol = (
            row.read("account", account_in),
            row.read("symbol", lambda text: parse_contract(text, asked.day).symbol),
        )
        long, short = (row.quantity(column, needed=bool(row.text(column).strip("-"))) for column in ("long", "short"))
        if long is None and short is None and row.is_sound:
            row.complain(_("long and short are both blank: write 0 where nothing is held"))
        day = row.date("date")
        if day is None and "date" in rows.headings and row.is_sound:
            row.complain(_("is blank"), "date")
        holding = long or 0, short or 0, row.flag("hedger"), row.quantity("exemption")
        positions.append(
            Position(account or "", symbol or "", *holding, day, None in (long, short), row.text("participant"))
        )
    rows.report.raise_problems()
    return tuple(positions)
