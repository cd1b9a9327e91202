"""Recomputes every price and verdict from the record alone."""

from collections.abc import Callable
from dataclasses import dataclass

from mxconsole.desk.entries.catalogue import act_of
from mxconsole.desk.entries.evidence import Archive
from mxconsole.language import _
from mxconsole.procedures.explanation import as_plain
from mxconsole.record.entries import Search
from mxconsole.record.store import Record


@dataclass(frozen=True)
class Difference:
    entry: int
    figure: str
    recorded: str
    replayed: str


@dataclass(frozen=True)
class Replay:
    entries: int
    differences: list[Difference]

    @property
    def text(self) -> str:
        return _("Entries replayed: {count}. Differences: {differences}.").format(
            count=self.entries, differences=len(self.differences)
        )


def replay(record: Record, search: Search, on_progress: Callable[[float], None] | None = None) -> Replay:
    count, differences, total = 0, [], record.head()[0]
    archive = Archive(record)
    for entry in record.stream(search):
        count += 1
        try:
            differences += [
                Difference(entry.id, figure, str(as_plain(recorded)), str(as_plain(replayed)))
                for figure, recorded, replayed in act_of(entry).replay(entry, archive)
                if recorded != replayed
            ]
        except (ValueError, LookupError, TypeError, ArithmeticError) as error:
            differences.append(Difference(entry.id, _("cannot be replayed"), "", str(error).partition("\n")[0]))
        if on_progress:
            on_progress(entry.id / total)
    return Replay(count, differences)
