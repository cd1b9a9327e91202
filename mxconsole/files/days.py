"""Reads a day's files into a trading day, and gathers the problems of all of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files import fix
from mxconsole.files.day_files import DayFiles
from mxconsole.files.layouts import LAYOUTS, Mappings, UnknownColumnsError
from mxconsole.files.listings import is_download, read_crosses, read_listings
from mxconsole.files.rows import Rows
from mxconsole.files.sources import Source, Watch, is_fix
from mxconsole.files.tables import Report, Table, open_table
from mxconsole.files.tapes import Symbols, Tape
from mxconsole.language import _
from mxconsole.market.day import ORDER_COLUMNS, TradingDay
from mxconsole.market.spellings import DateOrder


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
    from_download: bool


def load_day(files: DayFiles, day: date | None, mappings: Mappings, watch: Watch) -> LoadedDay:
    sources = files.by_role
    watch.total = sum(source.size for source in sources.values())
    failures: list[InputError] = []
    tables = _open_tables(sources, mappings, watch, failures)
    tapes: dict[str, Tape] = {}
    for role in ("trades", "orders"):
        with _collecting(failures):
            if role in tables:
                tapes[role] = Tape(tables[role], watch)
    reports = list({id(table.report): table.report for table in tables.values()}.values())
    if "trades" not in tapes:
        raise _together(failures, reports)
    order = next(filter(None, (tape.date_order(day) for tape in tapes.values())), None)
    if not any(report.rows_read for report in reports) and (day is None or len(sources) == 1):
        raise sources["trades"].problem(_("has a header but no rows"))
    day = _trading_date(tapes, order, day)

    symbols = Symbols(day or date.today())  # noqa: DTZ011 - without a date, only problems are gathered
    trades = tapes["trades"].trades(day, order, symbols)
    orders = tapes["orders"].orders(day, order, symbols) if "orders" in tapes else pl.DataFrame(schema=ORDER_COLUMNS)
    if day is None:
        raise DateNeededError([], *_together(failures, reports).problems)
    small: dict[str, Rows] = {}
    for role in tables.keys() & {"contracts", "crosses"}:
        with _collecting(failures):
            small[role] = Rows(tables[role], day)
    listings = read_listings(small["contracts"], day) if "contracts" in small else {}
    crosses = read_crosses(small["crosses"], day) if "crosses" in small else ()
    if failures or any(report.problems for report in reports):
        raise _together(failures, reports)
    loaded = TradingDay(day, tuple(symbols.codes), trades, orders, listings, crosses, files.hashes.result())
    from_download = "contracts" in small and is_download(small["contracts"])
    return LoadedDay(files.path, loaded, tuple(reports), files.unread, from_download)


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
                tables["trades"], orders = fix.read_drop_copy(source, watch)
                tables.setdefault("orders", orders)
            elif not (watch.growing and role != "trades" and source.size == 0):
                tables[role] = open_table(source, LAYOUTS[role], mappings, watch)
    return tables


def _trading_date(tapes: dict[str, Tape], order: DateOrder | None, asked: date | None) -> date | None:
    traded = sorted(tapes["trades"].dates(order))
    listed, name = ", ".join(map(str, traded[:10])), tapes["trades"].report.name
    if asked is None and len(traded) > 1:
        cause = _("spans several dates ({dates}): give the trading date (--date)").format(dates=listed)
        raise DateNeededError(traded, Problem(cause, name))
    if asked and traded and asked not in traded:
        cause = _("has no trade on {day}, only on {dates}").format(day=asked, dates=listed)
        raise DateNeededError(traded, Problem(cause, name))
    if asked or traded:
        return asked or traded[0]
    return max(tapes["orders"].dates(order), default=None) if "orders" in tapes else None
