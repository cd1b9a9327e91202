"""The files that forms ask for: rates, spot trades, pairs of prices and positions."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from mxconsole.files.layouts import POSITIONS, RATES, SERIES, SPOT, Layout, Mappings
from mxconsole.files.readers.catalogue import open_tables, single_source
from mxconsole.files.readers.workbook import has_percent_cells
from mxconsole.files.rows import Rows
from mxconsole.files.sources import Watch
from mxconsole.language import _
from mxconsole.market.prices import parse_price
from mxconsole.market.spellings import folded
from mxconsole.market.symbols import parse_contract
from mxconsole.procedures.forms.correlation import PricePair
from mxconsole.procedures.forms.final import SpotTrade
from mxconsole.procedures.forms.positions import Position


def _rows(path: Path, layout: Layout, mappings: Mappings) -> Rows:
    source = single_source(path)
    if layout is RATES and has_percent_cells(source):
        raise source.problem(
            _("has cells formatted as percentages: write the rates as plain numbers, or save it as CSV")
        )
    rows = Rows(open_tables(source, layout, mappings, Watch())[layout.name])
    if not rows.report.rows_read:
        raise source.problem(_("has a header but no rows"))
    return rows


def read_rates(path: Path, _day: date, mappings: Mappings) -> dict[date, Decimal]:
    """In percent. A blank rate is a day without one."""
    rows = _rows(path, RATES, mappings)
    rates: dict[date, Decimal] = {}
    for row in rows:
        day = row.date("date")
        rate = row.read("rate", lambda text: parse_price(text.rstrip("% \u00a0"), rows.decimal_mark), needed=False)
        if day and rate is not None and rates.setdefault(day, rate) != rate:
            row.complain(_("{day} appears twice, with different figures").format(day=day))
    rows.report.raise_problems()
    return rates


def read_spot(path: Path, _day: date, mappings: Mappings) -> tuple[SpotTrade, ...]:
    rows = _rows(path, SPOT, mappings)
    cells = [(row.date("date"), row.price("price"), row.quantity("quantity")) for row in rows]
    rows.report.raise_problems()
    return tuple(SpotTrade(day, price, size) for day, price, size in cells if day and price is not None and size)


def read_price_pairs(path: Path, _day: date, mappings: Mappings) -> tuple[PricePair, ...]:
    rows = _rows(path, SERIES, mappings)
    pairs: dict[date, PricePair] = {}
    for row in rows:
        day, futures, other = row.date("date"), row.price("futures"), row.price("other")
        if day and futures is not None and other is not None:
            pair = PricePair(day, futures, other)
            if pairs.setdefault(day, pair) != pair:
                row.complain(_("{day} appears twice, with different figures").format(day=day))
    rows.report.raise_problems()
    return tuple(sorted(pairs.values()))


def read_positions(path: Path, day: date, mappings: Mappings) -> tuple[Position, ...]:
    rows = _rows(path, POSITIONS, mappings)
    positions, spellings = [], dict[str, str]()
    for row in rows:
        account, symbol = (
            row.read("account", lambda text: spellings.setdefault(folded(name := " ".join(text.split())), name)),
            row.read("symbol", lambda text: parse_contract(text, day).symbol),
        )
        long, short = (
            row.quantity(column, needed=bool(row.text(column).strip("-"))) or 0 for column in ("long", "short")
        )
        positions.append(
            Position(account or "", symbol or "", long, short, row.flag("hedger"), row.quantity("exemption"))
        )
    rows.report.raise_problems()
    return tuple(positions)
