"""Checks the hash chain, the evidence and the signatures, in bounded memory."""

import hashlib
import json
import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import orjson

from mxconsole.errors import DamagedRecordError, RecordError
from mxconsole.language import _
from mxconsole.record.connection import reading
from mxconsole.record.entries import COLUMNS, GENESIS, NAMES, Entry, canonical, unpacked
from mxconsole.record.schema import TRIGGERS
from mxconsole.record.signatures import (
    ROSTER_KINDS,
    SIGNATURE,
    SignatureError,
    require_signature,
    roster_entries,
    roster_of,
)
from mxconsole.record.store import Record

# Workstations' clocks may differ by this much.
CLOCK_TOLERANCE = timedelta(hours=1)
_PAGE, _MOST_REMEMBERED = 2000, 4096
_KIND, _OFFICIAL, _TIME, _ATTACHMENTS, _PREVIOUS = map(
    NAMES.index, ("kind", "official", "recorded_at", "attachments", "previous_hash")
)


@dataclass(frozen=True)
class Verification:
    """Holds the result of a verification. `entries` and `head` describe the sound part, up to the first fault."""

    entries: int
    head: str
    fault: str = ""
    first_bad_entry: int | None = None
    # These entries are dated well before the entry that they follow.
    set_back: tuple[int, ...] = ()


class _ChainChecker:
    """Checks the record's rows in order. It works on plain rows, since a million `Entry` objects are slow to build."""

    def __init__(self, start: tuple[int, str], known_hash: str) -> None:
        (self.count, self.head), self.known_hash = start, known_hash
        self.has_known, self.set_back = GENESIS.startswith(known_hash), list[int]()
        # This holds the first entry id, the official and the time of a save whose signature has yet to come.
        self.unsigned: tuple[int, str, str] | None = None
        self._time, self._sound = "", set[str]()

    def take(self, connection: sqlite3.Connection, rows: Sequence[Any]) -> str:
        """Check the next rows, and return the first fault or a blank. Its `{id}` is filled in by `result`."""
        roster = roster_of(roster_entries(connection), self.count + 1)
        for row in rows:
            if fault := self._link_fault(row) or self._evidence_fault(connection, row[_ATTACHMENTS]):
                return fault
            if roster.keys or row[_KIND] in ROSTER_KINDS:
                save = row[_OFFICIAL], row[_TIME]
                if self.unsigned and (self.unsigned[1:] != save or row[_KIND] in ROSTER_KINDS):
                    return _("Entry {id} is not signed.")
                self.unsigned = self.unsigned or (row[0], *save)
                if f'"{SIGNATURE}"' in row[_ATTACHMENTS] or row[_KIND] in ROSTER_KINDS:
                    entry = Entry.of(row)
                    require_signature(connection, entry, roster.key_for(entry) or "")
                    roster.take(entry)
                    self.unsigned = None
            if row[_TIME] != self._time:
                self.set_back += [row[0]] * is_set_back(self._time, row[_TIME])
            self.count, self.head, self._time = row[0], row[-1], row[_TIME]
            self.has_known = self.has_known or self.head.startswith(self.known_hash)
        return ""

    def _link_fault(self, row: Sequence[Any]) -> str:
        if row[0] > self.count + 1:
            return _("Entry {id} was removed.")
        try:
            is_intact = hashlib.sha256(_bytes_to_hash(row[:-1])).hexdigest() == row[-1]
        except TypeError:  # A cell holds bytes, which no sound entry does.
            is_intact = False
        if row[0] <= self.count or not is_intact:
            return _("Entry {id} was edited, inserted or moved.")
        if row[_PREVIOUS] != self.head:
            return _("Entry {id} does not follow the one before it: one of the two was replaced.")
        return ""

    def _evidence_fault(self, connection: sqlite3.Connection, attachments: str) -> str:
        if attachments in self._sound:
            return ""
        for content_hash in set(json.loads(attachments).values()) - self._sound:
            row = connection.execute("SELECT content FROM attachments WHERE hash = ?", [content_hash]).fetchone()
            if row is None or unpacked(content_hash, row[0]) is None:
                return _("The evidence of entry {id} is missing or altered.")
            self._sound.add(content_hash)
        self._sound = self._sound if len(self._sound) < _MOST_REMEMBERED else set()
        self._sound.add(attachments)
        return ""

    def result(self, fault: str = "", names_an_entry: bool = True) -> Verification:
        bad = (self.unsigned[0] if self.unsigned else self.count + 1) if fault and names_an_entry else None
        return Verification(self.count, self.head, fault.replace("{id}", str(bad)), bad, tuple(self.set_back))


def _bytes_to_hash(cells: Sequence[Any]) -> bytes:
    """Return the bytes that an entry's hash covers. orjson writes the same text as `canonical` several times faster,
    except that it escapes nothing beyond the tilde.
    """
    quick = orjson.dumps(cells)
    return quick if quick.isascii() and b"\x7f" not in quick else canonical(cells).encode()


def is_set_back(earlier: str, later: str) -> bool:
    try:
        return datetime.fromisoformat(later) < datetime.fromisoformat(earlier) - CLOCK_TOLERANCE
    except (ValueError, TypeError):
        return False


def verify(
    record: Record,
    known_hash: str = "",
    on_progress: Callable[[float], None] | None = None,
    start: tuple[int, str] = (0, GENESIS),
) -> Verification:
    """Check the record's chain, evidence and signatures, and report the first fault.

    `known_hash` is a hash, or its start, that was noted earlier and must still be there. `start` is a head that was
    verified before, from which the check resumes.
    """
    chain = _ChainChecker(start, known_hash)
    try:
        total, is_first = record.head()[0], not start[0]
        while True:  # One page is read at a time, so that writers get their turn.
            with reading(record.path, record.wait_seconds) as connection:
                rows = _page(connection, -(2**63) if is_first else chain.count) if connection else []
                if connection is None or not rows:
                    triggers_fault = _missing_triggers_fault(connection) if connection else ""
                    break
                if fault := chain.take(connection, rows):
                    return chain.result(fault)
            is_first = False
            if on_progress:
                on_progress(chain.count / max(total, chain.count))
    except SignatureError as error:
        return chain.result(str(error))
    except DamagedRecordError as error:
        return chain.result(str(error), names_an_entry=False)
    except RecordError:  # A record that is locked or cannot be opened may well be sound.
        raise
    except (ValueError, LookupError, AttributeError):
        return chain.result(_("Entry {id} was edited, inserted or moved."))
    if chain.unsigned:
        return chain.result(_("Entry {id} is not signed."))
    if not chain.has_known:
        fault = _("No entry has the hash {hash}: entries after {id} were cut off, or the record was rewritten.")
        return chain.result(fault.format(hash=known_hash, id=chain.count))
    return chain.result(triggers_fault, names_an_entry=False)


def _page(connection: sqlite3.Connection, after: int) -> list[Any]:
    """Return the next page of rows.

    SQLite's own decoding is tried first: it is several times quicker, but stops at bytes that are not text.
    """
    sql, lenient = f"SELECT {COLUMNS} FROM entries WHERE id > ? ORDER BY id LIMIT {_PAGE}", connection.text_factory
    try:
        connection.text_factory = str
        return connection.execute(sql, [after]).fetchall()
    except sqlite3.OperationalError:
        connection.text_factory = lenient
        return connection.execute(sql, [after]).fetchall()
    finally:
        connection.text_factory = lenient


def _missing_triggers_fault(connection: sqlite3.Connection) -> str:
    triggers = {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")}
    if not triggers.issuperset(TRIGGERS):
        return _("The chain holds, but the guards against updates and deletes were removed.")
    return ""
