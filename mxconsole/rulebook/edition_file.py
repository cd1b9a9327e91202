"""Reads an edition's file as a desk or the project wrote it, before it is merged and checked."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path

from mxconsole.errors import InputError, Problem, unreadable
from mxconsole.language import _
from mxconsole.paths import RESOURCES
from mxconsole.rulebook.merging import Tree
from mxconsole.text import decoded

MAX_FILE_BYTES = 2_000_000
_MAX_DEPTH = 20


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

    @property
    def yields_to_desks(self) -> bool:
        return self.tree.get("yields_to_desks") is True

    @property
    def amends(self) -> bool:
        return self.tree.get("amends") is True

    def is_in_force_on(self, day: date) -> bool:
        until = self.tree.get("in_force_until")
        return (
            self.in_force_from is not None and self.in_force_from <= day and not (type(until) is date and day > until)
        )

    def problem(self, key: Sequence[str], why: str) -> Problem:
        """Describe a problem with a key, giving its line if this file states the key or its table."""
        cause = f"{'.'.join(key)}: {why}" if key else why
        line = self._line_of(key) or self._line_of(key[:-1])
        return Problem(cause, _("{file}, line {line}").format(file=self.path, line=line) if line else str(self.path))

    def _line_of(self, key: Sequence[str]) -> int | None:
        """Return the number of the line that states a key. tomllib gives no positions, so this is the first line that
        names the key and after which the file has it.
        """
        if not key or not _has(self.tree, key):
            return None
        lines = self.text.split("\n")
        for number, line in enumerate(lines, 1):
            if key[-1] in line:
                with suppress(tomllib.TOMLDecodeError):
                    if _has(tomllib.loads("\n".join(lines[:number]) + "\n"), key):
                        return number
        return None


def _has(tree: object, key: Sequence[str]) -> bool:
    return not key or (isinstance(tree, dict) and key[0] in tree and _has(tree[key[0]], key[1:]))


def text_of(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(Problem(_("the file is too large for a rulebook"), str(path)))
        return decoded(path.read_bytes(), str(path))
    except OSError as error:
        raise unreadable(path, error) from None


def read_edition_file(path: Path, text: str | None = None) -> EditionFile:
    """Parse an edition's file. If an editor's `text` is given, the path only names it in messages."""
    text = text_of(path) if text is None else text
    try:
        tree = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(Problem(_("is not valid TOML: {why}").format(why=error), str(path))) from None
    except RecursionError:
        raise InputError(Problem(_("is nested too deeply for a rulebook"), str(path))) from None
    if _depth(tree) > _MAX_DEPTH:
        raise InputError(Problem(_("is nested too deeply for a rulebook"), str(path)))
    start = tree.get("in_force_from")
    if start is not None and (not isinstance(start, date) or isinstance(start, datetime)):
        raise InputError(Problem(_("in_force_from: write a date without quotes, such as 2013-01-01"), str(path)))
    return EditionFile(path, tree, text)


def _depth(tree: Tree) -> int:
    level: list[object] = [tree]
    depth = 0
    while level:
        inner = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level, depth = [value for values in inner for value in values], depth + 1
    return depth


@cache
def shipped_editions() -> tuple[EditionFile, ...]:
    files = sorted((RESOURCES / "rulebooks").glob("*.toml"))
    return tuple(read_edition_file(path, path.read_text("utf-8")) for path in files)
