"""Tracks which notices are due, and which an official has marked as sent."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_notices import Notice, NoticesSent
from mxconsole.desk.notices.saving import require_saved
from mxconsole.record.entries import Attachment, Entry, Search, canonical
from mxconsole.record.store import Record

_DUE = "notices_due"


class Sending(NamedTuple):
    """Holds a notice as it was sent. Its entry says who marked it, and when."""

    entry: Entry
    notice: Notice


def notices_due(parties: Iterable[str]) -> dict[str, Attachment]:
    """Return what to attach to an entry of which these parties must be told.

    Nothing is ever outstanding for an entry without it, such as one saved when notices could not yet be marked.
    """
    return {_DUE: Attachment(canonical(list(parties)).encode())}


def parties_due(record: Record, entry: Entry) -> tuple[str, ...]:
    return _parties_in(record, entry.attachment_hashes[_DUE]) if _DUE in entry.attachment_hashes else ()


@lru_cache(maxsize=4096)
def _parties_in(record: Record, content_hash: str) -> tuple[str, ...]:
    return tuple(json.loads(record.attachment(content_hash)))


def sendings(record: Record, day: date | None = None) -> list[Sending]:
    """Return the notices that were sent about a trading date, or about any, the oldest first."""
    entries = record.find(Search(day, day, kinds=(NoticesSent.kind,)))
    return [Sending(entry, notice) for entry in entries for notice in NoticesSent.read(entry).notices]


def unsent(record: Record, entries: Iterable[Entry]) -> dict[int, list[str]]:
    """Return the parties that are still to be told of these entries, by the id of each entry that has any."""
    due = {entry.id: parties for entry in entries if (parties := parties_due(record, entry))}
    told = {(each.notice.about, each.notice.participant) for each in sendings(record)} if due else set()
    left = {about: [party for party in parties if (about, party) not in told] for about, parties in due.items()}
    return {about: parties for about, parties in left.items() if parties}


def mark_sent(console: Console, notices: Sequence[Notice], comment: str = "") -> list[Entry]:
    """Save that these notices were sent, in one entry for each matter. Skip any that was already sent unchanged."""
    require_saved(notices)
    record, drafts = console.record, []
    for about in map(record.entry, dict.fromkeys(notice.about for notice in notices)):
        day = date.fromisoformat(about.trading_date)
        earlier = {each.notice for each in sendings(record, day)}
        if new := tuple(notice for notice in notices if notice.about == about.id and notice not in earlier):
            rulebook = {"rulebook": Attachment(record.attachment(about.attachment_hashes["rulebook"]))}
            act = NoticesSent(root=about.product, symbol=about.symbol, notices=new)
            drafts.append(act.draft(day, about.edition, rulebook, comment, about.id))
    return console.log(drafts) if drafts else []
