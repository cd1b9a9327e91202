"""Puts an open day on the list of what is outstanding, and takes items off it."""

from collections.abc import Sequence

from mxconsole.desk.console import Console, written_criteria
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_the_shift import Handover, SetAside
from mxconsole.desk.settlement.saving import commit
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.alerting import DayAlerts
from mxconsole.desk.today.agenda import Agenda, items_of_a_day
from mxconsole.desk.today.catalogue import SOURCES
from mxconsole.desk.today.day_state import DayState, OpenFiles
from mxconsole.desk.today.habits import Habits
from mxconsole.desk.today.items import Item
from mxconsole.desk.today.reviewing import review_of, with_review
from mxconsole.desk.today.stocktaking import inventory_of
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.record.entries import Entry


def open_files_of(sheet: Sheet, alerts: DayAlerts | None = None) -> OpenFiles:
    return OpenFiles(sheet.day.date, inventory_of(sheet), review_of(sheet, alerts))


def has_unrecorded_items(sheet: Sheet, agenda: Agenda) -> bool:
    """Tell whether the open day has something due that would not be listed once its files are closed."""
    console, day = sheet.console, sheet.day.date
    recorded = items_of_a_day(console, DayState(console.record, day), Habits(console.record), agenda.today)
    known = {(item.kind, key) for item in recorded for key in item.keys}
    own = (item for item in agenda.due if item.date == day and SOURCES[item.kind].is_per_day)
    return any((item.kind, key) not in known for item in own for key in item.keys)


def hand_over(sheet: Sheet, comment: str = "") -> list[Entry]:
    """Save what the day's files leave to do, without deciding anything."""
    return commit(sheet, [], lambda drafter: with_review(sheet, [drafter.on_the_files(Handover(), comment)]), None)


def set_aside(console: Console, items: Sequence[Item], reason: str) -> list[Entry]:
    """Take items off the list for good. The prices, alerts and findings themselves stay as they are."""
    if kept := [item for item in items if not SOURCES[item.kind].may_be_set_aside]:
        raise InputError(_("This cannot be set aside. {item}").format(item=kept[0].text))
    reason, drafts = written_criteria(reason), []
    for item in items:
        rules = console.rules_on(item.date)
        drafts.append(SetAside(item=item.kind, keys=item.keys).draft(item.date, rules.name, provenance(rules), reason))
    return console.log(drafts)
