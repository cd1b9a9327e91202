"""Reads a day's files into a trading day, gathers the problems of all of them, and reads on as they grow."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.convert.contract_files import refuse_stale_files
from mxconsole.files.convert.feed_symbols import name_trades, unnamed_trades
from mxconsole.files.convert.listings import DownloadDays, read_crosses, read_listings
from mxconsole.files.convert.orders import OrderTape
from mxconsole.files.convert.symbols import KnownRoots, Roots, Symbols
from mxconsole.files.convert.tape import FOREIGN, ReadAgainError
from mxconsole.files.convert.trades import TradeTape
from mxconsole.files.formats.base import TOP_ROWS
from mxconsole.files.formats.cells import PARTS
from mxconsole.files.formats.report import Report
from mxconsole.files.one_file import OpenTable, TapeReading, open_role, proposals_for, small_table
from mxconsole.files.profile import Profile
from mxconsole.files.propose.answers import Answers
from mxconsole.files.propose.continuations import ContinuationFiles
from mxconsole.files.propose.questions import OpenQuestionsError, Question, UnclearFileError
from mxconsole.files.propose.roles import TAPES, find_roles
from mxconsole.files.propose.trading_date import DateNeededError, calendar_dates, trading_date
from mxconsole.files.source.base import Watch
from mxconsole.files.source.folder import DayFiles
from mxconsole.language import _
from mxconsole.market.day import ORDER_COLUMNS, TradingDay
from mxconsole.market.events import DeclaredCross, FileFacts, Finding, Listing, Role
from mxconsole.market.memory import Memory

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class DeskKnowledge:
    """Holds what the desk knows about its files that the files themselves do not say."""

    answers: Answers = field(default_factory=Answers)
    # This finds the zone that the record has for a file, by its role, its trading date and its earliest minute.
    declared_zone: Callable[[Role, date, str], str] = lambda *_file: ""
    roots: Roots = KnownRoots


@dataclass(frozen=True)
class FileProfile:
    """Holds the profile by which a file was read. `declared` is the part of it that the desk had answered."""

    file: str
    profile: Profile
    declared: Profile
    path: Path


@dataclass(frozen=True, kw_only=True)
class LoadedDay:
    """Holds a trading day, with the reports of how its files were read.

    `reading` can read on from here, once. `replaced` names the files that were replaced or cut since the last reading.
    """

    files: DayFiles
    desk: DeskKnowledge
    day: TradingDay
    reports: tuple[Report, ...]
    profiles: tuple[FileProfile, ...]
    questions: tuple[Question, ...]
    unread: tuple[str, ...]
    download: DownloadDays | None
    reading: "Reading | None" = None
    replaced: tuple[str, ...] = ()
    # This many leading trades are as they were at the last reading.
    unchanged_trades: int = 0

    @property
    def path(self) -> Path:
        return self.files.path


def load_day(
    files: DayFiles, asked: date | None, desk: DeskKnowledge, watch: Watch, earlier: LoadedDay | None = None
) -> LoadedDay:
    """Read a day's files. Given the `earlier` reading, read only what was added, where that gives the same day."""
    if earlier and earlier.reading and earlier.reading.can_read_on(earlier.day, desk) and watch.growing:
        with suppress(ReadAgainError):
            return _with_lost_data_findings(earlier, earlier.reading.read_on(files, watch))
    reading = Reading(files, asked, desk, watch)
    if earlier is None:
        return reading.loaded()
    before = {source.name for source in earlier.day.sources}
    replaced = (path.name for path in reading.paths if path.name in before and path not in files.continued)
    return _with_lost_data_findings(earlier, replace(reading.loaded(), replaced=tuple(replaced)))


def _with_lost_data_findings(earlier: LoadedDay, loaded: LoadedDay) -> LoadedDay:
    """Add a finding for each file that has gone, or has lost rows, until it has them again."""
    facts = loaded.day.files
    for role in (role for role in TAPES if role in facts and role in earlier.day.files):
        before, now = earlier.day.files[role], facts[role]
        loss = next((each for each in before.findings if each.code == "shrank"), None)
        had, start = (int(loss.values["before"]), int(loss.values["start"])) if loss else (0, before.first)
        most, was_rewritten = max(before.rows, had), loss or now.name in loaded.replaced
        if start and (now.rows < most or now.first is None or (now.first > start and was_rewritten)):
            # The count identifies the doubt, so only a new loss changes it.
            had = most if now.rows < before.rows else had or most
            loss = Finding("shrank", now.name, values={"before": had, "start": start}, subject=str(had))
            facts[role] = replace(now, findings=(*now.findings, loss))
    # A tape that has gone is back only once it is as long as it was.
    sizes = {source.path.name: source.size for source in loaded.files.sources}
    tapes = {each.name for role, each in earlier.day.files.items() if role in TAPES}
    lost = {each.name: each.size if each.name in tapes else 1 for each in earlier.day.sources if each.name not in sizes}
    lost |= {f.file: int(f.values["size"]) for f in earlier.day.files[Role.TRADES].findings if f.code == "lost_file"}
    gone = (
        Finding("lost_file", name, values={"size": size}) for name, size in lost.items() if sizes.get(name, -1) < size
    )
    facts[Role.TRADES] = replace(facts[Role.TRADES], findings=(*facts[Role.TRADES].findings, *gone))
    return loaded


class Reading:
    """Reads a day's files, and keeps its place in each so that it can read on as they grow."""

    def __init__(self, files: DayFiles, asked: date | None, desk: DeskKnowledge, watch: Watch) -> None:
        self._files, self._desk, self._watch, self._asked = files, desk, watch, asked
        self._errors: list[InputError] = []
        self._last_day: TradingDay | None = None
        self._roles = find_roles(files.path, files.sources, desk.answers, asked)
        sources = [each.source for parts in self._roles.tables.values() for each in parts]
        self.paths, watch.total = list(dict.fromkeys(each.path for each in sources)), sum(s.size for s in set(sources))
        files.hash_only(self.paths)
        self._opened: dict[Role, OpenTable] = {}
        for role in self._roles.tables:
            with self._gathering_errors():
                self._opened |= {} if role in self._opened else open_role(role, self._roles, watch)
        trades = self._read_tape(Role.TRADES)
        # The orders take longest to read, so the work that does not need them is done meanwhile.
        with _in_background(lambda: self._read_tape(Role.ORDERS), watch) as orders:
            self._trades = self._require_trades(trades, orders)
            self._date = self._trading_date(orders)
            self._symbols = Symbols(self._date or date.today(), desk.roots)  # noqa: DTZ011
            self._has_named_trades = False
            if self._has_unnamed_trades() and (feed := orders()):
                feed.complete_profile(self._date)
                self._has_named_trades = name_trades(self._trades.tape, feed.tape)
            self._convert(self._trades)
            if self._trades.tape.report.is_by_contract:
                refuse_stale_files(self._trades.tape.report, self._trades.tape.rows["row"])
            self._read_small_files()
            self._tapes = {each.role: each for each in (self._trades, orders()) if each}
        if Role.ORDERS in self._tapes:
            self._convert(self._tapes[Role.ORDERS])
        self._continuations = {
            role: ContinuationFiles(reading.proposal.source, files.path.is_dir(), desk.answers)
            for role, reading in self._tapes.items()
            if len(self._roles.tables[role]) == 1
        }

    def can_read_on(self, day: TradingDay, desk: DeskKnowledge) -> bool:
        return self._last_day is day and desk.answers == self._desk.answers

    def read_on(self, files: DayFiles, watch: Watch) -> LoadedDay:
        """Read the rows added since the last reading. Raise ReadAgainError if the files changed in any other way."""
        last_day, self._last_day = self._last_day, None  # It is set again only if this reading ends well.
        sizes, grown = ({source.path: source for source in each.sources} for each in (self._files, files))
        has_all = self._roles.tables.keys() == self._opened.keys()  # A file that was still empty was not opened.
        if not has_all or grown.keys() != sizes.keys() or not files.continued.issuperset(self.paths):
            raise ReadAgainError
        self._files, self._watch = files, watch
        files.hash_only(self.paths)
        for reading in self._tapes.values():
            reading.tape.unchanged = len(reading.tape.rows)
        for role, opened in self._opened.items():
            if any(grown[each.source.path].size > sizes[each.source.path].size for each in self._roles.tables[role]):
                self._read_growth(role, opened)
        return self.loaded(last_day)

    def _read_growth(self, role: Role, opened: OpenTable) -> None:
        # A new row may show that the id which gave a trade its symbol is of several instruments.
        if role not in self._tapes or opened.table.more is None or self._has_named_trades:
            raise ReadAgainError
        reading, path = self._tapes[role], opened.proposals[0].source.path
        # New rows among the first may change the proposal.
        if not opened.table.derived_fields and opened.table.report.last_row < TOP_ROWS:
            roles = find_roles(self._files.path, self._files.sources, self._desk.answers, self._asked)
            if (
                roles.tables.keys() != self._opened.keys()
                or proposals_for(role, roles, self._watch) != opened.proposals
            ):
                raise ReadAgainError
        growth = opened.table.more(next(each for each in self._files.sources if each.path == path), self._watch)
        if growth.again_from is not None and isinstance(reading.tape, TradeTape):
            reading.tape.withdraw(growth.again_from)
        reading.tape.read(growth.pieces)
        self._trades.complete_profile(self._date)
        if self._has_unnamed_trades():
            raise ReadAgainError
        self._convert(reading)

    def loaded(self, earlier: TradingDay | None = None) -> LoadedDay:
        questions = tuple(each for reading in self._tapes.values() for each in reading.questions(self._date))
        day, trades = self._require_no_problems(), self._trades.tape
        orders = next((each.tape for each in self._tapes.values() if isinstance(each.tape, OrderTape)), None)
        self._last_day = TradingDay(
            date=day,
            symbols=tuple(self._symbols.codes),
            trades=trades.rows,
            orders=orders.orders if orders else pl.DataFrame(schema=ORDER_COLUMNS),
            listings=self._listings,
            crosses=self._crosses,
            mass_cancels=orders.mass_cancels(self._symbols) if orders else (),
            sources=self._files.hashes(self.paths),
            files={role: self._facts(role, day) for role in self._opened},
            memory=earlier.memory.kept(trades.unchanged, orders.unchanged if orders else 0) if earlier else Memory(),
        )
        return LoadedDay(
            files=self._files,
            desk=self._desk,
            day=self._last_day,
            reports=tuple(each for report in self._reports for each in report.by_file()),
            profiles=tuple(each for role in self._opened for each in self._profiles(role)),
            questions=questions,
            unread=self._roles.unread,
            download=self._download,
            reading=self if self._watch.growing else None,
            unchanged_trades=trades.unchanged,
        )

    @property
    def _reports(self) -> list[Report]:
        return list(dict.fromkeys(each.table.report for each in self._opened.values()))

    @contextmanager
    def _gathering_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._errors.append(error)

    def _read_tape(self, role: Role) -> TapeReading | None:
        with self._gathering_errors():
            return TapeReading(self._opened[role], self._roles.has_a_feed) if role in self._opened else None
        return None

    def _require_trades(self, trades: TapeReading | None, orders: Callable[[], object]) -> TapeReading:
        """Return the trades, or refuse the day if there are none to read.

        Before a refusal it waits for the orders, so that their problems are reported too.
        """
        if trades is None:
            orders()
            raise self._all_problems([])
        if not trades.tape.report.rows_read and not self._watch.growing and not (self._asked and len(self._opened) > 1):
            orders()
            if not self._errors and not any(report.rows_read for report in self._reports):
                raise InputError(Problem(_("has a header but no rows"), trades.tape.report.name))
        return trades

    def _has_unnamed_trades(self) -> bool:
        return self._roles.has_a_feed and not unnamed_trades(self._trades.tape).is_empty()

    def _trading_date(self, orders: Callable[[], TapeReading | None]) -> date | None:
        # Until it is read in its declared zone, an afternoon in UTC passes for the next trading date's evening.
        days = [self._asked] if self._asked else calendar_dates(self._trades.tape)
        self._trades.declared_zone = next(filter(None, (self._zone_of(self._trades, day) for day in days)), "")
        self._trades.complete_profile(self._asked)
        return trading_date(self._trades.tape, lambda: found.tape if (found := orders()) else None, self._asked)

    def _zone_of(self, reading: TapeReading, day: date | None) -> str:
        if day is None or reading.role in self._desk.answers.zones:
            return ""
        return self._desk.declared_zone(reading.role, day, reading.tape.starts)

    def _convert(self, reading: TapeReading) -> None:
        """Convert a tape's cells to typed rows. With no trading date, this serves only to find its problems."""
        reading.declared_zone = self._zone_of(reading, self._date)
        with self._gathering_errors():
            reading.complete_profile(self._date, self._trades.tape.profile.date_order)
            reading.convert(self._date, self._symbols, self._watch)

    def _read_small_files(self) -> None:
        self._listings: dict[str, Listing] = {}
        self._download: DownloadDays | None = None
        self._crosses: tuple[DeclaredCross, ...] = ()
        self._small_profiles: dict[Role, Profile] = {}
        for role in filter(self._opened.__contains__, (Role.CONTRACTS, Role.CROSSES)):
            with self._gathering_errors():
                if day := self._date:
                    rows = small_table(self._opened[role].table, day)
                    self._small_profiles[role] = rows.profile
                    if role is Role.CONTRACTS:
                        self._listings, self._download = read_listings(rows, day, self._symbols)
                    else:
                        self._crosses = read_crosses(rows, day, self._symbols)

    def _all_problems(self, tapes: list[TapeReading]) -> InputError:
        """Join every file's problems into one error. While the files grow, a tape's bad rows are only a doubt."""
        tolerated = [each.tape.report for each in tapes if self._watch.growing and self._date]
        errors = list(self._errors)
        for each in (each for each in tapes if each.tape.report not in tolerated):
            if stopping := [question for question in each.questions(self._date) if question.stops_reading]:
                errors.append(OpenQuestionsError(each.proposal.source.path, each.proposal.profile.role, *stopping))
        problems = [problem for error in errors for problem in error.problems]
        problems += [problem for each in self._reports if each not in tolerated for problem in each.listed_problems()]
        together = InputError(*dict.fromkeys(problems))
        if unclear := next((each for each in errors if isinstance(each, UnclearFileError)), None):
            # The error keeps its type, so that the window opens its dialog.
            unclear.problems, unclear.args = together.problems, together.args
        return unclear or together

    def _require_no_problems(self) -> date:
        error, trades = self._all_problems(list(self._tapes.values())), self._trades.tape
        if self._date is None and not isinstance(error, UnclearFileError):
            no_trade = Problem(_("has no trade: give the trading date (--date)"), trades.report.name)
            raise DateNeededError([], *error.problems or [no_trade])
        if self._date is None or error.problems:
            raise error
        if FOREIGN in trades.report.set_aside and not any(len(each.tape.rows) for each in self._tapes.values()):
            names = ", ".join(trades.distinct("symbol")[:5]).replace(PARTS, " ")
            cause = _("has none of our instruments, only others such as {names}: write symbols like BAXH12")
            raise InputError(Problem(cause.format(names=names), trades.report.name))
        return self._date

    def _facts(self, role: Role, day: date) -> FileFacts:
        if reading := self._tapes.get(role):
            facts, others = reading.facts(day, self._symbols), self._continuations.get(role)
            times_in = partial(reading.times_in, day, self._desk.roots)
            beyond = others.beyond(reading.tape.rows["time"], day, times_in) if others else None
            return replace(facts, findings=(*facts.findings, beyond)) if beyond else facts
        report, days = self._opened[role].table.report, self._download or {}
        previous_days = days if role is Role.CONTRACTS else {}
        return FileFacts(role=role, name=Path(report.name).name, rows=report.rows_read, previous_days=previous_days)

    def _profiles(self, role: Role) -> Iterator[FileProfile]:
        final = self._tapes[role].tape.profile if role in self._tapes else self._small_profiles[role]
        for each in self._opened[role].proposals:
            own = {name: getattr(each.profile, name) for name in ("encoding", "header_row", "headings", "named_symbol")}
            yield FileProfile(Path(each.source.name).name, replace(final, **own), each.declared, each.source.path)


@contextmanager
def _in_background(read: Callable[[], T], watch: Watch) -> Iterator[Callable[[], T]]:
    """Start `read` in another thread, and yield a function that waits for its result."""
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read)
        try:
            yield reading.result
        finally:
            watch.cancelled |= not reading.done()  # After a refusal or Ctrl+C, nobody wants the rest.
