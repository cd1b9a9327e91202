"""Finds where a user's earlier files disagree with the record, so that the user must choose."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from mxconsole.desk.entries.setup_items import Item, RecordedSetup, Section
from mxconsole.desk.setup.earlier_files import EarlierFiles
from mxconsole.market.spellings import simplified

if TYPE_CHECKING:
    from mxconsole.rulebook.edition_file import EditionFile

EDITIONS = "editions"


@dataclass(frozen=True)
class Conflict:
    """Holds what the user's files say (`mine`), and what the record has in its place (`recorded`)."""

    id: str
    mine: tuple[Item, ...]
    recorded: tuple[Item, ...]


def edition_conflicts(
    recorded: RecordedSetup, installed: Mapping[str, "EditionFile"], files: EarlierFiles
) -> list[Conflict]:
    """Return at most one conflict that covers all the editions, since editions extend one another.

    Two editions of different names also conflict if each side has only its own, since on some date one would displace
    the other.
    """
    mine = {name: file for name, file in files.editions.items() if not _is_same(file, installed.get(name))}
    theirs = {name: file for name, file in installed.items() if not _is_same(file, files.all_editions.get(name))}
    same_names = [name for name in mine if (Section.EDITION, name) in recorded.items]
    if not same_names and not any(_overlap(own, other) for own in mine.values() for other in theirs.values()):
        return []
    return [
        Conflict(
            EDITIONS,
            tuple(Item(Section.EDITION, name, file.text) for name, file in mine.items()),
            tuple(recorded.items[Section.EDITION, name][0] for name in dict.fromkeys([*theirs, *same_names])),
        )
    ]


def _is_same(file: "EditionFile", other: "EditionFile | None") -> bool:
    return other is not None and file.tree == other.tree


def _overlap(first: "EditionFile", second: "EditionFile") -> bool:
    later_start = max(first.in_force_from or date.min, second.in_force_from or date.min)
    return first.is_in_force_on(later_start) and second.is_in_force_on(later_start)


def item_conflicts(recorded: RecordedSetup, mine: Iterable[Item]) -> list[Conflict]:
    """Find the conflicts among dates or answers.

    An item that the desk has withdrawn conflicts too, so that it does not come back unasked.
    """
    found = []
    for item in mine:
        held = recorded.items.get((item.section, item.key))
        if held and _meaning(held[0]) == _meaning(item):
            continue
        if rivals := (*(held[:1] if held else ()), *_in_other_roles(recorded, item)):
            found.append(Conflict(item.key, (item,), rivals))
    return found


def _meaning(item: Item) -> Any:
    """Return an item's value in a form in which two spellings of one header compare equal."""
    if item.section is not Section.PROFILE or item.value is None:
        return item.value
    columns = {simplified(name) or name: column for name, column in item.value.get("columns", {}).items()}
    return item.value | {"headings": None, "columns": columns}


def _in_other_roles(recorded: RecordedSetup, item: Item) -> list[Item]:
    """Return the record's profiles that take a file with this header for something else."""
    if item.section is not Section.PROFILE:
        return []
    from mxconsole.desk.setup.answer_items import replaces
    from mxconsole.files.propose.answers import profile_in

    return [
        Item(Section.PROFILE, key, value)
        for key, value in recorded.values(Section.PROFILE).items()
        if key != item.key and replaces(profile_in(item.value), profile_in(value))
    ]
