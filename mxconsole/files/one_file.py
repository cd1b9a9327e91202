"""Reads one file in one pass: opens it by its proposal, completes the profile from its values, and converts it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.convert.contract_files import file_of_each_symbol
from mxconsole.files.convert.orders import OrderTape
from mxconsole.files.convert.rows import Rows
from mxconsole.files.convert.symbols import Roots, Symbols
from mxconsole.files.convert.tape import ReadAgainError
from mxconsole.files.convert.times import with_seconds
from mxconsole.files.convert.trades import TradeTape
from mxconsole.files.formats.catalogue import format_of, open_table
from mxconsole.files.formats.parts import joined
from mxconsole.files.formats.quotes import as_orders
from mxconsole.files.formats.report import LEFT_OUT
from mxconsole.files.formats.table import Table
from mxconsole.files.layouts import ORDERS, QUOTES, TRADES, Layout
from mxconsole.files.propose.feeds import FeedConventions
from mxconsole.files.propose.header import Proposal
from mxconsole.files.propose.preview import FilePreview
from mxconsole.files.propose.questions import OpenQuestionsError, Question, Topic
from mxconsole.files.propose.roles import TAPES, Roles
from mxconsole.files.propose.trading_date import likeliest_date
from mxconsole.files.propose.values import open_questions, require_trades_or_orders, with_codes, with_spellings
from mxconsole.files.source.base import Watch, is_a_part
from mxconsole.market.events import FileFacts, Finding, Role
from mxconsole.market.spellings import DateOrder, carries_a_zone, lacks_seconds


@dataclass
class OpenTable:
    """Holds a role's opened table, with the proposal for each of its files."""

    proposals: list[Proposal]
    table: Table

    @staticmethod
    def of(proposals: list[Proposal], watch: Watch) -> "OpenTable":
        first, *others = (open_table(each.source, each.readable_profile(), watch) for each in proposals)
        table = joined([first, *others], not is_a_part(proposals[0].source.path)) if others else first
        return OpenTable(proposals, as_orders(table) if table.layout is QUOTES else table)


def proposals_for(role: Role, roles: Roles, watch: Watch) -> list[Proposal]:
    """Propose how each of a role's files is read. While files grow, an empty one is waited for."""
    parts = roles.tables[role]
    begun = [each for each in parts if each.source.size or not watch.growing] or parts * (role is Role.TRADES)
    propose = FilePreview.feed_proposal if roles.has_a_feed and role in TAPES else FilePreview.proposal
    return [propose(each, parts[0].layout_for(role)) for each in begun]


def open_role(role: Role, roles: Roles, watch: Watch) -> dict[Role, OpenTable]:
    """Open a role's files. One reading of a log gives both tapes."""
    proposals, first = proposals_for(role, roles, watch), roles.tables[role][0]
    if first.is_a_log and roles.has_a_feed and role is Role.TRADES:
        tables = format_of(first.source).tables(first.source, proposals[0].profile, watch)
        return {Role(each.layout.name): OpenTable([first.proposal(each.layout)], each) for each in tables}
    return {role: OpenTable.of(proposals, watch)} if proposals else {}


def small_table(table: Table, known_day: date | None) -> Rows:
    rows = Rows(table)
    rows.profile = with_spellings(table.profile, rows.distinct, known_day)
    return rows


class TapeReading:
    """Reads one tape of trades or of orders, from its proposal to its typed rows and findings.

    `is_a_feed` says that the file's rows are the events of orders, with the trades among them.
    """

    def __init__(self, opened: OpenTable, is_a_feed: bool) -> None:
        self.proposal, self._is_a_feed, table = opened.proposals[0], is_a_feed, opened.table
        self.tape = TradeTape(table) if table.layout is TRADES else OrderTape(table)
        self.role = Role(table.layout.name)
        # An official has declared this zone in the record for this very file.
        self.declared_zone = ""
        self._conventions: FeedConventions | None = None
        self._file_by_symbol: dict[str, str] = {}

    def complete_profile(self, day: date | None, usual_order: DateOrder | None = None) -> None:
        """Add to the profile what only the file's values can show.

        `usual_order` is the order of day and month to use if the file's own dates prove none.
        """
        profile = with_spellings(with_codes(self.proposal, self.tape, self._is_a_feed), self.tape.distinct, day)
        zone, order = self.declared_zone or profile.zone, profile.date_order or usual_order
        profile = replace(profile, zone=zone, date_order=order)
        self.tape.profile = self._conventions.added_to(profile) if self._conventions else profile

    def convert(self, day: date | None, symbols: Symbols, watch: Watch) -> None:
        tape = self.tape
        if "action" in tape.table.fields and not tape.has_actions and tape.distinct("action"):
            unused = (*tape.report.unused_columns, self.proposal.profile.used["action"])
            tape.report.unused_columns = list(dict.fromkeys(unused))
        if tape.report.is_by_contract:
            self._file_by_symbol = file_of_each_symbol(tape.report, symbols)
        if isinstance(tape, TradeTape):
            tape.convert(day, symbols, watch)
            if self._is_a_feed and not watch.growing:
                require_trades_or_orders(self.proposal, tape.profile)
        elif (rows := tape.typed_rows(day, symbols, watch)) is not None and len(rows):
            if self._conventions and self._conventions.may_change_with(rows):
                raise ReadAgainError
            if tape.has_actions and self._conventions is None:
                self._conventions = FeedConventions(replace(self.proposal, profile=tape.profile), rows)
                tape.profile = self._conventions.added_to(tape.profile)
            tape.take(rows)

    def times_in(self, day: date, roots: Roots, preview: FilePreview) -> pl.Series:
        """Read the times of another file as this one's are read."""
        other = TapeReading(OpenTable.of([preview.proposal(self.tape.profile.layout)], Watch()), self._is_a_feed)
        other.declared_zone = self.declared_zone
        other.complete_profile(day)
        other.convert(day, Symbols(day, roots), Watch())
        return other.tape.rows["time"]

    def questions(self, day: date | None) -> list[Question]:
        return list(open_questions(self.proposal, self.tape, day))

    def facts(self, day: date, symbols: Symbols) -> FileFacts:
        tape, minutes = self.tape, self.tape.minutes
        has_its_own_zone = tape.profile.zone_in_heading("time") or all(
            map(carries_a_zone, map(with_seconds, minutes.values()))
        )
        times = tape.rows["time"] if len(tape.rows) else pl.Series(sorted(minutes))
        return FileFacts(
            role=self.role,
            name=Path(tape.report.name).name,
            rows=tape.report.rows_read,
            rows_kept=len(tape.rows),
            first=times[0] if len(times) else None,
            last=times[-1] if len(times) else None,
            starts=tape.starts,
            zone="" if has_its_own_zone else tape.profile.zone_of("time").key,
            has_types="type" in tape.table.fields,
            has_quotes_only=tape.profile.layout is QUOTES,
            file_by_symbol=self._file_by_symbol,
            findings=tuple(self._findings(day, symbols, list(minutes.values()))),
        )

    def _findings(self, day: date, symbols: Symbols, minutes: list[str]) -> Iterator[Finding]:
        tape = self.tape
        yield from (question.finding() for question in self.questions(day) if not question.stops_reading)
        for finding in tape.report.findings():
            if "" in finding.symbols or not finding.symbols:
                yield replace(finding, symbols=())
            elif ours := tuple(_of_our_market(finding.symbols, symbols)):
                yield replace(finding, symbols=ours)
        if isinstance(tape, TradeTape):
            yield from tape.findings(day)
        if len(tape.rows) and all(map(lacks_seconds, map(with_seconds, minutes))):
            yield tape.report.finding("no_seconds")
        if tape.unordered_ties:
            yield replace(tape.report.finding("newest_first"), symbols=tape.unordered_ties)


def _of_our_market(texts: Iterable[str], symbols: Symbols) -> Iterator[str]:
    for text in texts:
        with suppress(InputError):
            yield symbols.instrument(text).symbol


@dataclass(frozen=True)
class Examination:
    """Holds the questions that a whole reading of one file leaves open."""

    proposal: Proposal
    questions: list[Question]
    leaves_rows_out: bool = False


def examine(preview: FilePreview, layout: Layout, day: date | None, roots: Roots) -> Examination:
    """Read one file by itself to find its open questions. A feed is read both as trades and as orders."""
    if layout not in (TRADES, ORDERS):
        return Examination(preview.proposal(layout), list(preview.proposal(layout).questions))
    is_a_feed = preview.is_a_feed and bool(preview.fitting(TRADES))
    questions: dict[tuple[Topic, str], Question] = {}
    leaves_rows_out = False
    for each in (TRADES, ORDERS) if is_a_feed else (layout,):
        try:
            proposal = preview.feed_proposal(each) if is_a_feed else preview.proposal(each)
            reading = TapeReading(OpenTable.of([proposal], Watch()), is_a_feed)
            reading.complete_profile(day)
            day = day or likeliest_date(reading.tape) or date.today()  # noqa: DTZ011
            reading.convert(day, Symbols(day, roots), Watch())
            found, leaves_rows_out = reading.questions(day), LEFT_OUT in reading.tape.report.set_aside
            if types := sorted(reading.tape.report.unknown_types):
                found.append(Question(Topic.CODE, reading.tape.report.name, "type", dict.fromkeys(types, 0)))
        except OpenQuestionsError as error:
            found = list(error.questions)
        for question in found:
            earlier = questions.get((question.topic, question.heading), question).values
            questions[question.topic, question.heading] = replace(question, values={**earlier, **question.values})
    return Examination(preview.proposal(layout), list(questions.values()), leaves_rows_out)
