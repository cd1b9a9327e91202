"""Finds when each product closes on a date."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.desk.entries.decisions import CloseMoved
from mxconsole.desk.today.day_state import DayState
from mxconsole.market.times import Instant, at, iso
from mxconsole.procedures.explanation import Json
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import label
from mxconsole.wording.today import time_left_text


@dataclass(frozen=True)
class Close:
    time: Instant
    products: tuple[str, ...]
    is_published: bool

    def state(self, now: Instant) -> str:
        if self.is_published:
            return "published"
        return "to_come" if now < self.time else "closed"

    def countdown(self, now: Instant) -> str:
        """Give the time that is left or, once there is none, the state in words."""
        return time_left_text(self.time - now) if self.state(now) == "to_come" else label(self.state(now))

    def as_row(self, now: Instant) -> Json:
        return {"time": iso(self.time), "products": list(self.products), "state": self.state(now)}


def close_times(rules: Rules, day: DayState, roots: Iterable[str]) -> dict[str, Instant]:
    """Return each product's settlement time, as an official may have moved it.

    Products that do not trade on that date, or have no settlement time, are left out.
    """
    moved = {entry.product: CloseMoved.read(entry) for entry in day.of_kind(CloseMoved.kind)}
    times = {}
    for root in roots:
        product, move = rules.edition.products.get(root), moved.get(root)
        if product and rules.calendar(product).is_open(day.date):
            usual = rules.close_time(product, day.date, bool(move and move.early_close))
            if clock_time := (move.close if move else None) or usual:
                times[root] = at(day.date, clock_time)
    return times


def closes_of(rules: Rules, day: DayState, roots: Iterable[str]) -> list[Close]:
    """Group the products by their time, and by whether they are published."""
    published = {entry.product for entry in day.published.values()}
    groups = defaultdict(list)
    for root, time in close_times(rules, day, roots).items():
        groups[time, root in published].append(root)
    return [Close(time, tuple(own), is_published) for (time, is_published), own in sorted(groups.items())]
