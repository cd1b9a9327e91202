"""Appends entries to the record, and finds them again."""

import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from mxconsole.errors import InputError, StaleViewError
from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.record.connection import LOCK_WAIT_SECONDS, damaged, reading, writing
from mxconsole.record.entries import (
    COLUMNS,
    GENESIS,
    NAMES,
    Attachment,
    Draft,
    Entry,
    Search,
    canonical,
    chain_hash,
    unpacked,
)
from mxconsole.record.signatures import Roster, Signer, signed
from mxconsole.record.soundness import checked_roster, require_sound

INSERT = f"INSERT INTO entries ({COLUMNS}) VALUES ({', '.join(':' + name for name in NAMES)})"
_SHORT_PERIOD = timedelta(weeks=6)
_PAGE = 2000
# One save gives the same criteria to as many as thousands of entries.
_RECENT_WITH_CRITERIA = 20_000


class Record:
    """Reads and appends to one record file.

    It holds no connection between calls, so any thread may use it and other programs are never kept out.
    """

    def __init__(self, path: Path, wait_seconds: float = LOCK_WAIT_SECONDS) -> None:
        self.path, self.wait_seconds = path, wait_seconds

    def append(
        self,
        drafts: Sequence[Draft],
        official: str,
        login: str,
        recorded_at: str,
        seen: tuple[date, int] | None = None,
        signer: Signer | None = None,
        unless_found: Search | None = None,
    ) -> list[Entry]:
        """Save all of the drafts as entries, or none of them.

        `seen` is a trading date and an entry's id. Nothing is saved if that date has a later entry, or if
        `unless_found` finds an entry.
        """
        with writing(self.path, self.wait_seconds) as connection:
            for search in filter(None, [seen and Search(seen[0], seen[0], after_id=seen[1]), unless_found]):
                where, parameters = _conditions(connection, search)
                if connection.execute(f"SELECT 1 FROM entries WHERE {where}", parameters).fetchone():
                    raise StaleViewError(_("Someone else has just written to the record. Look again, then save."))
            row = connection.execute(f"SELECT {COLUMNS} FROM entries ORDER BY id DESC LIMIT 1").fetchone()
            last, roster = Entry.of(row) if row else None, checked_roster(connection, self.path)
            require_sound(connection, self.path, [last] if last else [])
            entries: list[Entry] = []
            for draft in drafts:
                last, attachments = (
                    _next_entry(last, draft, official, login, recorded_at),
                    [*draft.attachments.values()],
                )
                if len(entries) == len(drafts) - 1 and (key := roster.key_for(last)) is not None:
                    if signer is None or signer.public_key != key:
                        raise InputError(_("This record takes only signed entries: sign in."), field="passphrase")
                    last, signature = signed(last, signer)
                    attachments.append(signature)
                for attachment in attachments:
                    store_attachment(connection, attachment)
                connection.execute(INSERT, vars(last))
                entries.append(last)
            checked_roster(connection, self.path)
        return entries

    def roster(self) -> Roster:
        with reading(self.path, self.wait_seconds) as connection:
            return checked_roster(connection, self.path) if connection else Roster()

    def hash_of(self, entry_id: int) -> str | None:
        rows = self._select("SELECT hash FROM entries WHERE id = ?", [entry_id])
        return rows[0][0] if rows else None

    def last_time(self) -> str:
        rows = self._select("SELECT recorded_at FROM entries ORDER BY id DESC LIMIT 1")
        return rows[0][0] if rows else ""

    def _select(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        with reading(self.path, self.wait_seconds) as connection:
            return connection.execute(sql, parameters).fetchall() if connection else []

    def head(self) -> tuple[int, str]:
        """Return the latest entry's id and hash."""
        rows = self._select("SELECT id, hash FROM entries ORDER BY id DESC LIMIT 1")
        return rows[0] if rows else (0, GENESIS)

    def entry(self, entry_id: int) -> Entry:
        rows = self._select(f"SELECT {COLUMNS} FROM entries WHERE id = ?", [entry_id]) if abs(entry_id) < 2**63 else []
        if not rows:
            raise InputError(_("The record has no entry {id}.").format(id=entry_id))
        return Entry.of(rows[0])

    def attachment(self, content_hash: str) -> bytes:
        rows = self._select("SELECT content FROM attachments WHERE hash = ?", [content_hash])
        content = unpacked(content_hash, rows[0][0]) if rows else None
        if content is None:
            raise damaged(self.path, _("an entry's evidence is missing or altered"))
        return content

    def attachments_named(self, name: str) -> Iterator[bytes]:
        """Yield each different attachment that any entry has under that name."""
        wanted = "SELECT DISTINCT json_extract(attachments, ?) FROM entries"
        sql = f"SELECT hash, content FROM attachments WHERE hash IN ({wanted})"
        for content_hash, stored in self._select(sql, [f"$.{name}"]):
            if (content := unpacked(content_hash, stored)) is None:
                raise damaged(self.path, _("an entry's evidence is missing or altered"))
            yield content

    def recent_criteria(self, kinds: Sequence[str] = ()) -> list[str]:
        """Return the different criteria of the latest entries of those kinds, or of any kind, the last used first."""
        of_kinds = f"AND +kind IN ({_placeholders(kinds)})" if kinds else ""
        latest = f"SELECT id, criteria FROM entries WHERE criteria != '' {of_kinds} ORDER BY id DESC LIMIT ?"
        sql = f"SELECT criteria FROM ({latest}) GROUP BY criteria ORDER BY max(id) DESC"
        return [criteria for (criteria,) in self._select(sql, [*kinds, _RECENT_WITH_CRITERIA])]

    def find(self, search: Search, limit: int = -1, newest_first: bool = False, checked: bool = True) -> list[Entry]:
        """Return the entries that match a search, after checking their hashes, links and signatures.

        Pass `checked=False` only for a listing, which gives no answer and must also show a damaged record.
        """
        with reading(self.path, self.wait_seconds) as connection:
            if connection is None:
                return []
            where, parameters = _conditions(connection, search)
            # Choosing the ids first lets an index do the sorting, without reading any entry that is not returned.
            order = "ORDER BY id DESC" if newest_first else "ORDER BY id"
            ids = f"SELECT id FROM entries WHERE {where} {order} LIMIT ?"
            sql = f"SELECT {COLUMNS} FROM entries WHERE id IN ({ids}) {order}"
            entries = [Entry.of(row) for row in connection.execute(sql, [*parameters, limit])]
            require_sound(connection, self.path, entries if checked else ())
            return entries

    def stream(self, search: Search) -> Iterator[Entry]:
        """Yield the entries that match a search, oldest first and unchecked.

        They are read a page at a time, so that memory stays bounded and writers get their turn.
        """
        while page := self.find(search, _PAGE, checked=False):
            yield from page
            search = replace(search, after_id=page[-1].id)


def _next_entry(last: Entry | None, draft: Draft, official: str, login: str, recorded_at: str) -> Entry:
    unsealed = Entry(
        id=last.id + 1 if last else 1,
        kind=draft.kind,
        trading_date=draft.trading_date.isoformat(),
        product=draft.product,
        symbol=draft.symbol,
        official=official,
        login=login,
        recorded_at=recorded_at,
        edition=draft.edition,
        criteria=draft.criteria,
        price=draft.price,
        refers_to=draft.refers_to,
        body=canonical(draft.body),
        attachments=canonical({name: each.hash for name, each in draft.attachments.items()}),
        previous_hash=last.hash if last else GENESIS,
        hash="",
    )
    return replace(unsealed, hash=chain_hash(vars(unsealed)))


def store_attachment(connection: sqlite3.Connection, attachment: Attachment) -> None:
    if not connection.execute("SELECT 1 FROM attachments WHERE hash = ?", [attachment.hash]).fetchone():
        connection.execute(
            "INSERT INTO attachments VALUES (?, ?)", [attachment.hash, zlib.compress(attachment.content, 3)]
        )


def _placeholders(values: Sequence[object]) -> str:
    return ", ".join("?" * len(values))


def _conditions(connection: sqlite3.Connection, search: Search) -> tuple[str, list[Any]]:
    conditions: list[tuple[str, Sequence[Any]]] = []
    first, last = search.first_date, search.last_date
    # A unary plus keeps SQLite from preferring a column's index to that of a narrower condition.
    index_hint = "+" if first or last or "".join(filter(str.isdigit, search.contract)) else ""
    if search.after_id:
        # A few weeks have far fewer entries than the years that may have been written since an old one.
        is_a_short_period = first and last and first < last <= first + _SHORT_PERIOD
        conditions.append(("+id > ?" if is_a_short_period else "id > ?", [search.after_id]))
    if first and first == last:
        conditions.append(("trading_date = ?", [first.isoformat()]))
    elif first or last:
        conditions.append(("trading_date BETWEEN ? AND ?", [str(first or date.min), str(last or date.max)]))
    if search.contract:
        is_symbol = any(map(str.isdigit, search.contract))
        conditions.append(("symbol = ?" if is_symbol else f"{index_hint}product = ?", [search.contract]))
    if search.kinds:
        conditions.append((f"{index_hint}kind IN ({_placeholders(search.kinds)})", search.kinds))
    if search.other_than_kinds:
        conditions.append((f"kind NOT IN ({_placeholders(search.other_than_kinds)})", search.other_than_kinds))
    if search.official:
        names = [name for name in _officials(connection) if folded(search.official) in folded(name)]
        conditions.append((f"{'+' if conditions else ''}official IN ({_placeholders(names)})", names))
    if words := folded(search.words).split():
        connection.create_function("has_words", 1, lambda text: all(map(folded(text).__contains__, words)))
        conditions.append(("criteria != '' AND has_words(criteria)", []))
    return " AND ".join(sql for sql, _values in conditions) or "1", [v for _sql, values in conditions for v in values]


def _officials(connection: sqlite3.Connection) -> Iterator[str]:
    """Yield each official's name once. It hops along the index, where DISTINCT would read all of it."""
    name = ""
    while name := connection.execute("SELECT min(official) FROM entries WHERE official > ?", [name]).fetchone()[0]:
        yield name
