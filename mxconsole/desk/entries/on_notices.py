"""Defines the entry by which an official says that notices were sent. It keeps each one word for word."""

from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.desk.entries.base import Act, Compared, Description
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive, dump
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import label

# The market takes the place of a firm, under a code that no firm can have.
MARKET = ""


def party_name(party: str) -> str:
    if party == MARKET:
        return _("The market")
    return label(party) if party in ("buyer", "seller") else party


@dataclass(frozen=True, kw_only=True)
class Notice:
    """Holds one notice to one party.

    `about` is the id of the entry that it reports, or 0 if that is not saved. `name` is the stem of its file.
    """

    about: int
    participant: str
    name: str
    language: str
    email: str
    subject: str
    text: str


@dataclass(frozen=True, kw_only=True)
class NoticesSent(Act):
    """Records notices as sent. Its entry refers to the entry that they report."""

    kind = "notices_sent"

    notices: tuple[Notice, ...]

    def body(self) -> Json:
        return {"notices": [*map(dump, self.notices)]}

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is, since sending changes only what is listed as outstanding."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        """Return nothing, since the texts are what was sent, and are never written again."""
        return ()

    def describe(self) -> Description:
        names = [party_name(each.participant) for each in self.notices]
        facts = (
            (f"{name} <{each.email}>" if each.email else name, f"{each.subject}\n\n{each.text}")
            for name, each in zip(names, self.notices, strict=True)
        )
        return Description(subject=", ".join(names), facts=tuple(facts), lines=(", ".join(names),))
