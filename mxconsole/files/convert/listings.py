"""Reads a day's small files: its contracts, as a list or as the Bourse's end-of-day download, and its crosses."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from mxconsole.errors import InputError
from mxconsole.files.convert.rows import Row, Rows, one_of
from mxconsole.files.convert.symbols import Symbols, names_a_month
from mxconsole.files.convert.tape import ANOTHER_DATE, FOREIGN
from mxconsole.files.convert.trades import REPEATED_ID, ZERO_QUANTITY
from mxconsole.files.formats.cells import PARTS
from mxconsole.language import N_, _
from mxconsole.market.events import Basis, DeclaredCross, Listing
from mxconsole.market.prices import parse_number, parse_volatility, trimmed
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import Contract, parse_contract
from mxconsole.market.times import trading_date_of

NOT_A_CONTRACT = N_("not a contract")
EXPIRED = N_("an expired contract")

_LONGEST_LISTING_YEARS = 15
_BASES = {"price": "prix", "rate": "taux yield"}
# For the Bourse's end-of-day download, this gives each root's date from which the previous settlements came.
DownloadDays: TypeAlias = dict[str, date]


def read_listings(rows: Rows, day: date, symbols: Symbols) -> tuple[dict[str, Listing], DownloadDays | None]:
    is_download = {"date", "settlement_price"} <= set(rows.fields) and "previous_settlement" not in rows.fields
    return _from_download(rows, day, symbols) if is_download else (_from_list(rows, day, symbols), None)


def _from_list(rows: Rows, day: date, symbols: Symbols) -> dict[str, Listing]:
    listings: dict[str, Listing] = {}
    previous = "previous_settlement" if "previous_settlement" in rows.fields else "settlement_price"
    volatility = "volatility" if "volatility" in rows.fields else "implied_volatility"
    for row in rows:
        if symbols.is_foreign(row.text("symbol")):
            rows.report.set_rows_aside(FOREIGN, [row.number])
            continue
        symbol = row.read("symbol", symbols.instrument)
        listing = Listing(
            previous_settlement=row.price(previous),
            open_interest=row.quantity("open_interest"),
            tick=row.price("tick"),
            underlying=row.read("underlying", lambda text: parse_contract(text, day).symbol),
            expiry=_expiry(rows, row),
            volatility=row.read(volatility, lambda text: parse_volatility(text, rows.profile.decimal_mark)),
            volatility_basis=row.read("volatility_basis", lambda text: Basis(one_of(_BASES, text))),
        )
        if listing.tick is not None and listing.tick <= 0:
            row.complain(_("must be above zero"), "tick")
        if symbol is None or not row.is_sound:
            continue
        if symbol.is_strategy:
            rows.report.set_rows_aside(NOT_A_CONTRACT, [row.number])
        elif (listing.previous_settlement or 0) < 0:
            row.complain(_("Only a strategy can have a negative price."), previous)
        else:
            _add(rows, row, listings, symbol.symbol, listing)
    return listings


def _expiry(rows: Rows, row: Row) -> date | None:
    """Read the expiry date, unless the column holds the month that completes a bare root."""
    is_its_month = "month" not in rows.fields and PARTS in row.text("symbol") and names_a_month(row.text("expiry"))
    return None if is_its_month else row.date("expiry")


def _add(rows: Rows, row: Row, listings: dict[str, Listing], symbol: str, listing: Listing) -> None:
    if symbol not in listings:
        listings[symbol] = listing
    elif listings[symbol] == listing:
        rows.report.set_rows_aside(REPEATED_ID, [row.number])
    else:
        row.complain(_("{symbol} is listed twice, with different figures").format(symbol=symbol))


def _from_download(rows: Rows, day: date, symbols: Symbols) -> tuple[dict[str, Listing], DownloadDays]:
    """Read the listings from the Bourse's end-of-day download, in which zero means no value.

    Figures come from each product's own last date before the trading date, since holidays differ.
    """
    dated = [(row.date("date"), contract_in(_standard_symbol(row.text("symbol"), symbols), day), row) for row in rows]
    latest: dict[str, date] = {}
    for row_day, series, _row in dated:
        if row_day and series and row_day < day:
            latest[series.root] = max(row_day, latest.get(series.root, row_day))
    listings: dict[str, Listing] = {}
    listed_today: dict[str, Listing] = {}
    for row_day, series, row in dated:
        if series is None or row_day is None or row_day not in (latest.get(series.root), day):
            rows.report.set_rows_aside(ANOTHER_DATE if series else NOT_A_CONTRACT, [row.number])
            continue
        expiry = None if row.text("expiry") == "0" else _expiry(rows, row)
        if expiry and expiry < day:
            rows.report.set_rows_aside(EXPIRED, [row.number])
        elif row_day == day:
            listed_today.setdefault(series.symbol, Listing(expiry=expiry))
        else:
            listing = Listing(
                previous_settlement=row.price("settlement_price") or None,
                open_interest=row.quantity("open_interest") or None,
                expiry=expiry,
                volatility=_percentage(rows, row),
            )
            _add(rows, row, listings, series.symbol, listing)
    return listed_today | listings, latest


def _standard_symbol(text: str, symbols: Symbols) -> str:
    """Return the standard symbol if the text starts with a known root. Other text, such as a share's name, stays."""
    with suppress(InputError):
        if symbols.is_a_root(re.split(r"[^A-Z]", text.upper())[0]):
            return symbols.instrument(text).symbol
    return symbols.with_strike_points(text)


def contract_in(text: str, day: date) -> Contract | None:
    """Return the contract, or None for a share or an index, even one such as TX60 that looks like a far month."""
    try:
        series = parse_contract(text, day)
    except InputError:
        return None
    return series if series.month.year <= day.year + _LONGEST_LISTING_YEARS else None


def _percentage(rows: Rows, row: Row) -> Decimal | None:
    percent = row.read("implied_volatility", lambda text: parse_number(text.rstrip("% "), rows.profile.decimal_mark))
    return trimmed(percent / 100) if percent and percent > 0 else None


def read_crosses(rows: Rows, day: date, symbols: Symbols) -> tuple[DeclaredCross, ...]:
    crosses: dict[tuple[str, str], DeclaredCross] = {}
    for row in rows:
        symbol = row.read("symbol", lambda text: symbols.instrument(text).symbol)
        first, second = (_time(rows, row, column, day) for column in ("first_order", "second_order"))
        quantity, price, bundled = row.quantity("quantity"), row.price("price"), row.flag("bundled")
        cross_id = row.text("cross_id") or f"#{row.number}"
        if symbol is None or first is None or second is None or quantity is None:
            continue
        if day not in (trading_date_of(first), trading_date_of(second)):
            rows.report.set_rows_aside(ANOTHER_DATE, [row.number])
        elif quantity == 0 or (symbol, cross_id) in crosses:
            rows.report.set_rows_aside(REPEATED_ID if quantity else ZERO_QUANTITY, [row.number])
        else:
            crosses[symbol, cross_id] = DeclaredCross(
                id=cross_id,
                symbol=symbol,
                quantity=quantity,
                first_order=first,
                second_order=second,
                price=price,
                participant=row.text("participant"),
                bundled=bundled,
            )
    return tuple(crosses.values())


def _time(rows: Rows, row: Row, column: str, day: date) -> int | None:
    return row.read(
        column, lambda text: parse_instant(text, day, rows.profile.date_order, rows.profile.zone_of(column))
    )
