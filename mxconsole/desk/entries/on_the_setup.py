"""Defines the entries that change the desk's set-up. They carry no rulebook, so they belong to no venue."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import assert_never

from mxconsole.desk.entries.base import Act, Compared, Description, Facts, Printed
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.setup_items import ANSWERS_KEPT, DATE_SET, EDITION_SET, FILES_CARRIED_IN, Item, Section
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Draft, Entry
from mxconsole.wording.files import name_of
from mxconsole.wording.profiles import answers_or_none
from mxconsole.wording.sentences import label


def subject_of(item: Item) -> str:
    kind, _colon, rest = item.key.partition(":")
    match item.section:
        case Section.EDITION:
            return _("Edition {name}").format(name=item.key)
        case Section.DATE:
            return f"{label(kind)} {rest}"
        case Section.PROFILE:
            return name_of(kind)
        case Section.UNREAD:
            return _("Files named “{name}”").format(name=item.key)
        case _:
            assert_never(item.section)


def value_text(item: Item) -> str:
    match item.section:
        case Section.EDITION:
            return _("Installed") if item.value else _("Not installed")
        case Section.DATE if isinstance(item.value, bool):
            return _("Date added") if item.value else _("Date removed")
        case Section.DATE:
            return item.value or _("Date forgotten")
        case Section.PROFILE:
            headings = ", ".join(filter(None, (item.value or {}).get("headings", ())))
            header = _("The header is “{headings}”.").format(headings=headings) if headings else ""
            return f"{header} {answers_or_none(item.value or {})}".strip()
        case Section.UNREAD:
            return _("Not read") if item.value else _("Read")
        case _:
            assert_never(item.section)


@dataclass(frozen=True, kw_only=True)
class SetupChange(Act):
    printed_under = Printed.DECISIONS

    items: tuple[Item, ...]

    def body(self) -> Json:
        return {"items": [list(item) for item in self.items]}

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is, since the set-up holds for the whole record."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        """Return nothing: nothing was computed, and each later entry has its own copy of the rules and profiles."""
        return ()

    def describe(self) -> Description:
        facts = self._facts()
        texts = tuple((item.key, item.value) for item in self.items if item.section is Section.EDITION and item.value)
        return Description(
            subject=", ".join(dict.fromkeys(map(subject_of, self.items))),
            facts=(*facts, *texts),
            lines=tuple(with_colon(*fact) for fact in facts),
        )

    def _facts(self) -> Facts:
        return tuple((subject_of(item), value_text(item)) for item in self.items)

    def dated(self, day: date, criteria: str = "") -> Draft:
        return self.draft(day, "", {}, criteria)


@dataclass(frozen=True, kw_only=True)
class EditionSet(SetupChange):
    kind = EDITION_SET


@dataclass(frozen=True, kw_only=True)
class DateSet(SetupChange):
    kind = DATE_SET


@dataclass(frozen=True, kw_only=True)
class AnswersKept(SetupChange):
    kind = ANSWERS_KEPT


@dataclass(frozen=True, kw_only=True)
class FilesCarriedIn(SetupChange):
    """Records what one user's files of an earlier release added. `files` has each one's name and digest."""

    kind = FILES_CARRIED_IN

    files: tuple[tuple[str, str], ...]
    # This is what those files said where the record's version was kept instead.
    set_aside: tuple[Item, ...] = ()

    def body(self) -> Json:
        lists = {"files": self.files, "items": self.items, "set_aside": self.set_aside}
        return {name: [list(each) for each in own] for name, own in lists.items()}

    def _facts(self) -> Facts:
        names = ", ".join(name for name, _digest in self.files)
        aside = ((_("Set aside"), with_colon(subject_of(item), _aside_text(item))) for item in self.set_aside)
        return ((_("Files"), names), *super()._facts(), *aside)


def _aside_text(item: Item) -> str:
    return _("Not installed") if item.section is Section.EDITION else value_text(item)


SETUP_CHANGES = (EditionSet, DateSet, AnswersKept, FilesCarriedIn)
