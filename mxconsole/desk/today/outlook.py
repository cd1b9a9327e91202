"""Holds the context in which outstanding items are looked for, and chooses the trading dates to look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import islice, takewhile

from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.desk.console import Console
from mxconsole.desk.entries.evidence import attached
from mxconsole.desk.entries.inventory import INVENTORY, Inventory
from mxconsole.desk.entries.unamended import FOLLOWED_FOR
from mxconsole.desk.today.day_state import DayState
from mxconsole.desk.today.habits import RECENT_DAYS, Habits
from mxconsole.market.times import Instant
from mxconsole.record.entries import Search
from mxconsole.record.overview import dates_written_after, latest_id_with
from mxconsole.record.store import Record
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

# A record with no inventory among this many of its latest entries is taken as written by an earlier release.
_ENTRIES_SEARCHED = 5000


@dataclass(frozen=True, kw_only=True)
class Outlook:
    console: Console
    today: date
    now: Instant
    habits: Habits
    days: Sequence[DayState]
    cases: Sequence[CaseFile] = ()

    @property
    def open_cases(self) -> list[CaseFile]:
        return [file for file in self.cases if file.is_open]

    @cached_property
    def rules(self) -> Rules:
        return self.console.rules_on(self.today)

    @cached_property
    def recent_dates(self) -> list[date]:
        return recent_dates(self.rules, self.today)

    @cached_property
    def products(self) -> dict[str, Product]:
        """Return the products that the desk works on or, until the record shows any, all with a daily procedure."""
        listed = {root: product for root, product in self.rules.edition.products.items() if product.listed}
        own = set(self.habits.published_before(date.max))
        for day in self.days:
            in_the_files = {root for inventory in day.inventories for root in inventory.contracts}
            own.update(root for root in in_the_files if self.habits.publishes(root, day.date))
        chosen = {root: product for root, product in listed.items() if root in own}
        return chosen or {root: product for root, product in listed.items() if product.cascade}


def recent_dates(rules: Rules, today: date) -> list[date]:
    """Return today and the last few trading days, which are looked at even if nothing was saved on them."""
    return [today, *(rules.calendar().shift(today, -back) for back in range(1, RECENT_DAYS + 1))]


def dates_to_look_at(record: Record, habits: Habits) -> tuple[set[date], set[date]]:
    """Return the dates that the latest inventory left open, and those that may have changed since.

    This keeps the work from growing with the record. If the record has no inventory, only its last few days count.
    """
    entry_id = latest_id_with(record, INVENTORY, _ENTRIES_SEARCHED)
    if entry_id is None:
        return set(), set(islice(habits.worked_dates(date.max), RECENT_DAYS))
    (entry,) = record.find(Search(after_id=entry_id - 1), 1)
    inventory = attached(record, entry, INVENTORY, Inventory)
    written = dates_written_after(record, inventory.as_of)
    return set(inventory.open_dates), written.union(*(_building_on(habits, day) for day in written))


def _building_on(habits: Habits, day: date) -> list[date]:
    """Return the later dates whose published prices a change to this one may have moved."""
    return list(takewhile(lambda later: later - day <= FOLLOWED_FOR, habits.worked_dates(day, is_later=True)))
