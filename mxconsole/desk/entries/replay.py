"""Recomputes every price and verdict from the record alone."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from mxconsole.desk.entries.catalogue import act_of
from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.on_prices import OnPrices
from mxconsole.desk.entries.profiles import changes_between, readings_of
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.venues import venue_of_entry
from mxconsole.errors import RecordError
from mxconsole.language import _, ngettext
from mxconsole.market.venue import Venue, at_venue
from mxconsole.procedures.explanation import as_plain
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record


@dataclass(frozen=True)
class Difference:
    entry: int
    figure: str
    recorded: str
    replayed: str


@dataclass(frozen=True)
class ProfileChange:
    """Describes a file that an entry read under other answers than an earlier entry of its trading date did."""

    entry: int
    earlier_entry: int
    trading_date: str
    change: str

    @property
    def text(self) -> str:
        text = _("Entry {entry} read a file of {trading_date} differently from entry {earlier_entry}. {change}")
        return text.format(**vars(self))


@dataclass(frozen=True)
class Replay:
    entries: int
    differences: list[Difference]
    profile_changes: list[ProfileChange]

    @property
    def text(self) -> str:
        replayed = ngettext("{count} entry was replayed.", "{count} entries were replayed.", self.entries)
        found = ngettext("{count} difference was found.", "{count} differences were found.", len(self.differences))
        outcome = found.format(count=len(self.differences)) if self.differences else _("No difference was found.")
        return f"{replayed.format(count=self.entries)} {outcome}"


class _ProfileWatch:
    """Finds the entries whose profiles differ from those of the entries before them on the same date."""

    def __init__(self, record: Record) -> None:
        self._record = record
        # For each trading date, this maps the hash of a list of profiles to the first entry that has it.
        self._seen: dict[str, dict[str, int]] = {}
        self._readings = lru_cache(maxsize=256)(lambda entry_id: readings_of(record, record.entry(entry_id)))
        self.changes: list[ProfileChange] = []

    def take(self, entry: Entry) -> None:
        seen, own = self._seen.setdefault(entry.trading_date, {}), entry.attachment_hashes.get("profiles")
        if own is None or own in seen:
            return
        # Each file is compared with its latest earlier reading, since a form's entry has other files than the day's.
        for reading in self._readings(entry.id) if seen else ():
            having_it = (i for i in reversed(seen.values()) if any(r.name == reading.name for r in self._readings(i)))
            if earlier := next(having_it, None):
                changes = changes_between(self._readings(earlier), [reading])
                self.changes += [ProfileChange(entry.id, earlier, entry.trading_date, each) for each in changes]
        seen[own] = entry.id

    def unamended_prices(self) -> Iterator[Difference]:
        """Yield each published price that the day's last entry on it, read by other answers, no longer gives."""
        for day in map(date.fromisoformat, dict.fromkeys(each.trading_date for each in self.changes)):
            published: dict[str, Entry] = {}
            latest: dict[str, tuple[Entry, Decimal | None]] = {}
            for entry in self._record.stream(Search(day, day)):
                if isinstance(act := act_of(entry), OnPrices):
                    latest |= {each.symbol: (entry, each.price) for each in act.settlements}
                if entry.kind in PUBLISHED_KINDS:
                    published[entry.symbol] = entry
            for symbol, publication in published.items():
                entry, price = latest[symbol]
                has_moved = price != Decimal(publication.price or 0)
                if has_moved and any(changes_between(self._readings(publication.id), self._readings(entry.id))):
                    figure = _("{symbol} by the profile of entry {id}").format(symbol=symbol, id=entry.id)
                    yield Difference(publication.id, figure, str(publication.price), str(as_plain(price)))


def replay(record: Record, search: Search, on_progress: Callable[[float], None] | None = None) -> Replay:
    count, differences, total = 0, [], record.head()[0]
    archive, profiles = Archive(record), _ProfileWatch(record)
    venues: dict[str | None, Venue] = {}  # The key is the hash of a copy of the rulebook.
    for entry in record.stream(search):
        count += 1
        try:
            if (copy := entry.attachment_hashes.get("rulebook")) not in venues:
                venues[copy] = venue_of_entry(record, entry)
            with at_venue(venues[copy]):
                differences += [
                    Difference(entry.id, figure, str(as_plain(recorded)), str(as_plain(replayed)))
                    for figure, recorded, replayed in act_of(entry).replay(entry, archive)
                    if recorded != replayed
                ]
            profiles.take(entry)
        except (ValueError, LookupError, TypeError, ArithmeticError) as error:
            differences.append(Difference(entry.id, _("cannot be replayed"), "", str(error).partition("\n")[0]))
        if on_progress:
            on_progress(entry.id / total)
    with suppress(RecordError):  # An entry that cannot be read is among the differences already.
        differences += profiles.unamended_prices()
    return Replay(count, differences, list(dict.fromkeys(profiles.changes)))
