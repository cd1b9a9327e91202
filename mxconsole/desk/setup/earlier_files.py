"""Reads the files in which earlier releases kept one user's editions, dates and answers. They are never changed."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mxconsole.desk.entries.setup_items import DATE_KINDS, Item, Section
from mxconsole.errors import InputError, Problem, unreadable
from mxconsole.files.settings import damaged_store, read_store
from mxconsole.language import _

if TYPE_CHECKING:
    from mxconsole.rulebook.edition_file import EditionFile

_DATES, _PROFILES, _MAPPINGS = "desk.json", "profiles.json", "mappings.json"


@dataclass(frozen=True)
class EarlierFiles:
    """Holds the files of one folder that a record has not carried in. `digests` maps each one's path to its hash."""

    folder: Path
    digests: dict[Path, str]
    # These are all of the folder's editions, whether carried in or not.
    edition_paths: tuple[Path, ...]
    has_dates: bool = False

    @staticmethod
    def of(folder: Path, carried: Collection[str]) -> "EarlierFiles":
        editions = sorted((folder / "rulebooks").glob("*.toml"))
        # The mappings of the first release counted only until profiles were first written.
        answers = next((path for path in (folder / _PROFILES, folder / _MAPPINGS) if path.is_file()), None)
        digests = {path: _digest(path) for path in (*editions, folder / _DATES, answers) if path and path.is_file()}
        waiting = {path: digest for path, digest in digests.items() if digest not in carried}
        return EarlierFiles(folder, waiting, tuple(editions), has_dates=folder / _DATES in digests)

    @property
    def names(self) -> list[str]:
        return [path.relative_to(self.folder).as_posix() for path in self.digests]

    @cached_property
    def all_editions(self) -> dict[str, "EditionFile"]:
        """Return every edition in the folder by name, or none once all of them are carried in."""
        if self.digests.keys().isdisjoint(self.edition_paths):
            return {}
        from mxconsole.rulebook.edition_file import read_edition_file

        found: dict[str, EditionFile] = {}
        for file in map(read_edition_file, self.edition_paths):
            if found.setdefault(file.name, file) is not file:
                raise InputError(Problem(_("name: “{name}” is taken").format(name=file.name), str(file.path)))
        return found

    @property
    def editions(self) -> dict[str, "EditionFile"]:
        return {name: file for name, file in self.all_editions.items() if file.path in self.digests}

    @cached_property
    def dates(self) -> list[Item]:
        if (path := self.folder / _DATES) not in self.digests:
            return []
        stored = read_store(path)
        try:
            calendar = stored.get("calendar", {})
            if stored.keys() - {"calendar", "desk"} or stored.get("desk", {}).keys() - {"second_approval"}:
                cause = _("holds more than the desk's dates: move the rest into a desk edition")
                raise InputError(Problem(cause, str(path)))
            return [_date_item(kind, key, value) for kind, own in calendar.items() for key, value in own.items()]
        except InputError:
            raise
        except (AttributeError, TypeError, ValueError):
            raise damaged_store(path) from None

    @cached_property
    def asks_for_approval(self) -> bool:
        """Tell whether second approval is on in the file of dates, where the first release kept it."""
        match read_store(self.folder / _DATES) if self.has_dates else {}:
            case {"desk": {"second_approval": True}}:
                return True
        return False

    @cached_property
    def answers(self) -> list[Item]:
        path = next((path for path in self.digests if path.name in (_PROFILES, _MAPPINGS)), None)
        if path is None:
            return []
        from mxconsole.desk.setup.answer_items import items_of
        from mxconsole.files.propose.answers import answers_in_store

        return items_of(answers_in_store(path, is_of_the_first_release=path.name == _MAPPINGS))


def _digest(path: Path) -> str:
    """Hash a file's name and content. The name counts because an edition that states none takes its file's."""
    try:
        return hashlib.sha256(path.name.encode(errors="replace") + b"\0" + path.read_bytes()).hexdigest()
    except OSError as error:
        raise unreadable(path, error) from None


def _date_item(kind: str, key: str, value: Any) -> Item:
    """Turn a stored date into an item. Refuse an invalid one, which would stop every console that shares the record."""
    if kind == "shipment_notices":
        date.fromisoformat(f"{key}-01")
        return Item(Section.DATE, f"{kind}:{key}", str(date.fromisoformat(value)))
    if kind not in DATE_KINDS or not isinstance(value, bool):
        raise ValueError(kind)
    return Item(Section.DATE, f"{kind}:{date.fromisoformat(key)}", value)
