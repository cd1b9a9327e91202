"""Reads a day's files into a trading day, and gathers the problems of all of them."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TypeAlias
from zoneinfo import ZoneInfo

import polars as pl

from mxconsole.errors import Problem
from mxconsole.files.folder import DayFiles
from mxconsole.files.layouts import LAYOUTS, Mappings, UnknownColumnsError
from mxconsole.files.listings import Download, read_crosses, read_listings
from mxconsole.files.readers.catalogue import open_tables
from mxconsole.files.report import Faults, Report
from mxconsole.files.roles import find_roles
from mxconsole.files.rows import Rows
from mxconsole.files.sources import Source, Watch
from mxconsole.files.tables import Table
from mxconsole.files.tape import Symbols, Tape
from mxconsole.files.trading_date import DateNeededError, trading_date
from mxconsole.language import _
from mxconsole.market.day import ORDER_COLUMNS, TradingDay
from mxconsole.market.events import DeclaredCross, FileFacts, Listing, Role
from mxconsole.market.spellings import DateOrder
from mxconsole.market.times import MONTREAL

# The zone of a file's times that carry none: by its role, its trading date and its earliest minute, as far as known.
Zones: TypeAlias = Callable[[str, date | None, str], ZoneInfo]


@dataclass(frozen=True)
class LoadedDay:
    path: Path
    day: TradingDay
    reports: tuple[Report, ...]
    unread: tuple[str, ...]
    download: Download | None


def load_day(
    files: DayFiles, asked: date | None, mappings: Mappings, watch: Watch, zones: Zones = lambda *_file: MONTREAL
) -> LoadedDay:
    faults = Faults()
    sources, unread = find_roles(files.path, files.sources)
    files.hash_only(on_disk := [source.path for source in sources.values()])
    tables = _open_tables(sources, mappings, watch, faults)
    for role, table in tables.items():
        table.declared_zone = zones(role, None, "")
    trade_tape = _read_tape(tables.get("trades"), watch, faults)
    # The orders take longest, so whatever can do without them is done while they are read.
    with _in_background(lambda: _read_tape(tables.get("orders"), watch, faults), watch) as order_tape:
        trade_tape = _require_trades(trade_tape, order_tape, asked, sources, faults)
        day = trading_date(trade_tape, order_tape, asked)
        tables["trades"].declared_zone = zones(Role.TRADES, day, trade_tape.facts.starts)
        symbols, date_order = Symbols(day or date.today()), trade_tape.date_order(day)  # noqa: DTZ011
        trades = trade_tape.trades(day, date_order, symbols)
        listings, crosses, download = _read_small_files(tables, day, faults)
        orders = _orders(order_tape(), zones, day, date_order, symbols)
    day = _require_sound(day, sources, faults)
    facts = _facts(tables, {Role.TRADES: (trade_tape, trades), Role.ORDERS: (order_tape(), orders)}, download)
    loaded = TradingDay(
        files=facts,
        date=day,
        symbols=tuple(symbols.codes),
        trades=trades,
        orders=orders,
        listings=listings,
        crosses=crosses,
        sources=files.hashes(on_disk),
    )
    return LoadedDay(files.path, loaded, tuple(faults.reports), unread, download)


def _open_tables(sources: dict[str, Source], mappings: Mappings, watch: Watch, faults: Faults) -> dict[str, Table]:
    """A role's own file comes before what another file happens to hold for it."""
    watch.total = sum(source.size for source in sources.values())
    tables: dict[str, Table] = {}
    for role, source in sources.items():
        if not (watch.growing and role != "trades" and source.size == 0):
            with faults.collecting():
                opened = open_tables(source, LAYOUTS[role], mappings, watch)
                tables = opened | tables | {role: opened[role]}
                faults.reports.append(opened[role].report)
    return tables


def _read_tape(table: Table | None, watch: Watch, faults: Faults) -> Tape | None:
    with faults.collecting():
        return Tape(table, watch) if table else None
    return None


@contextmanager
def _in_background(read: Callable[[], Tape | None], watch: Watch) -> Iterator[Callable[[], Tape | None]]:
    """Gives a function that waits for the tape."""
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read)
        try:
            yield reading.result
        finally:
            watch.cancelled |= not reading.done()  # after a refusal or Ctrl+C, nobody wants the rest


def _require_trades(
    trades: Tape | None,
    orders: Callable[[], Tape | None],
    asked: date | None,
    sources: dict[str, Source],
    faults: Faults,
) -> Tape:
    """Before a refusal, the orders are waited for, so that their problems are told too."""
    if trades is None:
        orders()
        raise faults.together()
    if not trades.report.rows_read and (asked is None or len(sources) == 1):
        orders()
        if not faults.errors and not any(report.rows_read for report in faults.reports):
            raise sources["trades"].problem(_("has a header but no rows"))
    return trades


def _read_small_files(
    tables: dict[str, Table], day: date | None, faults: Faults
) -> tuple[dict[str, Listing], tuple[DeclaredCross, ...], Download | None]:
    if day is None:
        return {}, (), None
    small: dict[str, Rows] = {}
    for role in filter(tables.__contains__, ("contracts", "crosses")):
        with faults.collecting():
            small[role] = Rows(tables[role], day)
    listings, download = read_listings(small["contracts"], day) if "contracts" in small else ({}, None)
    crosses = read_crosses(small["crosses"], day) if "crosses" in small else ()
    return listings, crosses, download


def _orders(
    tape: Tape | None, zones: Zones, day: date | None, date_order: DateOrder | None, symbols: Symbols
) -> pl.DataFrame:
    if tape is None:
        return pl.DataFrame(schema=ORDER_COLUMNS)
    tape.table.declared_zone = zones(Role.ORDERS, day, tape.facts.starts)
    return tape.orders(day, tape.date_order(day) or date_order, symbols)


def _facts(
    tables: dict[str, Table], tapes: Mapping[Role, tuple[Tape | None, pl.DataFrame]], download: Download | None
) -> dict[Role, FileFacts]:
    found = {}
    for role in (role for role in Role if role in tables):
        report, (tape, kept) = tables[role].report, tapes.get(role, (None, pl.DataFrame()))
        facts = tape.facts if tape else FileFacts(role=role, name=Path(report.name).name)
        if len(kept):
            facts = replace(facts, first=kept["time"][0], last=kept["time"][-1])
        if download and role is Role.CONTRACTS:
            facts = replace(facts, previous_days=download.days)
        else:
            facts = replace(facts, telling_columns=tuple(report.telling_columns))
        found[role] = replace(facts, rows=report.rows_read, last_row=report.last_row)
    return found


def _require_sound(day: date | None, sources: dict[str, Source], faults: Faults) -> date:
    """With no date, the tapes were converted only to find their problems."""
    error = faults.together()
    if day is None and not isinstance(error, UnknownColumnsError):
        no_trade = Problem(_("has no trade: give the trading date (--date)"), sources["trades"].name)
        raise DateNeededError([], *error.problems or [no_trade])
    if day is None or error.problems:
        raise error
    return day
