"""Gathers everything that is outstanding, with today's closes. It writes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from mxconsole.desk.cancellation.cases import CaseBook, CaseFile
from mxconsole.desk.console import Console
from mxconsole.desk.routine.places import day_files_of
from mxconsole.desk.today.catalogue import SOURCES
from mxconsole.desk.today.closes import Close, closes_of
from mxconsole.desk.today.day_state import DayState, OpenFiles
from mxconsole.desk.today.habits import Habits
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook, dates_to_look_at, recent_dates
from mxconsole.errors import RecordError
from mxconsole.files.source.base import file_state
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant, day_bounds


@dataclass(frozen=True, kw_only=True)
class Agenda:
    today: date
    now: Instant
    items: tuple[Item, ...]
    closes: tuple[Close, ...]

    @property
    def due(self) -> list[Item]:
        return [item for item in self.items if item.is_due]

    @property
    def notes(self) -> list[Item]:
        return [item for item in self.items if item.kind is ItemKind.NOTE]

    def changes_by(self, later: Instant) -> bool:
        """Tell whether a close or a deadline passes between the making of this agenda and a later time."""
        moments = [close.time for close in self.closes] + [item.deadline for item in self.items if item.deadline]
        return any(self.now < moment <= later for moment in moments)


def agenda_of(
    console: Console,
    open_files: OpenFiles | None = None,
    cases: Sequence[CaseFile] | None = None,
    as_on: date | None = None,
) -> Agenda:
    """Gather what is outstanding now or, if `as_on` is another trading date, at the start of that date."""
    record, habits = console.record, Habits(console.record)
    today = as_on or console.today
    now = console.clock() if today == console.today else day_bounds(today)[0]
    if cases is None:
        cases = list(CaseBook(console).refresh().files.values())
    left_open, changed = dates_to_look_at(record, habits)
    dates = left_open.union(changed, recent_dates(console.rules_on(today), today))
    days = {day: DayState(record, day) for day in dates if not (open_files and day == open_files.date)}
    if open_files:
        days[open_files.date] = DayState(record, open_files.date, open_files)
    outlook = Outlook(console=console, today=today, now=now, habits=habits, days=[*days.values()], cases=cases)
    items = [item for source in SOURCES.values() for item in sorted(source.find(outlook), key=_urgency)]
    return Agenda(
        today=today, now=now, items=tuple(items), closes=tuple(closes_of(outlook.rules, days[today], outlook.products))
    )


def _urgency(item: Item) -> tuple[int, date]:
    """Order the items of one kind by nearest deadline, and then by oldest date, on which the later ones build."""
    return item.deadline or 0, item.date


def items_of_a_day(console: Console, day: DayState, habits: Habits, today: date) -> list[Item]:
    outlook = Outlook(console=console, today=today, now=console.clock(), habits=habits, days=[day])
    return [item for source in SOURCES.values() if source.is_per_day for item in source.find(outlook)]


def open_dates(console: Console, other_than: date) -> tuple[date, ...]:
    """Return the dates that may still have something outstanding. Only those that have changed are looked at again."""
    habits = Habits(console.record)
    left_open, changed = dates_to_look_at(console.record, habits)
    still_open = {day for day in changed - {other_than} if _is_open(console, day, habits)}
    return tuple(sorted(left_open - changed - {other_than} | still_open))


def _is_open(console: Console, day: date, habits: Habits) -> bool:
    try:
        # Today is never taken as finished, since its products may not have closed yet.
        return day == console.today or bool(
            items_of_a_day(console, DayState(console.record, day), habits, console.today)
        )
    except RecordError:  # Damage to another date must neither hold up this save nor be forgotten.
        return True


def files_of_item(console: Console, item: Item) -> Path | None:
    """Find an item's files: where they were at the last save from them, or else in the desk's usual place."""
    root = min(instrument(item.target).roots) if isinstance(item.target, str) else item.keys[0]
    places = DayState(console.record, item.date).path_of(root), day_files_of(console.record, item.date)
    return next((path for path in places if path and file_state(path)), None)
