"""Defines the entry in which an official approves the desk's answers about its files."""

from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.desk.entries.base import Act, Compared, Description, Printed
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json, as_plain
from mxconsole.procedures.settlement.model import Move
from mxconsole.record.entries import Entry
from mxconsole.wording.files import name_of
from mxconsole.wording.profiles import answers_or_none
from mxconsole.wording.sentences import moves_text


@dataclass(frozen=True, kw_only=True)
class AnswersEndorsed(Act):
    """Records a change to the approved answers.

    It holds on every date once two officials have saved the same change.
    """

    kind = "answers_endorsed"
    printed_under = Printed.DECISIONS

    # Each changed role and header has all its present answers here. A profile with none withdraws the earlier ones.
    profiles: tuple[Json, ...] = ()
    # These name, without their dates, the files that are now left unread, and those that no longer are.
    unread: tuple[str, ...] = ()
    read_again: tuple[str, ...] = ()
    # The change moved these prices on the day of this entry.
    moves: tuple[Move, ...] = ()

    @property
    def change(self) -> Json:
        return {"profiles": list(self.profiles), "unread": list(self.unread), "read_again": list(self.read_again)}

    @property
    def sentences(self) -> list[str]:
        answers = (with_colon(name_of(each["role"]), answers_or_none(each)) for each in self.profiles)
        return [
            *dict.fromkeys(answers),
            *(_("Files named “{name}” are not read.").format(name=name) for name in self.unread),
            *(_("Files named “{name}” are read again.").format(name=name) for name in self.read_again),
        ]

    def body(self) -> Json:
        return self.change | {"moves": as_plain(self.moves)}

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is, since the answers hold for the whole record."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        """Return nothing, since the moves came from two readings of the files, which the record does not keep."""
        return ()

    def describe(self) -> Description:
        facts = (_("Answers"), "\n".join(self.sentences)), (_("Prices moved"), moves_text(self.moves))
        subject = ", ".join(dict.fromkeys([*(name_of(each["role"]) for each in self.profiles), *self.unread]))
        return Description(subject=subject, facts=facts, lines=(*self.sentences, moves_text(self.moves)))
