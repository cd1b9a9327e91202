"""Reads a day's files into a trading day, and gathers the problems of all of them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.folder import DayFiles
from mxconsole.files.layouts import LAYOUTS, Mappings, UnknownColumnsError
from mxconsole.files.listings import Download, read_crosses, read_listings
from mxconsole.files.readers.fix.drop_copy import read_drop_copy
from mxconsole.files.report import Report
from mxconsole.files.rows import Rows
from mxconsole.files.sources import Source, Watch, is_fix
from mxconsole.files.tables import Table, open_table
from mxconsole.files.tape import Symbols, Tape
from mxconsole.language import _
from mxconsole.market.day import ORDER_COLUMNS, TradingDay
from mxconsole.market.events import DeclaredCross, Listing


class DateNeededError(InputError):
    """The data does not say which one day is meant. `dates` are those that it has."""

    def __init__(self, dates: list[date], *problems: Problem) -> None:
        super().__init__(*problems)
        self.dates = dates


@dataclass(frozen=True)
class LoadedDay:
    path: Path
    day: TradingDay
    reports: tuple[Report, ...]
    unread: tuple[str, ...]
    download: Download | None


def load_day(files: DayFiles, day: date | None, mappings: Mappings, watch: Watch) -> LoadedDay:
    sources = files.by_role
    watch.total = sum(source.size for source in sources.values())
    failures: list[InputError] = []
    tables = _open_tables(sources, mappings, watch, failures)
    reports = list({id(table.report): table.report for table in tables.values()}.values())
    trade_tape = None
    with _collecting(failures):
        trade_tape = Tape(tables["trades"], watch) if "trades" in tables else None
    # The orders take longest, so whatever can do without them is done while they are read.
    with _tape_in_background(tables.get("orders"), watch, failures) as order_tape:
        if trade_tape is None:
            order_tape()
            raise _together(failures, reports)
        if not trade_tape.report.rows_read and (day is None or len(sources) == 1):
            order_tape()
            if not failures and not any(report.rows_read for report in reports):
                raise sources["trades"].problem(_("has a header but no rows"))
        day = _trading_date(trade_tape, day) or _date_shown_by_orders(trade_tape, order_tape())
        order = trade_tape.date_order(day)

        symbols = Symbols(day or date.today())  # noqa: DTZ011 - without a date, only problems are gathered
        trades = trade_tape.trades(day, order, symbols)
        listings, crosses, download = _read_small_files(tables, day, failures) if day else ({}, (), None)
        tape = order_tape()
    orders = tape.orders(day, tape.date_order(day) or order, symbols) if tape else pl.DataFrame(schema=ORDER_COLUMNS)
    if day is None:
        error = _together(failures, reports)
        no_trade = Problem(_("has no trade: give the trading date (--date)"), sources["trades"].name)
        raise error if isinstance(error, UnknownColumnsError) else DateNeededError([], *error.problems or [no_trade])
    if failures or any(report.problems for report in reports):
        raise _together(failures, reports)
    loaded = TradingDay(day, tuple(symbols.codes), trades, orders, listings, crosses, files.hashes.result())
    return LoadedDay(files.path, loaded, tuple(reports), files.unread, download)


@contextmanager
def _tape_in_background(
    table: Table | None, watch: Watch, failures: list[InputError]
) -> Iterator[Callable[[], Tape | None]]:
    """Gives a function that waits for the tape. It returns None where there is none that can be read."""
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(lambda: Tape(table, watch) if table else None)

        @cache
        def wait() -> Tape | None:
            with _collecting(failures):
                return reading.result()
            return None

        try:
            yield wait
        finally:
            watch.cancelled |= not reading.done()  # after a refusal or Ctrl+C, nobody wants the rest


def _read_small_files(
    tables: dict[str, Table], day: date, failures: list[InputError]
) -> tuple[dict[str, Listing], tuple[DeclaredCross, ...], Download | None]:
    small: dict[str, Rows] = {}
    for role in filter(tables.__contains__, ("contracts", "crosses")):
        with _collecting(failures):
            small[role] = Rows(tables[role], day)
    listings, download = read_listings(small["contracts"], day) if "contracts" in small else ({}, None)
    crosses = read_crosses(small["crosses"], day) if "crosses" in small else ()
    return listings, crosses, download


@contextmanager
def _collecting(failures: list[InputError]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        failures.append(error)


def _together(failures: list[InputError], reports: list[Report]) -> InputError:
    problems = [p for error in failures for p in error.problems] + [p for r in reports for p in r.listed_problems()]
    error = InputError(*dict.fromkeys(problems))
    if unmapped := next((each for each in failures if isinstance(each, UnknownColumnsError)), None):
        unmapped.problems, unmapped.args = error.problems, error.args
    return unmapped or error


def _open_tables(
    sources: dict[str, Source], mappings: Mappings, watch: Watch, failures: list[InputError]
) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for role, source in sources.items():
        with _collecting(failures):
            if role == "trades" and is_fix(source):
                tables["trades"], orders = read_drop_copy(source, watch)
                tables.setdefault("orders", orders)
            elif not (watch.growing and role != "trades" and source.size == 0):
                tables[role] = open_table(source, LAYOUTS[role], mappings, watch)
    return tables


def _trading_date(trades: Tape, asked: date | None) -> date | None:
    traded = sorted(trades.dates(asked))
    listed, name = ", ".join(map(str, traded[:10])), trades.report.name
    if asked is None and len(traded) > 1:
        cause = _("spans several dates ({dates}): give the trading date (--date)").format(dates=listed)
        raise DateNeededError(traded, Problem(cause, name))
    if asked and traded and asked not in traded:
        cause = _("has no trade on {day}, only on {dates}").format(day=asked, dates=listed)
        raise DateNeededError(traded, Problem(cause, name))
    return asked or next(iter(traded), None)


def _date_shown_by_orders(trades: Tape, orders: Tape | None) -> date | None:
    """Trades dated 02/03/2012 take it only if it is one of their two readings."""
    day = max(orders.dates(None), default=None) if orders else None
    return None if trades.has_year_last and not trades.date_order(day) else day
