"""Finds the answers about the files that two officials have approved, and reads a day under those alone."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from mxconsole.desk.controls.names import look_alike
from mxconsole.desk.entries.evidence import load
from mxconsole.desk.entries.on_file_answers import AnswersEndorsed
from mxconsole.errors import InputError, RecordError
from mxconsole.files.day import LoadedDay, load_day
from mxconsole.files.layouts import Layout
from mxconsole.files.profile import Profile
from mxconsole.files.propose.answers import Answers
from mxconsole.files.propose.preview import LAYOUTS_OF, undated_names
from mxconsole.files.propose.roles import tables_in
from mxconsole.files.source.base import Watch
from mxconsole.files.source.folder import DayFiles
from mxconsole.market.day import TradingDay
from mxconsole.market.events import SourceFile
from mxconsole.record.entries import Entry, Search, canonical
from mxconsole.record.store import Record


class Comparison(NamedTuple):
    """Says how the answers in use differ from the approved ones, and who has approved that change so far.

    `day` is what the files give under the approved answers. It is None if they cannot be read that way.
    """

    change: AnswersEndorsed
    endorsers: tuple[str, ...]
    day: TradingDay | None


@lru_cache(maxsize=2)
def _approved_in(entries: tuple[Entry, ...]) -> tuple[Answers, dict[str, str]]:
    """Return the approved answers and, for each change that still waits, the one official who has approved it."""
    approved, first_endorsers = Answers(), dict[str, str]()
    for entry in entries:
        act = AnswersEndorsed.read(entry)
        key = canonical(act.change)
        if not look_alike(first_endorsers.setdefault(key, entry.official), entry.official):
            del first_endorsers[key]
            # Of two profiles for one header, the first is used.
            kept = (*(load(Profile, each) for each in act.profiles), *approved.kept)
            approved = Answers(kept=kept, unread=approved.unread.difference(act.read_again).union(act.unread))
    return approved, first_endorsers


@dataclass
class _Applied:
    """Holds what a set of answers says about one day's files."""

    # The profiles are keyed by role and header.
    declared: dict[tuple[str, tuple[str, ...]], Profile] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)
    # Each pair is a file's name and a role for which the file has the columns.
    fits: set[tuple[str, str]] = field(default_factory=set)


def _applied(answers: Answers, files: DayFiles, layouts: Collection[Layout]) -> _Applied:
    """Apply the answers to every file, read or not, since an answer can also give a file its role or take it away."""
    found = _Applied()
    for table in tables_in(files.sources, answers):
        found.unread |= answers.unread.intersection(undated_names(table.source))
        for layout in layouts:
            with suppress(InputError):  # The file cannot have that role.
                proposal = table.proposal(layout)
                declared = proposal.declared
                if proposal.has_its_columns:
                    found.fits.add((table.source.name, layout.name))
                if (proposal.has_its_columns or declared.columns) and declared != _unanswered(declared):
                    found.declared[declared.role, declared.headings] = declared
    return found


def _unanswered(declared: Profile) -> Profile:
    return Profile(role=declared.role, headings=declared.headings)


def _change_between(before: _Applied, after: _Applied) -> AnswersEndorsed:
    changed = [declared for key, declared in after.declared.items() if declared != before.declared.get(key)]
    withdrawn = [_unanswered(declared) for key, declared in before.declared.items() if key not in after.declared]
    return AnswersEndorsed(
        profiles=tuple(declared.as_data() for declared in (*changed, *withdrawn)),
        unread=tuple(sorted(after.unread - before.unread)),
        read_again=tuple(sorted(before.unread - after.unread)),
    )


class _SameFiles(DayFiles):
    """Presents a day's files at the sizes of their first reading, which has hashed them already."""

    def __init__(self, loaded: LoadedDay) -> None:
        self.path, self.sources, self.continued = loaded.path, loaded.files.sources, loaded.files.continued
        self._hashed = loaded.day.sources

    def hash_only(self, wanted: Collection[Path]) -> None:
        """Do nothing, since the first reading has the hashes."""

    def hashes(self, wanted: Iterable[Path]) -> tuple[SourceFile, ...]:
        return self._hashed


class AnswersCheck:
    """Compares the answers of one reading with the approved ones. Only if they differ are the files read again."""

    def __init__(
        self,
        loaded: LoadedDay,
        completed: Callable[[TradingDay], TradingDay],
        earlier: "AnswersCheck | None",
    ) -> None:
        """Keep the first reading. `completed` adds what the rules say to a day that has just been read."""
        self._files, self._date, self._desk = _SameFiles(loaded), loaded.day.date, loaded.desk
        self._is_growing, self._completed = loaded.reading is not None, completed
        # The latest reading under the approved answers is kept, so that a followed day can resume from it.
        self._second: LoadedDay | None = None
        self._earlier_second: LoadedDay | None = earlier._second if earlier else None
        self._compared: tuple[Answers, Comparison | None] | None = None

    def was_read_by(self, answers: Answers) -> bool:
        """Tell whether the day was read under these kept answers."""
        return (self._desk.answers.kept, self._desk.answers.unread) == (answers.kept, answers.unread)

    def against(self, record: Record) -> Comparison | None:
        """Compare the answers in use with those approved in the record. Return None if they read these files alike."""
        approved, first_endorsers = _approved_in(tuple(record.find(Search(kinds=(AnswersEndorsed.kind,)))))
        if self._compared is None or self._compared[0] != approved:
            self._compared = approved, self._compare(approved)
        found = self._compared[1]
        if found and (endorser := first_endorsers.get(canonical(found.change.change))):
            return found._replace(endorsers=(endorser,))
        return found

    def _compare(self, approved: Answers) -> Comparison | None:
        # A zone that is given by option is approved as an entry of its own, so it is no part of the change.
        in_use = replace(self._desk.answers, zones={})
        if approved == in_use:
            return None
        roles = {each.role for each in (*in_use.named, *in_use.kept, *approved.kept)}
        layouts = [layout for own in LAYOUTS_OF.values() for layout in own if layout.name in roles]
        before, after = (_applied(answers, self._files, layouts) for answers in (approved, in_use))
        return None if before == after else Comparison(_change_between(before, after), (), self._read_by(approved))

    def _read_by(self, answers: Answers) -> TradingDay | None:
        earlier, self._earlier_second, self._second = self._earlier_second, None, None
        desk, watch = replace(self._desk, answers=answers), Watch(growing=self._is_growing)
        try:
            self._second = load_day(self._files, self._date, desk, watch, earlier)
        except RecordError:
            raise
        except InputError:
            return None
        return self._completed(self._second.day)
