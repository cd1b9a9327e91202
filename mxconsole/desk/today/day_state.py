"""Gathers what is known of one trading date: its entries, and what its saves or its open files leave to do."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

from mxconsole import paths
from mxconsole.desk.entries.evidence import attached
from mxconsole.desk.entries.inventory import INVENTORY, REVIEW, Inventory, Review, Sighting
from mxconsole.desk.entries.on_the_shift import SetAside
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.market.symbols import instrument
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record


@dataclass(frozen=True)
class OpenFiles:
    """Holds the state of a day that is open, which is newer than anything in the record."""

    date: date
    inventory: Inventory
    review: Review


class DayState:
    def __init__(self, record: Record, day: date, open_files: OpenFiles | None = None) -> None:
        self.record, self.date, self.open_files = record, day, open_files
        self.entries = record.find(Search(day, day))

    def of_kind(self, *kinds: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind in kinds]

    def _entries_with(self, attachment: str) -> Iterator[Entry]:
        # A look at the text spares parsing the attachments of thousands of prices.
        return (entry for entry in self.entries if f'"{attachment}":' in entry.attachments)

    @cached_property
    def published(self) -> dict[str, Entry]:
        """Return each contract's latest publication or amendment."""
        return {entry.symbol: entry for entry in self.of_kind(*PUBLISHED_KINDS)}

    @cached_property
    def recorded_inventories(self) -> list[tuple[Entry, Inventory]]:
        return [(entry, attached(self.record, entry, INVENTORY, Inventory)) for entry in self._entries_with(INVENTORY)]

    @cached_property
    def inventories(self) -> list[Inventory]:
        """Return the date's inventories, the oldest first. A desk may keep one date's products in several folders."""
        recorded = [inventory for _entry, inventory in self.recorded_inventories]
        return [*recorded, self.open_files.inventory] if self.open_files else recorded

    @cached_property
    def reviews(self) -> list[Review]:
        recorded = [attached(self.record, entry, REVIEW, Review) for entry in self._entries_with(REVIEW)]
        return [*recorded, self.open_files.review] if self.open_files else recorded

    def sightings(self, kind: str) -> list[tuple[Sighting, int]]:
        """Return the sightings of one kind, each with the id of the last entry that its review knew of.

        A product's latest review replaces its earlier ones.
        """
        found: list[tuple[Sighting, int]] = []
        for review in self.reviews:
            found = [pair for pair in found if instrument(pair[0].symbol).roots.isdisjoint(review.roots)]
            found += [(each, review.as_of) for each in review.sightings if each.kind == kind]
        return found

    def set_aside(self, kind: str) -> set[str]:
        acts = map(SetAside.read, self.of_kind(SetAside.kind))
        return {key for act in acts if act.item == kind for key in act.keys}

    def path_of(self, root: str = "") -> Path | None:
        """Return where the files of this product, or else the day's latest files, were when they were last read."""
        known = [each for each in self.inventories if each.path]
        own = [each for each in known if root in each.contracts] or known
        return paths.SAMPLES.get(own[-1].path, Path(own[-1].path)) if own else None
