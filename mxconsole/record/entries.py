"""Defines an entry of the record, and the hash that chains it to the one before."""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

GENESIS = "0" * 64
# The hash covers exactly these columns, in this order, in every release.
HASHED_COLUMNS = (
    "id", "kind", "trading_date", "product", "symbol", "official", "login", "recorded_at", "edition", "criteria",
    "price", "refers_to", "body", "attachments", "previous_hash",
)  # fmt: skip


NAMES = (*HASHED_COLUMNS, "hash")
COLUMNS = ", ".join(NAMES)
canonical = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def chain_hash(cells: Mapping[str, object]) -> str:
    return hashlib.sha256(canonical([cells[column] for column in HASHED_COLUMNS]).encode()).hexdigest()


@dataclass(frozen=True)
class Attachment:
    """Holds evidence that many entries may share. It is stored once, under the hash of its content."""

    content: bytes

    @cached_property
    def hash(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def unpacked(content_hash: str, stored: Any) -> bytes | None:
    """Decompress a stored attachment, or return None if its content does not match its hash."""
    try:
        content = zlib.decompress(stored)
    except (zlib.error, TypeError):
        return None
    return content if Attachment(content).hash == content_hash else None


@dataclass(frozen=True, kw_only=True)
class Draft:
    kind: str
    trading_date: date
    edition: str
    product: str = ""
    symbol: str = ""
    criteria: str = ""
    price: str | None = None
    refers_to: int | None = None
    body: Mapping[str, object] = field(default_factory=dict)
    attachments: dict[str, Attachment] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """Holds one row of the record. `body` and `attachments` are the JSON text that was hashed."""

    id: int
    kind: str
    trading_date: str
    product: str
    symbol: str
    official: str
    login: str
    recorded_at: str
    edition: str
    criteria: str
    price: str | None
    refers_to: int | None
    body: str
    attachments: str
    previous_hash: str
    hash: str

    @staticmethod
    def of(row: Sequence[Any]) -> "Entry":
        return Entry(**dict(zip(NAMES, row, strict=True)))

    @cached_property
    def attachment_hashes(self) -> dict[str, str]:
        hashes: dict[str, str] = json.loads(self.attachments)
        return hashes

    @property
    def is_intact(self) -> bool:
        cells = {column: getattr(self, column) for column in HASHED_COLUMNS}
        return not any(isinstance(cell, bytes) for cell in cells.values()) and chain_hash(cells) == self.hash


@dataclass(frozen=True)
class Search:
    """Describes the entries to find.

    Every condition that is set must hold. `contract` is a symbol or a root. `official` and `words` ignore case.
    """

    first_date: date | None = None
    last_date: date | None = None
    contract: str = ""
    official: str = ""
    kinds: tuple[str, ...] = ()
    words: str = ""
    after_id: int = 0
    other_than_kinds: tuple[str, ...] = ()
