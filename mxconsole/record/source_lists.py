"""Finds the files that each trading date was worked from, without reading every entry."""

from collections.abc import Sequence
from datetime import date

from mxconsole.record.connection import reading
from mxconsole.record.entries import unpacked
from mxconsole.record.store import Record

# The query hops along the index from one date to the next. The unary plus keeps SQLite on that index.
_LATEST_LISTS = """
WITH RECURSIVE days(day) AS (
    SELECT min(trading_date) FROM entries
    UNION ALL
    SELECT (SELECT min(trading_date) FROM entries WHERE trading_date > day) FROM days WHERE day IS NOT NULL
)
SELECT day, stored.hash, stored.content FROM days JOIN attachments AS stored ON stored.hash = (
    SELECT json_extract(entries.attachments, '$.sources') FROM entries
    WHERE trading_date = day AND +product IN ({products}) AND json_extract(entries.attachments, '$.sources') IS NOT NULL
    ORDER BY id DESC LIMIT 1
)
"""


def latest_source_lists(record: Record, products: Sequence[str]) -> dict[date, bytes]:
    """Return, for each date, the list of files stored with its latest entry on any of these products.

    A damaged list is left out.
    """
    with reading(record.path, record.wait_seconds) as connection:
        sql = _LATEST_LISTS.format(products=", ".join("?" * len(products)))
        rows = connection.execute(sql, products).fetchall() if connection else []
    lists = {day: unpacked(content_hash, content) for day, content_hash, content in rows}
    return {date.fromisoformat(day): content for day, content in lists.items() if content}
