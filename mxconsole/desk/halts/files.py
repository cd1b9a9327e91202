"""Reads the record's halts, each with the entries that declared, updated or withdrew it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto

from mxconsole.desk.entries.on_halts import HALT_KINDS, HaltUpdated, HaltWithdrawn
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext, with_colon
from mxconsole.market.halts import Halt
from mxconsole.market.times import Instant, clock_text, date_of, day_bounds, iso
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record
from mxconsole.wording.sentences import moment

_ROOTS_IN_A_HEADLINE = 2


class HaltState(StrEnum):
    ANNOUNCED = auto()
    HALTED = auto()
    PRE_OPENING = auto()
    RESUMED = auto()
    WITHDRAWN = auto()


@dataclass(frozen=True)
class HaltFile:
    """Holds one halt's entries. `versions` has the halt as each of them stated it."""

    entries: tuple[Entry, ...]
    versions: tuple[Halt, ...]

    @property
    def id(self) -> int:
        return self.entries[0].id

    @property
    def day(self) -> date:
        return date.fromisoformat(self.entries[0].trading_date)

    @property
    def halt(self) -> Halt:
        return self.versions[-1]

    @property
    def is_withdrawn(self) -> bool:
        return self.entries[-1].kind == HaltWithdrawn.kind

    @property
    def awaits_resumption(self) -> bool:
        return self.halt.resumption is None and not self.is_withdrawn

    def counts_on(self, day: date) -> bool:
        """Tell whether it is of that trading date, or of an earlier one with a resumption that reaches into it."""
        return self.day == day or (self.day < day and day_bounds(day)[0] < self.halt.end)

    def state(self, now: Instant) -> HaltState:
        halt = self.halt
        if self.is_withdrawn:
            return HaltState.WITHDRAWN
        if now < halt.start:
            return HaltState.ANNOUNCED
        if halt.resumption is not None and halt.resumption <= now:
            return HaltState.RESUMED
        return HaltState.HALTED if halt.pre_opening is None or now < halt.pre_opening else HaltState.PRE_OPENING

    def headline(self, now: Instant) -> str:
        """Say in a few words what is halted or, at any other time, when the halt is."""
        halt, products = self.halt, ", ".join(self.halt.roots)
        if (size := len(halt.roots)) > _ROOTS_IN_A_HEADLINE:
            products = ngettext("{count} product", "{count} products", size).format(count=size)
        match self.state(now):
            case HaltState.HALTED:
                return _("Halt: {products}").format(products=products)
            case HaltState.PRE_OPENING:
                return with_colon(_("Pre-opening"), products)
        times = (clock_text(time)[:5] for time in (halt.start, halt.resumption) if time is not None)
        return f"{_('Halt')} {'–'.join(times)}"

    def is_in_force(self, now: Instant) -> bool:
        return self.state(now) in (HaltState.HALTED, HaltState.PRE_OPENING)

    def as_row(self, now: Instant) -> Json:
        halt = self.halt
        times = {"start": halt.start, "pre_opening": halt.pre_opening, "resumption": halt.resumption}
        return {
            "halt": self.id,
            "date": self.day,
            "state": self.state(now),
            "products": ", ".join(halt.roots),
            **{name: None if time is None else iso(time) for name, time in times.items()},
            "cause": halt.cause,
        }


def time_text(instant: Instant | None, day: date) -> str:
    """Write a clock time, with its date if that is not the trading date."""
    if instant is None:
        return ""
    return clock_text(instant) if date_of(instant) == day else moment(iso(instant))


def halt_files(record: Record, day: date | None = None) -> list[HaltFile]:
    """Return the halts that count on one trading date, or all of them, in the order in which they were declared."""
    by_halt: dict[int, list[Entry]] = defaultdict(list)
    for entry in record.find(Search(kinds=HALT_KINDS)):
        by_halt[entry.refers_to or entry.id].append(entry)
    files = [HaltFile(tuple(own), tuple(HaltUpdated.read(entry).halt for entry in own)) for own in by_halt.values()]
    return [file for file in files if day is None or file.counts_on(day)]


def halt_numbered(record: Record, halt_id: int) -> HaltFile:
    file = next((each for each in halt_files(record) if each.id == halt_id), None)
    if file is None:
        raise InputError(_("The record has no halt {id}.").format(id=halt_id))
    return file
