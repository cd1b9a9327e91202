"""Shows what a user's earlier files would bring and where they conflict, and carries them in as the user chooses."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date

from mxconsole.desk.console import Console
from mxconsole.desk.controls.policy import approval_adoption_drafts
from mxconsole.desk.entries.on_the_setup import subject_of, value_text
from mxconsole.desk.entries.setup_items import Item
from mxconsole.desk.setup.carrying import Side, carrying_drafts, changes_from_files, editions_after
from mxconsole.desk.setup.conflicts import EDITIONS, Conflict
from mxconsole.desk.setup.current import Setup
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.record.entries import Entry
from mxconsole.rulebook.figures import compare
from mxconsole.rulebook.loading import Library
from mxconsole.wording.sentences import NOTHING
from mxconsole.wording.topics import in_words, topic


def item_row(item: Item) -> Json:
    return {"id": item.key, "subject": subject_of(item), "mine": value_text(item)}


def conflict_row(setup: Setup, conflict: Conflict) -> Json:
    """Say what each side has, and who put the record's there. For editions, say which figures differ too."""
    entry = max((setup.recorded.items[item.section, item.key][1] for item in conflict.recorded), key=lambda e: e.id)
    row: Json = {"id": conflict.id, "official": entry.official, "entry": entry.id}
    if conflict.id != EDITIONS:
        own = conflict.mine[0]
        recorded = (
            value_text(item) if item.key == own.key else with_colon(subject_of(item), value_text(item))
            for item in conflict.recorded
        )
        return row | {"subject": subject_of(own), "mine": value_text(own), "recorded": "\n".join(recorded)}
    mine = [", ".join(item.key for item in conflict.mine)]
    theirs = [", ".join(item.key for item in conflict.recorded if item.value) or _("Not installed")]
    for name, own_value, recorded_value in dict.fromkeys(_differing_figures(setup, conflict)):
        mine.append(with_colon(name, own_value))
        theirs.append(with_colon(name, recorded_value))
    return row | {"subject": _("Editions"), "mine": "\n".join(mine), "recorded": "\n".join(theirs)}


def _differing_figures(setup: Setup, conflict: Conflict) -> Iterator[tuple[str, str, str]]:
    """Yield each figure that the choice would change, on each date from which one of the editions is in force."""
    with_mine = editions_after(setup, changes_from_files(setup, {each.id: Side.MINE for each in setup.conflicts}))
    names = {item.key for item in (*conflict.mine, *conflict.recorded)}
    files = [file for file in (*with_mine, *setup.installed.values()) if file.name in names]
    with suppress(InputError):  # An invalid edition is refused, with its fault, if it is chosen.
        mine, recorded = Library(EDITION, with_mine), Library(EDITION, editions_after(setup, ()))
        seen = set[tuple[str, str, str]]()
        for day in sorted({file.in_force_from or date.max for file in files}):
            for each in compare(recorded.in_force_on(day), mine.in_force_on(day)):
                if (each.key, each.before, each.after) not in seen:
                    seen.add((each.key, each.before, each.after))
                    name = _("{figure}, from {day}").format(figure=f"{each.product} {topic(each.key)}".strip(), day=day)
                    yield name, in_words(each.after) or NOTHING, in_words(each.before) or NOTHING


def carry_in(console: Console, kept: Mapping[str, Side], criteria: str = "") -> list[Entry]:
    """Carry the user's earlier files into the record, and leave the files as they are.

    `kept` maps the id of each conflict to the side that the user chose.
    """
    ids = [conflict.id for conflict in console.setup.conflicts]
    if unknown := kept.keys() - set(ids):
        raise not_one_of(min(unknown), ids)
    drafts = carrying_drafts(console.setup, console.today, kept, criteria)
    entries = console.log(drafts) if drafts else []
    if console.setup.earlier.asks_for_approval and (adopted := approval_adoption_drafts(console, console.today)):
        entries += console.log(adopted)
        console.reload_rulebooks()
    return entries
