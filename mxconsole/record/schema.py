"""Defines the record's format. A released migration is never edited: a change of format is a new migration."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlite_utils import Database, Migrations

APPLICATION_ID = 0x4D58434E  # These bytes spell "MXCN".
FORMAT_VERSION = 1
TRIGGERS = tuple(
    f"{table}_no_{action}" for table in ("entries", "attachments") for action in ("update", "delete", "replace")
)


def migrations() -> "Migrations":
    from sqlite_utils import Migrations

    steps = Migrations("mxconsole")
    steps(name="format_1")(_format_1)
    return steps


def _format_1(db: "Database") -> None:
    texts = ("kind", "trading_date", "product", "symbol", "official", "login", "recorded_at", "edition", "criteria")
    later_texts = ("body", "attachments", "previous_hash", "hash")
    columns = {
        "id": int,
        **dict.fromkeys(texts, str),
        "price": str,
        "refers_to": int,
        **dict.fromkeys(later_texts, str),
    }
    entries = db.create_table("entries", columns, pk="id", not_null={*texts, *later_texts})
    for index in (["trading_date"], ["symbol", "trading_date"], ["product"], ["kind"], ["official"]):
        entries.create_index(index)
    db.execute("CREATE INDEX idx_entries_with_criteria ON entries (id) WHERE criteria != ''")
    db.create_table("attachments", {"hash": str, "content": bytes}, pk="hash", not_null={"content"})
    refuse = "BEGIN SELECT RAISE(ABORT, 'the record is append-only'); END"
    for table, key in (("entries", "id"), ("attachments", "hash")):
        db.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
        db.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
        # INSERT OR REPLACE deletes a row without firing a delete trigger.
        taken = f"EXISTS (SELECT 1 FROM {table} WHERE {key} = NEW.{key})"
        db.execute(f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {taken} {refuse}")
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute("PRAGMA user_version = 1")
