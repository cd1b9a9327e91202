"""Turns the procedures' objects into what the record stores, and back."""

import json
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

from mxconsole.market.events import SourceFile
from mxconsole.record.entries import Attachment, Entry, canonical
from mxconsole.record.store import Record
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Edition

T = TypeVar("T")


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def dump(value: Any) -> Any:
    kind: type = type(value)
    return _adapter(kind).dump_python(value, mode="json")


def load(kind: type[T], data: Any) -> T:
    adapter: TypeAdapter[T] = _adapter(kind)  # type: ignore[arg-type]
    return adapter.validate_python(data)


def attach(value: Any) -> Attachment:
    kind: type = type(value)
    return Attachment(_adapter(kind).dump_json(value))


def attached(record: Record, entry: Entry, name: str, kind: type[T]) -> T:
    return load(kind, json.loads(record.attachment(entry.attachments[name])))


@lru_cache(maxsize=8)
def _rulebook(rules: Rules) -> Attachment:
    return Attachment(canonical(rules.as_data).encode())


def provenance(rules: Rules, sources: Sequence[SourceFile] = ()) -> dict[str, Attachment]:
    """What every entry rests on: the whole rulebook as it then was, and the hashes of the files that were read."""
    files = {"sources": Attachment(canonical([vars(source) for source in sources]).encode())} if sources else {}
    return {"rulebook": _rulebook(rules), **files}


@lru_cache(maxsize=16)
def _stored_rules(record: Record, content_hash: str) -> Rules:
    return Rules(Edition.model_validate(json.loads(record.attachment(content_hash))))


def rules_of(record: Record, entry: Entry) -> Rules:
    return _stored_rules(record, entry.attachments["rulebook"])


def sources_of(record: Record, entry: Entry) -> list[SourceFile]:
    return attached(record, entry, "sources", list[SourceFile]) if "sources" in entry.attachments else []
