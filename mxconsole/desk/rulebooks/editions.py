"""Starts, checks, installs and uninstalls a desk's own edition."""

import json
from datetime import date
from pathlib import Path
from typing import NamedTuple

from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_the_setup import EditionSet
from mxconsole.desk.entries.setup_items import Item, Section
from mxconsole.desk.setup.carrying import require_valid
from mxconsole.errors import InputError, Problem
from mxconsole.files.writers.whole import write_bytes
from mxconsole.language import _
from mxconsole.market.venue import at_venue
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.record.entries import Entry
from mxconsole.rulebook.edition_file import EditionFile, read_edition_file
from mxconsole.rulebook.loading import Library
from mxconsole.rulebook.problems import idle_parameters
from mxconsole.rulebook.rules import Rules

_EXAMPLES = """\
# [products.CGB]
# increments = [{ amount = 0.50 }]
#
# [cascades.bond.steps.closing_average]
# minutes = 2
#
# [products.GC]
# name = "Gold futures"
# tick = 0.1
# close = "13:30"
# cascade = "index"
"""


def starter_text(base: str, name: str, in_force_from: date) -> str:
    advice = _("State only what differs. For example:")
    heading = f"name = {json.dumps(name, ensure_ascii=False)}\nextends = {json.dumps(base, ensure_ascii=False)}"
    return f"{heading}\nin_force_from = {in_force_from}\n\n# {advice}\n#\n{_EXAMPLES}"


def start_edition(console: Console, path: Path, base: str, in_force_from: date) -> None:
    _write_new(path, starter_text(console.library.named(base).name, path.stem, in_force_from))


def export_edition(console: Console, name: str, path: Path) -> None:
    """Write an installed edition to a new file.

    An edition that states no name would take the new file's. So its name is added, and the copy replaces it if
    installed.
    """
    file = desk_edition(console, name)
    heading = "" if "name" in file.tree else f"name = {json.dumps(name, ensure_ascii=False)}\n"
    _write_new(path, heading + file.text)


def _write_new(path: Path, text: str) -> None:
    if path.exists():
        raise InputError(Problem(_("already exists: choose another name"), str(path)))
    write_bytes(path, text.encode())


def desk_edition(console: Console, name: str) -> EditionFile:
    if name not in console.setup.editions:
        raise InputError(_("The desk has not installed an edition “{name}”.").format(name=name))
    return console.setup.editions[name]


class Checked(NamedTuple):
    rules: Rules
    warnings: list[str]


def check_edition(console: Console, path: Path, text: str | None = None) -> Checked:
    file = read_edition_file(path, text)
    rules = console.library.build(file)
    return Checked(rules, [str(problem) for problem in idle_parameters(file, rules.edition)])


class Installed(NamedTuple):
    """Holds the installed rules and the entries saved. There are none if the same text was installed already."""

    rules: Rules
    entries: list[Entry]


def install_edition(console: Console, path: Path, text: str | None = None, criteria: str = "") -> Installed:
    """Install an edition in place of any of the same name. Entries keep their own copy of the one that they used."""
    file, editions = read_edition_file(path, text), console.setup.editions
    rules = console.library.build(file)
    if rules.name == rules.edition.extends or rules.name in console.library.shipped_names:
        raise InputError(Problem(_("name: “{name}” is taken").format(name=rules.name), str(path)))
    if rules.edition.in_force_from is None:
        raise InputError(Problem(_("in_force_from: write a date without quotes, such as 2013-01-01"), str(path)))
    require_valid((editions | {rules.name: file}).values())  # The editions that extend it must still be valid.
    if rules.name not in editions:
        library = Library(EDITION, console.setup.editions_with({rules.name: file}).values())
        with at_venue(rules.venue):
            _refuse_if_hidden(library, file, rules.edition.in_force_from)
    if console.setup.recorded.values(Section.EDITION).get(rules.name) == file.text:
        return Installed(rules, [])
    return Installed(rules, _save(console, Item(Section.EDITION, rules.name, file.text), criteria))


def _refuse_if_hidden(library: Library, file: EditionFile, start: date) -> None:
    """Refuse a new edition that its own first date would not pick, since it would never apply."""
    if (other := library.in_force_on(start).name) != file.name:
        message = _("in_force_from: the edition {name} also starts on {day}. Change that one, or choose another date")
        raise InputError(Problem(message.format(name=other, day=start), str(file.path)))


def uninstall_edition(console: Console, name: str, criteria: str = "") -> list[Entry]:
    """Uninstall an edition, or stop waiting for one that a colleague never carried in.

    Its text stays in the entry that installed it.
    """
    if name not in console.setup.awaited_editions:
        desk_edition(console, name)
    if children := [each for each, file in console.setup.editions.items() if file.tree.get("extends") == name]:
        message = _("The edition {child} extends {name}: uninstall it first.")
        raise InputError(message.format(child=children[0], name=name))
    return _save(console, Item(Section.EDITION, name), criteria)


def _save(console: Console, item: Item, criteria: str) -> list[Entry]:
    return console.log([EditionSet(items=(item,)).dated(console.today, criteria)])
