"""Stores named settings that the whole desk shares. Each is a JSON object, and the latest entry of a name wins."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.desk.console import Console
from mxconsole.desk.entries.base import Act, Compared, Description
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive, provenance
from mxconsole.desk.entries.setup_items import DESK_SETTING
from mxconsole.language import with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record
from mxconsole.wording.sentences import label


@dataclass(frozen=True, kw_only=True)
class DeskSetting(Act):
    """Records one setting. Its name and keys are shown by their words in `wording/words.py`, if they have any."""

    kind = DESK_SETTING

    name: str
    content: Json

    def body(self) -> Json:
        return {"name": self.name, "content": self.content}

    def apply(self, entry: Entry, log: DayLog) -> None:
        """Leave the day's log as it is, since a setting holds for the whole record."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        """Return nothing, since nothing in a setting is computed."""
        return ()

    def describe(self) -> Description:
        facts = tuple((label(key), _as_text(value)) for key, value in self.content.items())
        return Description(subject=label(self.name), facts=facts, lines=tuple(with_colon(*fact) for fact in facts))


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def read_setting(record: Record, name: str) -> Json:
    """Return the latest content saved under that name, which is empty if there is none."""
    settings = map(DeskSetting.read, record.find(Search(kinds=(DeskSetting.kind,)), newest_first=True))
    return next((each.content for each in settings if each.name == name), {})


def save_setting(console: Console, name: str, content: Json, criteria: str = "") -> list[Entry]:
    """Replace a setting's whole content. Nothing is saved if it has that content already."""
    if read_setting(console.record, name) == content:
        return []
    rules = console.rules_on(console.today)
    draft = DeskSetting(name=name, content=content).draft(console.today, rules.name, provenance(rules), criteria)
    return console.log([draft])
