"""Turns the procedures' objects into what the record stores, and back."""

import json
from collections.abc import Sequence, Set
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

from mxconsole.market.events import FileReading, SourceFile
from mxconsole.procedures.settlement.cascade import settle_product
from mxconsole.procedures.settlement.checks.model import DayChecks
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions, Priced
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.record.entries import Attachment, Entry, canonical
from mxconsole.record.store import Record
from mxconsole.rulebook.corrections import NO_CORRECTIONS
from mxconsole.rulebook.rules import Rules

T = TypeVar("T")


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def dump(value: Any, without_defaults: bool = False, without: Set[str] = frozenset()) -> Any:
    kind: type = type(value)
    return _adapter(kind).dump_python(value, mode="json", exclude_defaults=without_defaults, exclude={*without} or None)


def load(kind: type[T], data: Any) -> T:
    adapter: TypeAdapter[T] = _adapter(kind)  # type: ignore[arg-type]
    return adapter.validate_python(data)


def attach(value: Any) -> Attachment:
    kind: type = type(value)
    return Attachment(_adapter(kind).dump_json(value))


def attached(record: Record, entry: Entry, name: str, kind: type[T]) -> T:
    return load(kind, json.loads(record.attachment(entry.attachment_hashes[name])))


@lru_cache(maxsize=8)
def _rulebook(rules: Rules) -> Attachment:
    return Attachment(canonical(rules.as_data | {"corrections": rules.corrections}).encode())


@lru_cache(maxsize=2)
def source_list(sources: tuple[SourceFile, ...]) -> Attachment:
    listed = [{"name": each.name, "size": each.size, "sha256": each.sha256} for each in sources]
    return Attachment(canonical(listed).encode())


def profile_list(sources: Sequence[SourceFile]) -> Attachment:
    """Keep the profiles apart from the hashes, so that days whose files were read alike share one copy."""
    return Attachment(canonical([[vars(reading) for reading in each.readings] for each in sources]).encode())


def provenance(rules: Rules, sources: Sequence[SourceFile] = ()) -> dict[str, Attachment]:
    """Return the attachments that every entry rests on: its whole rulebook, and its files' hashes and profiles."""
    files = {"sources": source_list(tuple(sources))} if sources else {}
    if any(source.readings for source in sources):
        files["profiles"] = profile_list(sources)
    return {"rulebook": _rulebook(rules), **files}


@lru_cache(maxsize=16)
def _stored_rules(record: Record, content_hash: str) -> Rules:
    copy = json.loads(record.attachment(content_hash))
    corrections = copy.pop("corrections", NO_CORRECTIONS)
    return Rules(EDITION.model_validate(copy), corrections)


def rules_of(record: Record, entry: Entry) -> Rules:
    return _stored_rules(record, entry.attachment_hashes["rulebook"])


def sources_of(record: Record, entry: Entry) -> list[SourceFile]:
    sources = attached(record, entry, "sources", list[SourceFile]) if "sources" in entry.attachment_hashes else []
    if "profiles" not in entry.attachment_hashes:
        return sources
    readings = attached(record, entry, "profiles", list[tuple[FileReading, ...]])
    return [replace(source, readings=own) for source, own in zip(sources, readings, strict=True)]


def checks_of(record: Record, entry: Entry) -> DayChecks | None:
    return attached(record, entry, "checks", DayChecks) if "checks" in entry.attachment_hashes else None


class Archive:
    """Gives back what entries rested on, from the record alone."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._last_close: tuple[str, Priced] | None = None

    def rules(self, entry: Entry) -> Rules:
        return rules_of(self._record, entry)

    def close(self, entry: Entry, suffix: str = "") -> Priced:
        """Price a product's close again, as it stood when the entry was made."""
        # A publication's entries follow one another, and share their evidence.
        if self._last_close is None or self._last_close[0] != entry.attachments + suffix:
            market = attached(self._record, entry, "market" + suffix, ClosingMarket)
            decisions = attached(self._record, entry, "decisions" + suffix, Decisions)
            priced = Priced(market, decisions, settle_product(self.rules(entry), market, decisions))
            self._last_close = entry.attachments + suffix, priced
        return self._last_close[1]
