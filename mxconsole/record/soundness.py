"""Checks the entries that an answer relies on, as they are read: their hashes, their links and their signatures."""

import sqlite3
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from mxconsole.language import _
from mxconsole.record.connection import damaged
from mxconsole.record.entries import COLUMNS, GENESIS, Entry
from mxconsole.record.signatures import SIGNATURE, Roster, SignatureError, require_signature, roster_entries, roster_of


def require_sound(connection: sqlite3.Connection, path: Path, entries: Sequence[Entry]) -> None:
    """Raise an error unless these entries are intact, linked and signed.

    Their neighbours are checked too, since an entry that was removed or moved is not among those found.
    """
    if not entries:
        return
    changes = roster_entries(connection)
    checked_roster(connection, path, changes)
    for run in _consecutive_runs(sorted(entries, key=lambda entry: entry.id)):
        chain = [*_neighbour(connection, "<", run[0]), *run]
        if changes and run[-1].id >= changes[0].id:
            chain += _rest_of_its_save(connection, run[-1])
        own = chain[chain.index(run[0]) :]
        chain += _neighbour(connection, ">", chain[-1])
        _require_links(path, chain, is_first=chain[0] is run[0])
        for entry, following in zip(own, [*own[1:], None], strict=True) if changes else ():
            if entry.id >= changes[0].id and not (following and is_same_save(entry, following)):
                _require_signed(connection, path, entry, roster_of(changes, entry.id))


def is_same_save(entry: Entry, following: Entry) -> bool:
    same = (entry.official, entry.recorded_at) == (following.official, following.recorded_at)
    return same and SIGNATURE not in entry.attachment_hashes


def checked_roster(connection: sqlite3.Connection, path: Path, changes: list[Entry] | None = None) -> Roster:
    changes = roster_entries(connection) if changes is None else changes
    last: Entry | None = None

    def check(entry: Entry, key: str) -> None:
        nonlocal last
        last = entry
        _require_links(path, [entry], is_first=False)
        require_signature(connection, entry, key)

    try:
        return roster_of(changes, 2**63, check)
    except SignatureError as error:
        raise damaged(path, str(error).format(id=last and last.id).rstrip(".")) from None


def _require_signed(connection: sqlite3.Connection, path: Path, entry: Entry, roster: Roster) -> None:
    try:
        require_signature(connection, entry, roster.key_for(entry) or "")
    except SignatureError as error:
        raise damaged(path, str(error).format(id=entry.id).rstrip(".")) from None


def _require_links(path: Path, chain: Sequence[Entry], is_first: bool) -> None:
    if altered := next((entry for entry in chain if not entry.is_intact), None):
        raise damaged(path, _("entry {id} was altered").format(id=altered.id))
    broken = [later for earlier, later in pairwise(chain) if later.previous_hash != earlier.hash]
    if broken := broken or list(chain[: is_first and chain[0].previous_hash != GENESIS]):
        raise damaged(path, _("the entry before {id} was altered or removed").format(id=broken[0].id))


def _consecutive_runs(entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    run: list[Entry] = []
    for entry in entries:
        if run and entry.id != run[-1].id + 1:
            yield run
            run = []
        run.append(entry)
    yield run


def _neighbour(connection: sqlite3.Connection, side: str, entry: Entry) -> list[Entry]:
    sql = f"SELECT {COLUMNS} FROM entries WHERE id {side} ? ORDER BY id {'DESC' if side == '<' else ''} LIMIT 1"
    return [Entry.of(row) for row in connection.execute(sql, [entry.id])]


def _rest_of_its_save(connection: sqlite3.Connection, entry: Entry) -> Iterator[Entry]:
    for row in connection.execute(f"SELECT {COLUMNS} FROM entries WHERE id > ? ORDER BY id", [entry.id]):
        following = Entry.of(row)
        if not (entry.is_intact and is_same_save(entry, following)):
            return
        yield (entry := following)
