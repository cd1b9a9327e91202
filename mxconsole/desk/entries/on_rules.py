"""Defines the entry that says who changed or confirmed a product's rules. Its rulebook is the resulting edition."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from mxconsole.desk.entries.base import Act, Compared, Description, Printed
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.setup_items import RULES_CHANGED, Item
from mxconsole.procedures.explanation import Json, as_plain, note
from mxconsole.record.entries import Entry
from mxconsole.rulebook.origins import Topic
from mxconsole.wording.sentences import NOTHING, sentence
from mxconsole.wording.topics import in_words, topic


@dataclass(frozen=True, kw_only=True)
class RulesChanged(Act):
    """Records a change of a product's rules. Each of `changes` is a key, with its value before and after."""

    kind = RULES_CHANGED
    printed_under = Printed.DECISIONS

    source: str
    dated: date
    confirmed: tuple[Topic, ...]
    changes: tuple[tuple[str, str, str], ...]
    # These hold the text of each edition that was written. Earlier releases kept it in the official's own folder.
    items: tuple[Item, ...] = ()

    def body(self) -> Json:
        names = ("source", "dated", "confirmed", "changes")
        items = {"items": [list(item) for item in self.items]} if self.items else {}
        return {name: as_plain(getattr(self, name)) for name in names} | items

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is, since the change holds for the whole record, from the date of its edition."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        origins = archive.rules(entry).edition.products[self.root].origins
        return [Compared(each, self.source, origins[each].source) for each in self.confirmed]

    def describe(self) -> Description:
        said = sentence(note("figure_confirmed", topics=self.confirmed, source=self.source, dated=self.dated))
        facts = tuple(
            (topic(key), f"{in_words(before) or NOTHING} → {in_words(after) or NOTHING}")
            for key, before, after in self.changes
        )
        return Description(subject=self.root, facts=(("", said), *facts), lines=(said, *map(": ".join, facts)))
