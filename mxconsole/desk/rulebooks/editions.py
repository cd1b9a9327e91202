"""Starts, checks and installs a desk's own edition."""

import json
from datetime import date
from pathlib import Path
from typing import NamedTuple

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.errors import InputError, Problem
from mxconsole.files.settings import make_folder
from mxconsole.files.writers.whole import write_bytes
from mxconsole.language import _
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.rulebook.edition_file import read_edition_file, shipped_editions
from mxconsole.rulebook.loading import Library
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.slips import idle_parameters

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
    advice = _("State only what differs, under the keys that the Rulebook screen shows. For example:")
    heading = f"name = {json.dumps(name, ensure_ascii=False)}\nextends = {json.dumps(base, ensure_ascii=False)}"
    return f"{heading}\nin_force_from = {in_force_from}\n\n# {advice}\n#\n{_EXAMPLES}"


def start_edition(console: Console, path: Path, base: str, in_force_from: date) -> None:
    if path.exists():
        raise InputError(Problem(_("already exists: choose another name"), str(path)))
    write_bytes(path, starter_text(console.library.named(base).name, path.stem, in_force_from).encode())


class Checked(NamedTuple):
    rules: Rules
    warnings: list[str]


def check_edition(console: Console, path: Path, text: str | None = None) -> Checked:
    file = read_edition_file(path, text)
    rules = console.library.build(file)
    return Checked(rules, [str(problem) for problem in idle_parameters(file, rules.edition)])


def install_edition(console: Console, path: Path, text: str | None = None) -> Rules:
    """An installed edition of the same name is replaced. Entries keep their own copy of the one that they used."""
    file = read_edition_file(path, text)
    rules, folder = console.library.build(file), paths.desk_rulebooks()
    if rules.name == rules.edition.extends:
        raise InputError(Problem(_("name: “{name}” is taken").format(name=rules.name), str(path)))
    if rules.edition.in_force_from is None:
        raise InputError(Problem(_("in_force_from: write a date without quotes, such as 2013-01-01"), str(path)))
    trial = Library(EDITION, [folder])
    if trial.files.get(rules.name) in shipped_editions():
        raise InputError(Problem(_("name: “{name}” is taken").format(name=rules.name), str(path)))
    target = trial.files[rules.name].path if rules.name in trial.files else folder / f"{rules.name}.toml"
    trial.files[rules.name] = file
    for name in trial.files:  # those that extend it must still hold
        trial.named(name)
    make_folder(folder)
    write_bytes(target, file.text.encode())
    console.reload_rulebooks()
    return rules
