"""Drafts the entry that carries a user's earlier files into the record."""

from collections.abc import Iterable, Mapping
from datetime import date
from enum import StrEnum, auto

from mxconsole.desk.entries.on_the_setup import FilesCarriedIn
from mxconsole.desk.entries.setup_items import Item, Section
from mxconsole.desk.setup.current import Setup
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.record.entries import Draft
from mxconsole.rulebook.edition_file import EditionFile
from mxconsole.rulebook.loading import Library


class Side(StrEnum):
    """Says whose version is kept where a user's files conflict with the record."""

    MINE = auto()
    RECORD = auto()


def new_items(setup: Setup) -> list[Item]:
    """Return the editions, dates and answers about files that are in this user's folder but not yet in the record.

    Those that conflict with the record are left out, since the user must first choose which side to keep.
    """
    earlier, disputed = setup.earlier, [item for conflict in setup.conflicts for item in conflict.mine]
    editions = (Item(Section.EDITION, name, file.text) for name, file in earlier.editions.items())
    return [
        item for item in (*editions, *earlier.dates, *earlier.answers) if setup.lacks(item) and item not in disputed
    ]


def changes_from_files(setup: Setup, kept: Mapping[str, Side]) -> list[Item]:
    """Return what carrying in would change in the record. `kept` must have a side for every conflict."""
    setup.refuse([conflict for conflict in setup.conflicts if conflict.id not in kept])
    items = new_items(setup)
    for conflict in setup.conflicts:
        if kept[conflict.id] is Side.MINE:
            own = {item.key for item in conflict.mine}
            displaced = (item for item in conflict.recorded if item.key not in own and item.value is not None)
            items += [*(_in_place_of(setup, item) for item in displaced), *conflict.mine]
        else:
            # This tells colleagues, who may have seen an entry that names the edition, not to wait for it.
            unknown = filter(setup.lacks, conflict.mine)
            items += [Item(item.section, item.key) for item in unknown if item.section is Section.EDITION]
    return items


def _in_place_of(setup: Setup, item: Item) -> Item:
    """Withdraw the record's item, or go back to the user's own text of that edition, which their others may extend."""
    own = setup.earlier.all_editions.get(item.key) if item.section is Section.EDITION else None
    return Item(item.section, item.key, own.text if own else None)


def editions_after(setup: Setup, changes: Iterable[Item]) -> list[EditionFile]:
    """Return the record's editions as these changes would leave them. One from a file keeps its path, for messages."""
    editions = setup.editions_beneath | setup.installed
    for item in (item for item in changes if item.section is Section.EDITION):
        editions.pop(item.key, None)
        if item.value is not None:
            editions[item.key] = setup.earlier.all_editions[item.key]
    return list(editions.values())


def require_valid(editions: Iterable[EditionFile]) -> None:
    """Refuse an edition that does not build, since it would stop every console that shares the record."""
    editions = list(editions)
    library = Library(EDITION, editions)
    for file in editions:
        library.named(file.name)


def carrying_drafts(setup: Setup, day: date, kept: Mapping[str, Side], criteria: str = "") -> list[Draft]:
    """Draft the entry that carries in the user's earlier files, or nothing if no file waits."""
    earlier = setup.earlier
    if not earlier.digests:
        return []
    items = changes_from_files(setup, kept)
    require_valid(editions_after(setup, items))
    act = FilesCarriedIn(
        files=tuple(zip(earlier.names, earlier.digests.values(), strict=True)),
        items=tuple(items),
        set_aside=tuple(item for each in setup.conflicts if kept[each.id] is Side.RECORD for item in each.mine),
    )
    return [act.dated(day, criteria)]
