"""Defines the entries by which one shift tells the next what is left to do. None moves a price."""

from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.desk.entries.base import Act, Compared, Description
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import label


@dataclass(frozen=True, kw_only=True)
class _OnTheShift(Act):
    def body(self) -> Json:
        return {}

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is, since such an entry changes only what is listed as outstanding."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        return ()


@dataclass(frozen=True, kw_only=True)
class ShiftNote(_OnTheShift):
    """Records a note for the next shift. Its text is the entry's criteria, so that a search for words finds it."""

    kind = "note"

    def describe(self) -> Description:
        return Description(subject=_("For the next shift"))


@dataclass(frozen=True, kw_only=True)
class NoteDone(_OnTheShift):
    """Closes the note to which its entry refers."""

    kind = "note_done"

    def describe(self) -> Description:
        return Description(subject=_("For the next shift"))


@dataclass(frozen=True, kw_only=True)
class Handover(_OnTheShift):
    """Carries the inventory and the review of a day that is left unfinished, and decides nothing."""

    kind = "handover"

    def describe(self) -> Description:
        return Description(subject=_("What the day's files left to do"))


@dataclass(frozen=True, kw_only=True)
class SetAside(_OnTheShift):
    """Takes products, alerts or findings of its date off the list of what is outstanding, by their keys."""

    kind = "set_aside"

    item: str
    keys: tuple[str, ...]

    def body(self) -> Json:
        return {"item": self.item, "keys": list(self.keys)}

    def describe(self) -> Description:
        return Description(subject=with_colon(label(self.item), ", ".join(self.keys)))


ON_THE_SHIFT = (ShiftNote, NoteDone, Handover, SetAside)
