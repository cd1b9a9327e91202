"""The console holds what an official works with: the record, the rulebooks, the clock and the official's name."""

import re
import shutil
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from mxconsole import paths
from mxconsole.desk.controls.names import mixes_alphabets
from mxconsole.desk.controls.storable import storable
from mxconsole.desk.entries.setup_items import Section, latest_setup_entry
from mxconsole.desk.setup.current import Setup
from mxconsole.desk.venues import latest_entry, other_venue_text, recorded_venue
from mxconsole.errors import InputError, RecordError, unwritable
from mxconsole.files.settings import read_store, update_store
from mxconsole.language import _
from mxconsole.market.spellings import folded, parse_instant
from mxconsole.market.times import Clock, clock_from, instant_of, system_clock, trading_date_of
from mxconsole.market.venue import BOURSE, Venue, set_venue, venue
from mxconsole.record.entries import Draft, Entry, Search
from mxconsole.record.signatures import Signer
from mxconsole.record.store import Record

if TYPE_CHECKING:
    from mxconsole.files.propose.answers import Answers
    from mxconsole.rulebook.loading import Library
    from mxconsole.rulebook.rules import Rules

SAMPLE_DATE = date(2012, 2, 27)
SAMPLE_TODAY_DATE = date(2026, 12, 7)
# The practice clock starts just after a sample day's last close, so that its deadlines are live.
PRACTICE_STARTS = {SAMPLE_DATE: time(16, 16), SAMPLE_TODAY_DATE: time(16, 31)}
# These fillers, joiners and variation selectors are invisible in print.
_BLANKS = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]"
)


def settings() -> dict[str, Any]:
    return read_store(paths.settings_file())


def remember(**changes: Any) -> None:
    update_store(paths.settings_file(), changes)


def clear_practice_record() -> None:
    folder = paths.practice_record().parent
    try:
        if folder.exists():
            shutil.rmtree(folder)
    except OSError as error:
        raise unwritable(folder, error) from None


def written_criteria(text: str) -> str:
    if not text.strip():
        raise InputError(_("Write the criteria: nothing is saved without them."), field="criteria")
    return text.strip()


def _latest_rules(record: Record) -> "Rules | None":
    from mxconsole.desk.entries.evidence import rules_of

    return rules_of(record, entry).with_all_corrections() if (entry := latest_entry(record)) else None


@dataclass
class Console:
    record: Record = field(default_factory=lambda: Record(paths.default_record()))
    official: str = ""
    edition: str = ""
    rulebook: Path | None = None
    # For each role of file, this is the zone of times that state none. It overrides the zone in the record.
    zones: dict[str, ZoneInfo] = field(default_factory=dict)
    # The profiles in this file take precedence over those that the desk has kept.
    profile: Path | None = None
    clock: Clock = system_clock
    # `key` belongs to whoever is signed in. A command signs in with the passphrases that `ask_passphrase` returns.
    key: Signer | None = None
    ask_passphrase: Callable[..., Sequence[str]] | None = None
    remembers: bool = True
    practice_clocks: dict[date, Clock] = field(default_factory=dict)
    # If this is set and no rules are chosen, the console takes its record's venue, even if no rulebook for that venue
    # is installed.
    takes_venue_from_record: bool = False
    # When that venue has no rulebook installed, the latest rulebook in the record is used.
    recorded_rules: "Rules | None" = None
    # A record of another venue is set aside, and is neither read nor written. The notice tells the user so.
    record_set_aside: Record | None = None
    venue_notice: str = ""
    # Practice starts from the editions, dates and answers of this record.
    real_record: Record | None = None
    counts_earlier_files: bool = True
    # The id of the last entry saved here distinguishes this console's changes from a colleague's.
    last_saved: int = 0

    @staticmethod
    def on(record: Path | None, **choices: Any) -> "Console":
        return Console(Record(record or paths.default_record()), **choices)

    @staticmethod
    def practice(official: str = "", real_record: Record | None = None) -> "Console":
        record, clocks = Record(paths.practice_record()), {}
        for day, clock_time in PRACTICE_STARTS.items():
            start = instant_of(datetime.combine(day, clock_time, BOURSE.zone))
            # The clock resumes from the sample day's last entry, so that it never goes back.
            with suppress(InputError):
                for entry in record.find(Search(day, day), limit=1, newest_first=True):
                    start = max(start, parse_instant(entry.recorded_at))
            clocks[day] = clock_from(start)
        real_record = real_record or Record(paths.default_record())
        return Console(record, official, clock=clocks[SAMPLE_DATE], practice_clocks=clocks, real_record=real_record)

    @property
    def is_practice(self) -> bool:
        return bool(self.practice_clocks)

    def use_clock_for(self, day: date) -> None:
        """During practice, switch to a sample day's own clock, or to the real clock for any other day."""
        if self.is_practice:
            self.clock = self.practice_clocks.get(day, system_clock)

    @property
    def today(self) -> date:
        return trading_date_of(self.clock())

    @property
    def desk_record(self) -> Record:
        """Return the record that holds the desk's set-up, even if it was set aside: the set-up belongs to no venue."""
        return self.record_set_aside or self.record

    @cached_property
    def setup(self) -> Setup:
        """Return the desk's editions, dates and answers, as they were at the last `catch_up`."""
        return self._read_setup()

    def _read_setup(self) -> Setup:
        if not self.real_record:
            return Setup(self.desk_record, paths.data_folder() if self.counts_earlier_files else None)
        real = None
        with suppress(RecordError):  # Practice works without a real record.
            real = Setup(self.real_record, paths.data_folder())
        return Setup(self.desk_record, paths.practice_record().parent, real)

    def catch_up(self) -> None:
        """Take in any change that anyone has made to the desk's set-up. Rules that stay the same are not rebuilt."""
        before = self.setup
        if latest_setup_entry(self.desk_record) != before.recorded.latest:
            self.setup = self._read_setup()
            if self.setup.state_of_rules != before.state_of_rules:
                self.reload_rulebooks()

    def without_conflicting_files(self) -> "Console":
        """Return a console that ignores the user's earlier files if they conflict with the record.

        It serves for an entry that cannot wait until the user has resolved the conflict.
        """
        return replace(self, counts_earlier_files=False) if self.setup.rule_conflicts else self

    @cached_property
    def library(self) -> "Library":
        from mxconsole.procedures.settlement.steps.catalogue import EDITION
        from mxconsole.rulebook.loading import Library

        return Library(EDITION, self.setup.editions.values(), self.setup.additions)

    @cached_property
    def _own_rules(self) -> "Rules | None":
        from mxconsole.rulebook.edition_file import read_edition_file

        return self.library.build(read_edition_file(self.rulebook)) if self.rulebook else None

    def reload_rulebooks(self) -> None:
        for name in ("library", "_own_rules"):
            vars(self).pop(name, None)
        if not venue().is_the_bourse:  # Another venue's hours and holidays come from its rulebook.
            self.enter_venue()

    @property
    def picks_by_date(self) -> bool:
        """Tell whether each date picks its own edition from the library."""
        return not (self.edition or self.rulebook or self.recorded_rules)

    def rules_on(self, day: date) -> "Rules":
        own = self._own_rules
        if own and self.edition not in ("", own.name):
            raise InputError(_("Give an edition or a rulebook file, not both."))
        if own or self.edition:
            return own or self.library.named(self.edition)
        return self.recorded_rules or self.library.in_force_on(day)

    def enter_venue(self) -> None:
        """Make this console's venue the current one, and set aside a record that belongs to another venue.

        The venue is that of the chosen rules. Failing that, it is that of an installed rulebook that suits the record,
        or else the Bourse.
        """
        record, held = self.desk_record, None
        with suppress(InputError):  # The error is raised again when the record is read or written.
            held = recorded_venue(record)
        wanted = self._venue_of_the_rules(held)
        needs_its_rules = wanted is None and held and self.takes_venue_from_record and not held.is_the_bourse
        self.recorded_rules = _latest_rules(record) if needs_its_rules else None
        wanted = self.recorded_rules.venue if self.recorded_rules else wanted
        set_venue(wanted := wanted or BOURSE)
        if held and not held.is_same_exchange(wanted):
            # No file is ever made under this name, since the gate refuses every save.
            self.record = Record(record.path.with_name(record.path.name + ".unused"))
            self.record_set_aside, self.venue_notice = record, other_venue_text(record, held, wanted)
        else:
            self.record, self.record_set_aside, self.venue_notice = record, None, ""

    def enter_venue_of_record(self) -> None:
        """Prepare for work on the record alone, which needs no rulebook and refuses that of another venue."""
        self.takes_venue_from_record = True
        self.enter_venue()
        if self.venue_notice:
            raise InputError(self.venue_notice)

    def _venue_of_the_rules(self, held: Venue | None) -> Venue | None:
        with suppress(InputError):  # The error is raised again when the rules are asked for.
            if self.rulebook or self.edition:
                return self.rules_on(date.max).venue
            may_be_another = not self.is_practice and held is not BOURSE
            if may_be_another and any("venue" in file.tree for file in self.setup.editions.values()):
                return self.library.installed_venue(held)
        return held if self.rulebook or self.edition else None

    def answers(self) -> "Answers":
        """Return the desk's answers about its files, with the zones and profiles given to this console."""
        from mxconsole.files.propose.answers import profiles_in

        zones = {str(role): zone.key for role, zone in self.zones.items()}
        zones |= {"quotes": zones["orders"]} if "orders" in zones else {}
        named = profiles_in(self.profile) if self.profile else ()
        return replace(self.setup.answers, named=named, zones=zones)

    def state_of_answers(self) -> object:
        """Return a value that changes whenever an answer does, so that an open day is then read again."""
        from mxconsole.files.source.base import file_state

        latest = 0
        with suppress(InputError):  # The error is raised again when the answers are asked for.
            latest = self.setup.recorded.latest_id(Section.PROFILE, Section.UNREAD)
        return latest, file_state(self.profile) if self.profile else ()

    def absence_notice(self) -> str:
        """Return a warning if a record that this user has seen is gone, since the desk's own rules are gone with it."""
        if self.desk_record.head()[0]:
            return ""
        from mxconsole.desk.controls.losses import loss_text

        loss = loss_text(self.desk_record)
        return loss and " ".join([_("The desk's own editions and dates, if it has any, are not applied."), loss])

    def edition_notice(self, rules: "Rules", day: date) -> str:
        known_through = rules.edition.known_through
        if self.edition or known_through is None or day <= known_through:
            return ""
        return _(
            "The {edition} edition is applied. The Bourse has amended its rules since, and that text is not included. "
            "To add a newer edition, use the Rulebook screen or “mxconsole rulebook new”."
        ).format(edition=rules.name)

    @property
    def official_name(self) -> str:
        """Return the official's name without invisible characters, which would let one name pass for two."""
        typed = unicodedata.normalize("NFC", self.official)
        return " ".join("".join(c for c in typed if unicodedata.category(c) != "Cf" and not _BLANKS.match(c)).split())

    def signing_name(self) -> str:
        if not any(map(str.isalnum, name := self.official_name)):
            raise InputError(_("Give the official's name: nothing is saved without it."), field="official")
        if mixes_alphabets(name):
            raise InputError(_("Write the name in one alphabet: it could pass for another's."), field="official")
        return storable(name, "official")

    def sign_in(self, passphrase: str) -> None:
        from mxconsole.desk.controls.memory import remembered_controls

        # A record that has lost its officials gets them back by an incident, which one of them must sign.
        keys, before = self.record.roster().keys, remembered_controls(self.record)
        if not keys and before:
            keys = {folded(name): (name, key) for name, key in before.keys.items()}
        self._open_key(self.enrolled_key(keys), [passphrase])

    def _open_key(self, public_key: str, passphrases: Sequence[str]) -> None:
        from mxconsole.desk.controls.keys import opened_key

        self.key = opened_key(paths.keys_folder(), public_key, passphrases)

    def enrolled_key(self, keys: Mapping[str, tuple[str, str]]) -> str:
        """Return this official's public key. `keys` maps each folded name to the name and its key."""
        if folded(name := self.signing_name()) not in keys:
            raise InputError(_("{official} is not enrolled in this record.").format(official=name), field="official")
        return keys[folded(name)][1]

    def signer(self, keys: Mapping[str, tuple[str, str]]) -> Signer | None:
        """Return whoever is signed in. A command first signs its official in, if the record has keys."""
        if keys and self.ask_passphrase:
            public_key = self.enrolled_key(keys)
            if self.key is None or self.key.public_key != public_key:
                self._open_key(public_key, self.ask_passphrase())
        return self.key

    def log(
        self, drafts: Sequence[Draft], seen: tuple[date, int] | None = None, *, signer: Signer | None = None
    ) -> list[Entry]:
        """Save entries through the gate, which is imported only when something is saved."""
        from mxconsole.desk.controls.gate import save

        entries = save(self, drafts, seen, signer)
        self.last_saved = entries[-1].id if entries else self.last_saved
        with suppress(InputError):  # The save has succeeded, and the next reading will report the error.
            self.catch_up()
        return entries
