"""Finding edition files, merging each over the one that it extends, and checking the result."""

from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mxconsole.errors import InputError, Problem
from mxconsole.language import _
from mxconsole.rulebook.edition_file import EditionFile, read_edition_file, shipped_editions
from mxconsole.rulebook.merging import Tree, group_laid_over, laid_over, with_family, without_key
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Edition
from mxconsole.rulebook.slips import schema_problems

_NOT_INHERITED = ("name", "extends", "source", "in_force_from", "known_through", "reading")


class Library:
    """The shipped editions and those that a desk installed. `additions` is laid over whichever is chosen.

    `schema` is Edition with the kinds of step that the procedures have.
    """

    def __init__(
        self, schema: "type[Edition[Any]]", desk_folder: Path | None = None, additions: Tree | None = None
    ) -> None:
        installed = map(read_edition_file, sorted(desk_folder.glob("*.toml"))) if desk_folder else ()
        self.files = {file.name: file for file in shipped_editions()}
        for file in installed:
            if self.files.setdefault(file.name, file) is not file:
                raise InputError(Problem(_("name: “{name}” is taken").format(name=file.name), str(file.path)))
        self._schema, self._additions = schema, additions or {}
        self._built: dict[Path, Rules] = {}

    def in_force_on(self, day: date) -> Rules:
        dated = [(file.in_force_from, n, name) for n, (name, file) in enumerate(self.files.items())]
        started = [(start, n, name) for start, n, name in dated if start and start <= day]
        if not started:
            first = min(start for start, _n, _name in dated if start)
            raise InputError(
                _("No edition was in force on {day}; the first starts on {first}. Name one with --edition.").format(
                    day=day, first=first
                )
            )
        return self.named(max(started)[2])

    def named(self, name: str) -> Rules:
        file = self._file(name)
        if file.path not in self._built:
            self._built[file.path] = self.build(file)
        return self._built[file.path]

    def build(self, file: EditionFile) -> Rules:
        tree = laid_over(self._resolved(file, ()), self._additions)
        families = tree.pop("families", {})
        try:
            tree["products"] = {root: with_family(root, own, families) for root, own in tree["products"].items()}
            return Rules(_without_slips(file, self._schema.model_validate(tree)))
        except ValidationError as error:
            raise InputError(*schema_problems(file, error, self._schema)) from None
        except InputError as error:
            raise InputError(Problem(str(error), str(file.path))) from None

    def _file(self, name: str) -> EditionFile:
        if name not in self.files:
            raise InputError(
                _("There is no edition “{name}”. The editions are: {names}.").format(
                    name=name, names=", ".join(self.files)
                )
            )
        return self.files[name]

    def _resolved(self, file: EditionFile, chain: tuple[Path, ...]) -> Tree:
        own = dict(file.tree, name=file.name)
        base: Tree = {}
        try:
            if file.path in chain:
                raise InputError(_("extends: the editions extend each other in a circle"))
            if "extends" in own:
                own["extends"] = str(own["extends"])
                parent = self._resolved(self._file(own["extends"]), (*chain, file.path))
                base = {key: value for key, value in parent.items() if key not in _NOT_INHERITED}
            elif file not in shipped_editions():
                raise InputError(_('extends: name the edition to start from, such as extends = "2012"'))
            removals = own.pop("remove", [])
            for key in removals if isinstance(removals, list) else [removals]:
                base = without_key(base, str(key).split("."), str(key))
            for group in ("cascades", "families", "products"):
                base[group] = group_laid_over(group, base.get(group, {}), own.pop(group, {}))
        except InputError as error:
            raise InputError(*(p if p.file else Problem(p.cause, str(file.path)) for p in error.problems)) from None
        return laid_over(base, own)


def _without_slips(file: EditionFile, edition: "Edition[Any]") -> "Edition[Any]":
    """What a desk can write validly, but cannot mean."""
    if file not in shipped_editions():
        if any(edition.name == shipped.name for shipped in shipped_editions()):
            raise InputError(_("name: “{name}” is taken").format(name=edition.name))
        for name, cascade in file.tree.get("cascades", {}).items():
            used = {step for one_pass in edition.cascades[name].passes for step in one_pass.steps}
            if idle := [step for step in cascade.get("steps", {}) if step not in used]:
                raise InputError(_("{key}: no pass uses this step").format(key=f"cascades.{name}.steps.{idle[0]}"))
    return edition
