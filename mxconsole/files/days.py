"""Loads a trading day from a folder, an archive, a workbook, a drop-copy log or a single file of trades."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files import fix
from mxconsole.files.layouts import LAYOUTS, Mappings, UnknownColumnsError
from mxconsole.files.listings import is_download, read_crosses, read_listings
from mxconsole.files.rows import Rows
from mxconsole.files.sources import Source, Watch, data_files, file_source, fingerprint, unpack
from mxconsole.files.tables import Report, Table, open_table
from mxconsole.files.tapes import Symbols, Tape
from mxconsole.language import _
from mxconsole.market.day import ORDER_COLUMNS, TradingDay
from mxconsole.market.spellings import DateOrder

_ROLES = {
    "trades": ("trades", "transactions", "operations"),
    "orders": ("orders", "ordres"),
    "contracts": ("contracts", "contrats"),
    "crosses": ("crosses", "applications"),
}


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


def load_day(path: Path, day: date | None, mappings: Mappings, watch: Watch) -> LoadedDay:
    sources, unread = _find_sources(path)
    watch.total = sum(source.size for source in sources.values())
    failures: list[InputError] = []
    with ThreadPoolExecutor(1) as pool:
        hashes = [pool.submit(fingerprint, source) for source in {s.path: s for s in sources.values()}.values()]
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
        orders = (
            tapes["orders"].orders(day, order, symbols) if "orders" in tapes else pl.DataFrame(schema=ORDER_COLUMNS)
        )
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
        files = tuple(each.result() for each in hashes)
    loaded = TradingDay(day, tuple(symbols.codes), trades, orders, listings, crosses, files)
    return LoadedDay(path, loaded, tuple(reports), unread, "contracts" in small and is_download(small["contracts"]))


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
            if role == "trades" and fix.is_fix(source):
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


def _find_sources(path: Path) -> tuple[dict[str, Source], tuple[str, ...]]:
    """The source of each role, and the names of the other files, which are not read."""
    files = [file_source(file) for file in (data_files(path) if path.is_dir() else [path])]
    found = unpack(files[0]) if len(files) == 1 else files
    roles: dict[str, Source] = {}
    for source in found:
        role = _role_of(source) if len(found) > 1 or path.is_dir() or _role_of(source) == "orders" else "trades"
        if role in roles:
            cause = _("two files could be the {role}: {one} and {other}")
            raise InputError(Problem(cause.format(role=role, one=roles[role].name, other=source.name), str(path)))
        if role:
            roles[role] = source
    others = [source for source in found if source not in roles.values()]
    if "trades" not in roles:
        logs = [source for source in others if any(map(fix.is_fix, _tables_of(source)))]
        lone = others[:1] if not roles and (len(others) == 1 or (others and others[0].sheet)) else []
        if len(logs or lone) != 1:
            raise InputError(Problem(_("has no trades: name their file trades.csv, or their sheet trades"), str(path)))
        roles["trades"] = (logs or lone)[0]
        others.remove(roles["trades"])
    sources = {}
    for role in filter(roles.__contains__, _ROLES):
        tables = _tables_of(roles[role])
        if not tables:
            raise roles[role].problem(_("the file is empty"))
        sources[role] = next((table for table in tables if _role_of(table) == role), tables[0])
    return sources, tuple(source.name for source in others)


def _tables_of(source: Source) -> list[Source]:
    return unpack(source) if source.form == "text" else [source]


def _role_of(source: Source) -> str:
    return next((role for role, names in _ROLES.items() if source.stem in names), "")
