"""Reads the desk's set-up from the record: its editions, its dates and its answers about files.

Every command reads this, so it works on plain JSON and loads neither the rulebook's schema nor Polars.
"""

import json
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, NamedTuple

from mxconsole.errors import DamagedRecordError
from mxconsole.language import _
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

EDITION_SET, DATE_SET, ANSWERS_KEPT, FILES_CARRIED_IN = SETUP_KINDS = (
    "edition_set",
    "date_set",
    "answers_kept",
    "files_carried_in",
)
RULES_CHANGED, DESK_SETTING = "rules_changed", "desk_setting"
KINDS_WITH_ITEMS = (*SETUP_KINDS, RULES_CHANGED)
DATE_KINDS = ("holidays", "early_closes", "announcements", "shipment_notices")


class Section(StrEnum):
    # The key is an edition's name, and the value is its text.
    EDITION = auto()
    # A key such as "holidays:2013-06-24" has a value that says whether it holds. A key with a month has a date.
    DATE = auto()
    # The key is a role and a digest of the header, and the value is the answers, as a profile.
    PROFILE = auto()
    # The key is a file's name without its date, and the value is true.
    UNREAD = auto()


class Item(NamedTuple):
    """Holds one part of the set-up. The latest item of a section and key wins, and one with no value withdraws it."""

    section: Section
    key: str
    value: Any = None


@dataclass(frozen=True)
class RecordedSetup:
    """Holds the record's set-up. `items` has the latest item of each section and key with its entry, oldest first."""

    items: dict[tuple[Section, str], tuple[Item, Entry]] = field(default_factory=dict)
    # These are the digests of the personal files that have been carried in.
    carried: frozenset[str] = frozenset()
    # An earlier release logged these changes of rules, but kept their editions in a personal folder.
    changes_without_text: tuple[Entry, ...] = ()
    latest: Entry | None = None

    def values(self, section: Section) -> dict[str, Any]:
        items = (item for item, _entry in self.items.values())
        return {item.key: item.value for item in items if item.section is section and item.value is not None}

    def latest_id(self, *sections: Section) -> int:
        """Return the id of the last entry that changed one of these sections, or 0."""
        return max((entry.id for item, entry in self.items.values() if item.section in sections), default=0)


def setup_entries(after_id: int = 0) -> Search:
    return Search(kinds=KINDS_WITH_ITEMS, after_id=after_id)


def latest_setup_entry(record: Record) -> Entry | None:
    """Return the last entry that changed the set-up, without checking it.

    It serves only to tell whether the set-up must be read again, and that reading checks the entries.
    """
    return next(iter(record.find(setup_entries(), limit=1, newest_first=True, checked=False)), None)


def recorded_setup(record: Record) -> RecordedSetup:
    items: dict[tuple[Section, str], tuple[Item, Entry]] = {}
    carried, without_text, entries = set[str](), [], record.find(setup_entries())
    for entry in entries:
        try:
            body = json.loads(entry.body)
            for section, key, value in body.get("items", ()):
                item = Item(Section(section), key, value)
                items.pop((item.section, key), None)  # This moves the key to the end.
                items[item.section, key] = item, entry
            carried.update(digest for _name, digest in body.get("files", ()))
        except (ValueError, TypeError, AttributeError):
            raise DamagedRecordError(_("Entry {id} cannot be read: verify the record.").format(id=entry.id)) from None
        if "items" not in body:
            without_text.append(entry)
    return RecordedSetup(items, frozenset(carried), tuple(without_text), entries[-1] if entries else None)
