"""Reads a day's files into a trading day, gathers the problems of all of them, and reads on as they grow."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar, cast
from zoneinfo import ZoneInfo

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.facts import facts_of
from mxconsole.files.feed_symbols import name_trades, unnamed_trades
from mxconsole.files.folder import DayFiles
from mxconsole.files.header import TITLE_ROWS
from mxconsole.files.layouts import ORDERS, QUOTES, TRADES, UnclearFileError
from mxconsole.files.listings import Download, read_crosses, read_listings
from mxconsole.files.order_tape import OrderTape
from mxconsole.files.parts import homes_in, joined, refuse_stale_files
from mxconsole.files.profiles import Mappings
from mxconsole.files.quotes import as_orders
from mxconsole.files.readers.catalogue import open_tables
from mxconsole.files.report import Faults, Report
from mxconsole.files.roles import DayFile, find_roles
from mxconsole.files.rows import Rows
from mxconsole.files.sequels import Sequels
from mxconsole.files.sources import Source, Watch, is_a_part
from mxconsole.files.symbol_codes import Roots, Symbols
from mxconsole.files.symbol_parts import PARTS
from mxconsole.files.tables import Table
from mxconsole.files.tape import FOREIGN, ReadAgainError, Tape
from mxconsole.files.trade_tape import TradeTape
from mxconsole.files.trading_date import DateNeededError, trading_date
from mxconsole.language import _
from mxconsole.market.day import ORDER_COLUMNS, TradingDay
from mxconsole.market.events import DeclaredCross, FileFacts, Listing, Role
from mxconsole.market.memory import Memory
from mxconsole.market.times import Instant, date_of

# The zone declared for a file's times: by its role, its trading date and its earliest minute, as far as known.
Zones: TypeAlias = Callable[[str, date | None, str], ZoneInfo | None]
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Desk:
    """What the desk knows that its files do not say."""

    mappings: Mappings = field(default_factory=dict)
    zones: Zones = lambda *_file: None
    roots: Roots = dict


@dataclass(frozen=True)
class LoadedDay:
    """`reading` can read on from here, once. `replaced` names the files that were replaced or cut since the last."""

    files: DayFiles
    day: TradingDay
    reports: tuple[Report, ...]
    unread: tuple[str, ...]
    download: Download | None
    reading: "Reading | None" = None
    replaced: tuple[str, ...] = ()
    # So many of the first trades are as they were at the last reading.
    unchanged_trades: int = 0

    @property
    def path(self) -> Path:
        return self.files.path


class Listed(NamedTuple):
    listings: dict[str, Listing]
    download: Download | None
    crosses: tuple[DeclaredCross, ...]


def load_day(
    files: DayFiles, asked: date | None, desk: Desk, watch: Watch, earlier: LoadedDay | None = None
) -> LoadedDay:
    """With the reading before, only what has been added is read, where that gives the same day."""
    if earlier and earlier.reading and earlier.reading.last_day is earlier.day and watch.growing:
        with suppress(ReadAgainError):
            return _since(earlier, earlier.reading.read_on(files, watch), ())
    reading = Reading(files, asked, desk, watch)
    before = {source.name for source in earlier.day.sources} if earlier else set()
    replaced = tuple(
        path.name for path in dict.fromkeys(reading.paths) if path.name in before and path not in files.continued
    )
    return _since(earlier, reading.loaded(), replaced) if earlier else reading.loaded()


def _since(earlier: LoadedDay, loaded: LoadedDay, replaced: tuple[str, ...]) -> LoadedDay:
    """A tape that has fewer rows than it once had, or starts later, is in doubt until it has them again."""
    for role in (Role.TRADES, Role.ORDERS):
        before, now = earlier.day.files.get(role), loaded.day.files.get(role)
        if before and now and (start := before.first_before or before.first):
            most, was_rewritten = max(before.rows, before.rows_before), now.name in replaced or before.rows_before
            if now.rows < most or now.first is None or (now.first > start and was_rewritten):
                # The figure names the doubt, so it changes only with a new loss.
                had = most if now.rows < before.rows else before.rows_before or most
                loaded.day.files[role] = replace(now, rows_before=had, first_before=start)
    loaded.day.files[Role.TRADES] = replace(loaded.day.files[Role.TRADES], lost_files=_lost_files(earlier.day, loaded))
    return replace(loaded, replaced=replaced)


def _lost_files(earlier: TradingDay, loaded: LoadedDay) -> tuple[tuple[str, int], ...]:
    """List the files that were read before and are gone. A tape is back only once it is as long as it was."""
    sizes = {source.path.name: source.size for source in loaded.files.sources}
    tapes = {facts.name for role, facts in earlier.files.items() if role in (Role.TRADES, Role.ORDERS)}
    gone = {each.name: each.size if each.name in tapes else 1 for each in earlier.sources if each.name not in sizes}
    lost = gone | dict(earlier.files[Role.TRADES].lost_files)
    return tuple((name, size) for name, size in lost.items() if name not in sizes or sizes[name] < size)


class Reading:
    def __init__(self, files: DayFiles, asked: date | None, desk: Desk, watch: Watch) -> None:
        self._files, self._desk, self._watch, self._faults = files, desk, watch, Faults()
        self._is_spent, self.last_day = False, cast(TradingDay | None, None)
        self._roles, self._unread = find_roles(files.path, files.sources, desk.mappings, asked)
        self.paths = [source.path for file in self._roles.values() for source in file.sources]
        files.hash_only(self.paths)
        self._tables = self._open_tables()
        self._sequels = {
            role: Sequels(file.sources[0], files.path.is_dir(), desk.mappings)
            for role, file in ({Role.ORDERS: self._roles[Role.TRADES]} | self._roles).items()
            if file.layout in (TRADES, ORDERS) and len(file.sources) == 1
        }
        self._is_a_feed = self._roles.get(Role.ORDERS) == DayFile(self._roles[Role.TRADES].sources, ORDERS)
        trades = self._read_tape(partial(TradeTape, is_a_feed=self._is_a_feed), Role.TRADES)
        # The orders take longest, so whatever can do without them is done while they are read.
        with _in_background(lambda: self._read_tape(OrderTape, Role.ORDERS), watch) as orders:
            self._trades = self._require_trades(trades, orders, asked)
            self._take_declared_zone(asked)
            self._date = trading_date(self._trades, orders, asked)
            self._symbols = Symbols(self._date or date.today(), desk.roots)  # noqa: DTZ011
            feed = orders() if self._has_unnamed_trades() else None
            self._has_named_trades = feed is not None and name_trades(self._trades, feed)
            self._convert(self._trades)
            if self._trades.report.is_by_contract:
                refuse_stale_files(self._trades.report, self._trades.rows["row"])
            self._listed = self._read_small_files()
            self._orders = orders()
        self._convert(self._orders)

    def read_on(self, files: DayFiles, watch: Watch) -> LoadedDay:
        """Raises ReadAgainError unless the tapes have only grown, and nothing else has changed."""
        was_spent, self._is_spent = self._is_spent, True  # until this reading has ended well
        sizes, grown = ({source.path: source for source in each.sources} for each in (self._files, files))
        if was_spent or grown.keys() != sizes.keys() or not files.continued.issuperset(self.paths):
            raise ReadAgainError
        self._files, self._watch = files, watch
        files.hash_only(self.paths)
        tapes = {Role.TRADES: self._trades, Role.ORDERS: self._orders}
        for role, table in self._tables.items():
            tape, sources = tapes.get(role), self._roles.get(role, self._roles[Role.TRADES]).sources
            if tape:
                tape.unchanged = len(tape.rows)
            if any(grown[each.path].size > sizes[each.path].size for each in sources):
                # A new row may show that the id which gave a trade its symbol is of several instruments.
                if tape is None or table.more is None or self._has_named_trades:
                    raise ReadAgainError
                if self._may_be_a_feed(table) and table.report.rows_read < TITLE_ROWS:
                    raise ReadAgainError  # its first rows tell whether it is one
                growth = table.more(grown[sources[0].path], watch)
                if growth.again_from is not None and isinstance(tape, TradeTape):
                    tape.withdraw(growth.again_from)
                tape.read(growth.pieces)
                if self._has_unnamed_trades():
                    raise ReadAgainError
                self._convert(tape)
        if self._roles.keys() - self._tables.keys():
            raise ReadAgainError  # a file that was still empty
        loaded, self._is_spent = self.loaded(), False
        return loaded

    def loaded(self) -> LoadedDay:
        trades, orders, listed = self._trades, self._orders, self._listed
        day = TradingDay(
            date=self._require_sound(),
            symbols=tuple(self._symbols.codes),
            trades=trades.rows,
            orders=orders.orders if orders else pl.DataFrame(schema=ORDER_COLUMNS),
            listings=listed.listings,
            crosses=listed.crosses,
            mass_cancels=orders.mass_cancels(self._symbols) if orders else (),
            sources=self._files.hashes(self.paths),
            files={role: self._facts(role) for role in Role if role in self._tables},
            memory=self.last_day.memory.kept(trades.unchanged, orders.unchanged if orders else 0)
            if self.last_day
            else Memory(),
        )
        reports = tuple(each for report in self._faults.reports for each in report.by_file())
        self.last_day = day
        reading = self if self._watch.growing else None
        return LoadedDay(self._files, day, reports, self._unread, listed.download, reading, (), trades.unchanged)

    def _open_tables(self) -> dict[Role, Table]:
        """A role's own file comes before what another file happens to hold for it."""
        self._watch.total = sum(source.size for file in self._roles.values() for source in file.sources)
        tables: dict[Role, Table] = {}
        for role, (sources, layout) in self._roles.items():
            begun = [each for each in sources if each.size or not self._watch.growing]
            if begun or role == Role.TRADES:
                with self._faults.collecting():
                    opened, *others = (
                        open_tables(each, layout, self._desk.mappings, self._watch) for each in begun or sources
                    )
                    own = opened.pop(layout.name)
                    if len(sources) > 1:
                        own = joined([own, *(each[layout.name] for each in others)], not is_a_part(sources[0].path))
                    tables = {Role(name): table for name, table in opened.items()} | tables
                    tables[role] = as_orders(own) if layout is QUOTES else own
                    self._faults.reports.append(own.report)
        for role, table in tables.items():
            table.declared_zone = self._desk.zones(role, None, "")
        return tables

    def _read_tape(self, kind: Callable[[Table], T], role: Role) -> T | None:
        with self._faults.collecting():
            return kind(self._tables[role]) if role in self._tables else None
        return None

    def _require_trades(self, trades: TradeTape | None, orders: Callable[[], object], asked: date | None) -> TradeTape:
        """Before a refusal, the orders are waited for, so that their problems are told too."""
        if trades is None:
            orders()
            raise self._faults.together()
        if not trades.report.rows_read and not self._watch.growing and (asked is None or len(self._roles) == 1):
            orders()
            if not self._faults.errors and not any(report.rows_read for report in self._faults.reports):
                raise InputError(Problem(_("has a header but no rows"), trades.report.name))
        return trades

    def _may_be_a_feed(self, table: Table) -> bool:
        return "action" in table.headings and (self._is_a_feed or Role.ORDERS not in self._roles)

    def _has_unnamed_trades(self) -> bool:
        return self._is_a_feed and not unnamed_trades(self._trades).is_empty()

    def _take_declared_zone(self, asked: date | None) -> None:
        """Until it is read in that zone, an afternoon in UTC passes for the next trading date's evening."""
        tape = self._trades
        for day in [asked] if asked else sorted(set(map(date_of, tape.moments(None))))[:2]:
            if zone := self._desk.zones(tape.facts.role, day, tape.facts.starts):
                tape.table.declared_zone = zone
                return

    def _convert(self, tape: Tape | None) -> None:
        """With no trading date, a tape is converted only to find its problems."""
        if tape:
            day = self._date
            tape.table.declared_zone = self._desk.zones(tape.facts.role, day, tape.facts.starts)
            if tape.report.is_by_contract:
                tape.facts = replace(tape.facts, is_by_contract=True, homes=homes_in(tape.report, self._symbols))
            with self._faults.collecting():
                tape.convert(day, tape.date_order(day) or self._trades.date_order(day), self._symbols, self._watch)

    def _read_small_files(self) -> Listed:
        day, small = self._date, dict[Role, Rows]()
        for role in filter(self._tables.__contains__, (Role.CONTRACTS, Role.CROSSES)) if day else ():
            with self._faults.collecting():
                small[role] = Rows(self._tables[role], day)
        listings, download = (
            read_listings(small[Role.CONTRACTS], day, self._symbols) if day and Role.CONTRACTS in small else ({}, None)
        )
        return Listed(
            listings,
            download,
            read_crosses(small[Role.CROSSES], day, self._symbols) if day and Role.CROSSES in small else (),
        )

    def _require_sound(self) -> date:
        """While the files grow, a tape's malformed rows are a doubt, and do not hold up the rest."""
        tapes = [tape for tape in (self._trades, self._orders) if tape]
        error = self._faults.together([tape.report for tape in tapes if self._watch.growing and self._date])
        if self._date is None and not isinstance(error, UnclearFileError):
            no_trade = Problem(_("has no trade: give the trading date (--date)"), self._trades.report.name)
            raise DateNeededError([], *error.problems or [no_trade])
        if self._date is None or error.problems:
            raise error
        if FOREIGN in self._trades.report.set_aside and not any(len(tape.rows) for tape in tapes):
            names = ", ".join(self._trades.distinct("symbol")[:5]).replace(PARTS, " ")
            cause = _("has none of our instruments, only others such as {names}: write symbols like BAXH12")
            raise InputError(Problem(cause.format(names=names), self._trades.report.name))
        return self._date

    def _facts(self, role: Role) -> FileFacts:
        tape = {Role.TRADES: self._trades, Role.ORDERS: self._orders}.get(role)
        return replace(
            facts_of(role, self._tables[role], tape, self._listed.download, self._symbols),
            has_quotes_only=role in self._roles and self._roles[role].layout is QUOTES,
            sequel=self._sequel_of(tape) if tape else None,
        )

    def _sequel_of(self, tape: Tape) -> tuple[str, Instant] | None:
        day, layout = self._date, tape.table.layout

        def times_in(source: Source) -> pl.Series:
            table = open_tables(source, layout, self._desk.mappings, Watch())[layout.name]
            table.declared_zone = tape.table.declared_zone
            other = TradeTape(table, self._is_a_feed) if layout is TRADES else OrderTape(table)
            other.convert(day, other.date_order(day), Symbols(cast(date, day), self._desk.roots), Watch())
            return other.rows["time"]

        sequels = self._sequels.get(tape.facts.role)
        return sequels.beyond(tape.rows["time"], day, times_in) if sequels and day else None


@contextmanager
def _in_background(read: Callable[[], T], watch: Watch) -> Iterator[Callable[[], T]]:
    """Gives a function that waits for the result."""
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read)
        try:
            yield reading.result
        finally:
            watch.cancelled |= not reading.done()  # after a refusal or Ctrl+C, nobody wants the rest
