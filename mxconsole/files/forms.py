"""Reads the small files that stand alone: rates, spot trades, pairs of prices, positions and reference prices."""

import re
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.files.convert.listings import contract_in
from mxconsole.files.convert.rows import ROUNDED_ID, Rows, price_of
from mxconsole.files.formats.catalogue import single_source, unpack
from mxconsole.files.formats.workbook import has_percent_cells
from mxconsole.files.layouts import FIRMS, POSITIONS, RATES, REFERENCE, SERIES, SPOT, Layout
from mxconsole.files.one_file import OpenTable, small_table
from mxconsole.files.propose.answers import Answers
from mxconsole.files.propose.preview import FilePreview
from mxconsole.files.source.base import Watch, file_source
from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.market.symbols import parse_contract
from mxconsole.procedures.forms.correlation import PricePair
from mxconsole.procedures.forms.final_methods import SpotTrade
from mxconsole.procedures.forms.overnight_rates import require_a_rate
from mxconsole.procedures.forms.positions import Position
from mxconsole.rulebook.rules import Rules

# These must be on one sheet, since a form's answer would not show that it rests on only one of two.
_ON_ONE_SHEET = (FIRMS, POSITIONS, RATES, SERIES, SPOT)


class FormContext(NamedTuple):
    """Holds what a form knows when it reads a file."""

    day: date
    answers: Answers
    rules: Rules | None


def rows_of(path: Path, layout: Layout, answers: Answers, day: date | None) -> Rows:
    source = single_source(path)
    if source.sheet and layout in _ON_ONE_SHEET and (other := _another_sheet(path, layout, answers)):
        cause = _("the sheet “{sheet}” has the same columns: join the two sheets, or keep only one")
        raise source.problem(cause.format(sheet=other))
    if layout is RATES and has_percent_cells(source):
        raise source.problem(
            _("has cells formatted as percentages: write the rates as plain numbers, or save it as CSV")
        )
    rows = small_table(OpenTable.of([FilePreview(source, answers).proposal(layout)], Watch()).table, day)
    if not rows.report.rows_read:
        raise source.problem(_("has a header but no rows"))
    return rows


def _another_sheet(path: Path, layout: Layout, answers: Answers) -> str:
    fitting = (FilePreview(sheet, answers).fitting(layout) for sheet in unpack(file_source(path))[1:])
    return next((each.source.sheet for each in fitting if each and each.first.rows), "")


def read_rates(path: Path, context: FormContext) -> dict[date, Decimal]:
    """Read the rates, in percent, by date. A day whose rate is blank is left out."""
    rows = rows_of(path, RATES, context.answers, None)
    checks = context.rules.edition.checks if context.rules else None

    def read_rate(text: str) -> Decimal:
        return require_a_rate(checks, price_of(text.rstrip("% \u00a0"), rows.profile, "rate"))

    rates: dict[date, Decimal] = {}
    for row in rows:
        day = row.date("date")
        rate = row.read("rate", read_rate, needed=False)
        if day and rate is not None and rates.setdefault(day, rate) != rate:
            row.complain(_("{day} appears twice, with different figures").format(day=day))
    rows.report.raise_problems()
    return rates


def read_spot(path: Path, context: FormContext) -> tuple[SpotTrade, ...]:
    rows = rows_of(path, SPOT, context.answers, None)
    cells = [(row.date("date"), row.price("price"), row.quantity("quantity")) for row in rows]
    rows.report.raise_problems()
    return tuple(SpotTrade(day, price, size) for day, price, size in cells if day and price is not None and size)


def read_price_pairs(path: Path, context: FormContext) -> tuple[PricePair, ...]:
    rows = rows_of(path, SERIES, context.answers, None)
    pairs: dict[date, PricePair] = {}
    for row in rows:
        day, futures, other = row.date("date"), row.price("futures"), row.price("other")
        if day and futures is not None and other is not None:
            pair = PricePair(day, futures, other)
            if pairs.setdefault(day, pair) != pair:
                row.complain(_("{day} appears twice, with different figures").format(day=day))
    rows.report.raise_problems()
    return tuple(sorted(pairs.values()))


def read_positions(path: Path, context: FormContext) -> tuple[Position, ...]:
    rows = rows_of(path, POSITIONS, context.answers, context.day)
    positions, spellings = [], dict[str, str]()

    def symbol_in(text: str) -> str:
        return parse_contract(context.rules.with_strike_points(text) if context.rules else text, context.day).symbol

    def account_in(text: str) -> str:
        if re.fullmatch(ROUNDED_ID, name := " ".join(text.split())):
            raise InputError(
                _("“{text}” has lost its last digits in a spreadsheet: save the accounts as text").format(text=name)
            )
        return spellings.setdefault(folded(name), name)

    for row in rows:
        account, symbol = (
            row.read("account", account_in),
            row.read("symbol", symbol_in),
        )
        long, short = (row.quantity(column, needed=bool(row.text(column).strip("-"))) for column in ("long", "short"))
        if long is None and short is None and row.is_sound:
            row.complain(_("long and short are both blank: write 0 where nothing is held"))
        day = row.date("date")
        if day is None and "date" in rows.fields and row.is_sound:
            row.complain(_("is blank"), "date")
        holding = long or 0, short or 0, row.flag("hedger"), row.quantity("exemption")
        positions.append(
            Position(account or "", symbol or "", *holding, day, None in (long, short), row.text("participant"))
        )
    rows.report.raise_problems()
    return tuple(positions)


class Reference(NamedTuple):
    """Holds reference prices by date and symbol.

    The date is None in a table without dates. `rows_without_contract` holds row numbers.
    """

    prices: dict[date | None, dict[str, Decimal]]
    rows_without_contract: list[int]


def read_reference(path: Path, near: date, answers: Answers, rules: Rules) -> Reference:
    """Read reference prices. A zero counts as a price only for an option, and never in the Bourse's download."""
    rows, found = rows_of(path, REFERENCE, answers, None), Reference({}, [])
    is_download = any("lastclose" in name.lower().replace(" ", "") for name in rows.report.unused_columns)
    for row in rows:
        day = row.date("date")
        if day is None and "date" in rows.fields and row.is_sound:
            row.complain(_("is blank"), "date")
        if (series := contract_in(rules.with_strike_points(row.text("symbol")), day or near)) is None:
            found.rows_without_contract.append(row.number)
        elif (price := row.price("price", needed=False)) or (price == 0 and series.right and not is_download):
            first = found.prices.setdefault(day, {}).setdefault(series.symbol, price)
            if first != price:
                row.complain(_("{symbol} is given two prices.").format(symbol=series.symbol))
    rows.report.raise_problems()
    return found
