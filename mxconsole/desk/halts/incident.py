"""Gathers from the record what happened on a trading date that had a halt or a cancellation case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import NamedTuple

from mxconsole.desk.cancellation.cases import CaseBook, CaseFile
from mxconsole.desk.console import Console
from mxconsole.desk.entries.catalogue import act_of
from mxconsole.desk.entries.on_notices import NoticesSent
from mxconsole.desk.halts.files import HaltFile, halt_files
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext, with_colon
from mxconsole.market.halts import Halt
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.model import Judgement
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count, label


class JudgedCase(NamedTuple):
    file: CaseFile
    judgements: tuple[Judgement, ...]

    def outcome_of(self, judged: Judgement) -> str:
        """Return a trade's outcome, which is pending until its case is decided."""
        return "pending" if self.file.is_open or judged.ruling is None else judged.ruling.outcome


class Happening(NamedTuple):
    """Holds one event of the time line. An official's act has the `entries` saved with it, and a market event none."""

    time: Instant
    text: str
    entries: Sequence[Entry] = ()


@dataclass(frozen=True, kw_only=True)
class Incident:
    record: Record
    day: date
    entries: Sequence[Entry]
    halt_files: Sequence[HaltFile]
    cases: Sequence[JudgedCase]

    @property
    def halts(self) -> list[Halt]:
        return [file.halt for file in self.halt_files if not file.is_withdrawn]

    @property
    def roots(self) -> set[str]:
        """Return the products that were halted, or that have a trade in a case."""
        symbols = {judged.trade.symbol for case in self.cases for judged in case.judgements}
        traded = {root for symbol in symbols for root in instrument(symbol).roots}
        return traded.union(*(halt.roots for halt in self.halts))

    def matter_of(self, entry_id: int | None) -> str:
        """Name the halt or the case that an entry belongs to, if any."""
        for file in self.halt_files:
            if any(entry.id == entry_id for entry in file.entries):
                return _("Halt {id}").format(id=file.id)
        return f"{_('Case')} {number}" if (number := self._case_number(entry_id)) else ""

    def _case_number(self, entry_id: int | None) -> str:
        return next((file.number for file, _judged in self.cases if any(e.id == entry_id for e in file.entries)), "")

    def time_line(self) -> list[Happening]:
        return sorted([*self._in_the_market(), *self._at_the_desk()], key=lambda each: each.time)

    def _in_the_market(self) -> Iterator[Happening]:
        for halt in self.halts:
            for time, text in (
                (halt.start, _("Trading is halted")),
                (halt.pre_opening, _("The pre-opening starts")),
                (halt.resumption, _("Trading resumes")),
            ):
                if time is not None:
                    yield Happening(time, with_colon(text, some_of(list(halt.roots))))
        for file, judgements in self.cases:
            times = [judged.trade.time for judged in judgements]
            if len(times) == 1:
                yield Happening(times[0], _("The trade of case {number}").format(number=file.number))
            else:
                yield Happening(min(times), _("First trade of case {number}").format(number=file.number))
                yield Happening(max(times), _("Last trade of case {number}").format(number=file.number))

    def _at_the_desk(self) -> Iterator[Happening]:
        def save_of(entry: Entry) -> tuple[str, ...]:
            return entry.kind, entry.recorded_at, entry.official, self.matter_of(entry.id)

        for _save, run in groupby(self.entries, save_of):
            own = list(run)
            yield Happening(parse_instant(own[0].recorded_at), with_colon(label(own[0].kind), self._subject(own)), own)

    def _subject(self, entries: Sequence[Entry]) -> str:
        first = entries[0]
        if number := self._case_number(first.id):
            return number
        if first.kind == NoticesSent.kind:
            sent = sum(len(NoticesSent.read(entry).notices) for entry in entries)
            notices = ngettext("{count} notice", "{count} notices", sent).format(count=count(sent))
            return ", ".join([*dict.fromkeys(self.matter_of(entry.refers_to) for entry in entries), notices])
        if len(entries) == 1:
            return act_of(first).describe().subject
        return some_of(list(dict.fromkeys(entry.product or act_of(entry).describe().subject for entry in entries)))


def incident_of(console: Console, day: date) -> Incident:
    record, now = console.record, console.clock()
    files = CaseBook(console).refresh().of_day(day)
    halts = halt_files(record, day)
    if not halts and not files:
        raise InputError(_("The record has no halt and no cancellation case on {day}.").format(day=day))
    return Incident(
        record=record,
        day=day,
        entries=record.find(Search(day, day)),
        halt_files=halts,
        cases=[JudgedCase(file, tuple(file.judgements(now))) for file in files],
    )
