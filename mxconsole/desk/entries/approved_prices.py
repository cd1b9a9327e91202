"""Keeps the prices that an official approved, as evidence attached to the approval of a save's last entry."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from mxconsole.desk.entries.evidence import attach, attached
from mxconsole.record.entries import Draft, Entry
from mxconsole.record.store import Record

_ATTACHMENT = "approved_prices"


@dataclass(frozen=True, kw_only=True)
class ApprovedPrices:
    """Holds the id of a save's first entry, and the price of each contract that the save moved."""

    first_entry: int
    prices: dict[str, Decimal | None]


def with_approved_prices(approval: Draft, approved: ApprovedPrices) -> Draft:
    return replace(approval, attachments=approval.attachments | {_ATTACHMENT: attach(approved)})


def approved_prices(record: Record, approval: Entry) -> ApprovedPrices | None:
    return _read(record, approval) if _ATTACHMENT in approval.attachment_hashes else None


@lru_cache(maxsize=256)
def _read(record: Record, approval: Entry) -> ApprovedPrices:
    return attached(record, approval, _ATTACHMENT, ApprovedPrices)
