"""Checks the hash chain and the evidence, in bounded memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from mxconsole.errors import DamagedRecordError
from mxconsole.language import _
from mxconsole.record.connection import reading
from mxconsole.record.entries import GENESIS, Entry, Search
from mxconsole.record.schema import TRIGGERS
from mxconsole.record.store import Record

_REPORT_EVERY = 2000


@dataclass(frozen=True)
class Verification:
    """`entries` and `head` are those of the sound part, up to the first fault."""

    entries: int
    head: str
    fault: str = ""
    first_bad_entry: int | None = None


def verify(record: Record, known_hash: str = "", on_progress: Callable[[float], None] | None = None) -> Verification:
    """`known_hash` is a hash, or its start, that was noted earlier. If the chain lacks it, its tail was cut off."""
    count, head, has_known = 0, GENESIS, GENESIS.startswith(known_hash)

    @lru_cache(maxsize=4096)
    def is_sound(attachment: str) -> bool:
        try:
            return bool(record.attachment(attachment))
        except DamagedRecordError:
            return False

    try:
        total = record.head()[0]
        for entry in record.stream(Search()):
            if fault := next(_faults(entry, count + 1, head, is_sound), ""):
                return Verification(count, head, fault.format(id=count + 1), count + 1)
            count, head = entry.id, entry.hash
            has_known |= head.startswith(known_hash)
            if on_progress and count % _REPORT_EVERY == 0:
                on_progress(count / total)
        fault = _file_fault(record)
    except DamagedRecordError as error:
        return Verification(count, head, str(error))
    if not has_known:
        fault = _("No entry has the hash {hash}: entries after {id} were cut off, or the record was rewritten.")
        return Verification(count, head, fault.format(hash=known_hash, id=count), count + 1)
    return Verification(count, head, fault)


def _faults(entry: Entry, expected_id: int, head: str, is_sound: Callable[[str], bool]) -> Iterator[str]:
    if entry.id > expected_id:
        yield _("Entry {id} was removed.")
    if entry.id < expected_id or not entry.is_intact:
        yield _("Entry {id} was edited, inserted or moved.")
    if entry.previous_hash != head:
        yield _("Entry {id} does not follow the one before it: one of the two was replaced.")
    if not all(map(is_sound, entry.attachment_hashes.values())):
        yield _("The evidence of entry {id} is missing or altered.")


def _file_fault(record: Record) -> str:
    with reading(record.path, record.wait_seconds) as connection:
        if connection is None:
            return ""
        triggers = {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")}
    if not triggers.issuperset(TRIGGERS):
        return _("The chain holds, but the guards against updates and deletes were removed.")
    return ""
