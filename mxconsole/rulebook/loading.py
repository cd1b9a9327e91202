"""Finding edition files, merging each over the one that it extends, and checking the result."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from mxconsole.errors import InputError, Problem, unreadable
from mxconsole.language import _
from mxconsole.paths import RESOURCES
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Edition

Tree: TypeAlias = dict[str, Any]

MAX_FILE_BYTES = 2_000_000
_NOT_INHERITED = ("name", "extends", "source", "in_force_from", "known_through", "reading")


@dataclass(frozen=True)
class EditionFile:
    path: Path
    tree: Tree
    text: str

    @property
    def name(self) -> str:
        return str(self.tree.get("name", self.path.stem))

    @property
    def in_force_from(self) -> date | None:
        day = self.tree.get("in_force_from")
        return day if isinstance(day, date) else None


def text_of(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(Problem(_("the file is too large for a rulebook"), str(path)))
        raw = path.read_bytes()
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
    except OSError as error:
        raise unreadable(path, error) from None


def read_edition_file(path: Path, text: str | None = None) -> EditionFile:
    """With `text`, the path only names what an editor holds."""
    text = text_of(path) if text is None else text
    try:
        tree = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(Problem(_("is not valid TOML: {why}").format(why=error), str(path))) from None
    start = tree.get("in_force_from")
    if start is not None and (not isinstance(start, date) or isinstance(start, datetime)):
        raise InputError(Problem(_("in_force_from: write a date without quotes, such as 2013-01-01"), str(path)))
    return EditionFile(path, tree, text)


@cache
def shipped_editions() -> tuple[EditionFile, ...]:
    return tuple(read_edition_file(path) for path in sorted((RESOURCES / "rulebooks").glob("*.toml")))


class Library:
    """The shipped editions and those that a desk installed. `additions` is laid over whichever is chosen."""

    def __init__(self, desk_folder: Path | None = None, additions: Tree | None = None) -> None:
        installed = map(read_edition_file, sorted(desk_folder.glob("*.toml"))) if desk_folder else ()
        self.files = {file.name: file for file in shipped_editions()}
        for file in installed:
            if self.files.setdefault(file.name, file) is not file:
                raise InputError(Problem(_("name: “{name}” is taken").format(name=file.name), str(file.path)))
        self._additions = additions or {}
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
        tree = _merged(self._resolved(file, ()), self._additions)
        families = tree.pop("families", {})
        try:
            tree["products"] = {root: _with_family(root, own, families) for root, own in tree["products"].items()}
            return Rules(_without_slips(file, Edition.model_validate(tree)))
        except ValidationError as error:
            causes = dict.fromkeys(_cause(found, file.tree) for found in error.errors())
            raise InputError(*(Problem(cause, str(file.path)) for cause in causes)) from None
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
                base = _without(base, str(key).split("."), str(key))
            for group in ("cascades", "families", "products"):
                base[group] = _merged_group(group, base.get(group, {}), own.pop(group, {}))
        except InputError as error:
            raise InputError(*(p if p.file else Problem(p.cause, str(file.path)) for p in error.problems)) from None
        return _merged(base, own)


def _without_slips(file: EditionFile, edition: Edition) -> Edition:
    """What a desk can write validly, but cannot mean."""
    if file not in shipped_editions():
        if any(edition.name == shipped.name for shipped in shipped_editions()):
            raise InputError(_("name: “{name}” is taken").format(name=edition.name))
        for name, cascade in file.tree.get("cascades", {}).items():
            used = {step for one_pass in edition.cascades[name].passes for step in one_pass.steps}
            if idle := [step for step in cascade.get("steps", {}) if step not in used]:
                raise InputError(_("{key}: no pass uses this step").format(key=f"cascades.{name}.steps.{idle[0]}"))
    return edition


def _merged(base: Tree, changes: Mapping[str, Any]) -> Tree:
    """Tables merge key by key; lists and figures are replaced whole."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def _merged_group(group: str, base: Tree, changes: object) -> Tree:
    """As `_merged`, but an entry with `like` starts afresh from a copy of the entry that it names."""
    if not isinstance(changes, dict) or not all(isinstance(entry, dict) for entry in changes.values()):
        raise InputError(_("{key}: each entry must be a table").format(key=group))
    merged = dict(base)
    for name, entry in changes.items():
        model = str(entry.get("like", name))
        if "like" in entry and model not in merged:
            raise InputError(_("{key}: “{name}” does not exist").format(key=f"{group}.{name}.like", name=model))
        merged[name] = _merged(merged.get(model, {}), {key: value for key, value in entry.items() if key != "like"})
    return merged


def _without(tree: Tree, path: list[str], key: str) -> Tree:
    head, *rest = path
    if head not in tree or (rest and not isinstance(tree[head], dict)):
        raise InputError(_("{key}: “{name}” does not exist").format(key="remove", name=key))
    if rest:
        return {**tree, head: _without(tree[head], rest, key)}
    return {name: value for name, value in tree.items() if name != head}


def _with_family(root: str, product: Tree, families: Tree) -> Tree:
    family = str(product.get("family", ""))
    if family and family not in families:
        raise InputError(_("{key}: “{name}” does not exist").format(key=f"products.{root}.family", name=family))
    return _merged(families.get(family, {}), product)


def _cause(error: Mapping[str, Any], own: Tree) -> str:
    path = [str(part) for part in error["loc"] if "[" not in str(part) and not str(part).startswith("constrained")]
    if path[:1] == ["products"] and len(path) > 2 and path[2] not in own.get("products", {}).get(path[1], {}):
        # The key reached the product through its family: point at the line that the desk wrote.
        family = next((name for name, table in own.get("families", {}).items() if path[2] in table), None)
        path = ["families", family, *path[2:]] if family else path
    if error["type"] == "extra_forbidden":
        near = get_close_matches(path[-1], _known_keys(), n=1)
        why = _("unknown key; did you mean “{key}”?").format(key=near[0]) if near else _("unknown key")
    elif error["type"] == "missing":
        why = _("this key is required")
    elif error["type"] == "value_error":
        why = str(error["ctx"]["error"])
    else:
        why = _("“{text}” is not allowed here ({why})").format(text=error["input"], why=error["msg"])
    return f"{'.'.join(path)}: {why}" if path else why


def _known_keys() -> set[str]:
    schema = Edition.model_json_schema()
    return {key for table in (schema, *schema["$defs"].values()) for key in table.get("properties", {})}
