"""Answers questions about many trading dates from the indexes, without reading every entry.

These queries only say where to look. Whoever relies on an entry reads it with `Record.find`, which checks it.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from mxconsole.language import _
from mxconsole.record.connection import damaged, reading
from mxconsole.record.store import Record


def _select(record: Record, sql: str, parameters: Sequence[object]) -> list[Any]:
    with reading(record.path, record.wait_seconds) as connection:
        return connection.execute(sql, parameters).fetchall() if connection else []


def _is_one_of(kinds: Sequence[str]) -> str:
    """Return the SQL condition for these kinds of entry. Its unary plus keeps SQLite on the index of dates."""
    return f"+kind IN ({', '.join('?' * len(kinds))})"


def trading_dates(record: Record) -> list[date]:
    """List the dates that have an entry. It hops along the index, where DISTINCT would read all of it."""
    sql = """WITH RECURSIVE dates(day) AS (
            SELECT min(trading_date) FROM entries
            UNION ALL SELECT (SELECT min(trading_date) FROM entries WHERE trading_date > day) FROM dates
            WHERE day IS NOT NULL
        ) SELECT day FROM dates WHERE day IS NOT NULL"""
    try:
        return [date.fromisoformat(day) for (day,) in _select(record, sql, [])]
    except (ValueError, TypeError):
        raise damaged(record.path, _("an entry's trading date was altered")) from None


def dates_written_after(record: Record, entry_id: int) -> set[date]:
    """Return the trading dates of the entries that follow this one."""
    rows = _select(record, "SELECT DISTINCT +trading_date FROM entries WHERE id > ?", [entry_id])
    return {date.fromisoformat(day) for (day,) in rows}


def nearest_date(record: Record, kinds: Sequence[str], attachment: str, day: date, is_later: bool) -> date | None:
    """Return the nearest earlier or later date that has an entry of one of these kinds, or with that attachment."""
    side, order = (">", "ASC") if is_later else ("<", "DESC")
    sql = f"""SELECT trading_date FROM entries
        WHERE trading_date {side} ? AND ({_is_one_of(kinds)} OR instr(attachments, ?))
        ORDER BY trading_date {order} LIMIT 1"""
    rows = _select(record, sql, [str(day), *kinds, f'"{attachment}":'])
    return date.fromisoformat(rows[0][0]) if rows else None


def contracts_by_product(record: Record, kinds: Sequence[str], day: date) -> dict[str, int]:
    """Count the contracts of each product that have an entry of one of these kinds on that date."""
    sql = f"""SELECT product, count(DISTINCT symbol) FROM entries WHERE trading_date = ? AND {_is_one_of(kinds)}
        GROUP BY +product"""
    return dict(_select(record, sql, [str(day), *kinds]))


def latest_id_with(record: Record, attachment: str, among_latest: int) -> int | None:
    """Return the id of the latest entry with an attachment of this name, among the last `among_latest` entries."""
    sql = """SELECT id FROM entries WHERE id > (SELECT max(id) FROM entries) - ? AND instr(attachments, ?)
        ORDER BY id DESC LIMIT 1"""
    rows = _select(record, sql, [among_latest, f'"{attachment}":'])
    return rows[0][0] if rows else None


def unanswered_ids(record: Record, kind: str, answering_kind: str) -> list[int]:
    """Return the ids of the entries of one kind to which no entry of another kind refers."""
    sql = "SELECT id FROM entries WHERE kind = ? EXCEPT SELECT refers_to FROM entries WHERE kind = ? ORDER BY 1"
    return [entry_id for (entry_id,) in _select(record, sql, [kind, answering_kind])]
