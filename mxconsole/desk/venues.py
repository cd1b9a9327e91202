"""Finds the venue of an entry or a record, without loading the rulebook's schema."""

import json

from mxconsole.desk.entries.setup_items import SETUP_KINDS
from mxconsole.language import _
from mxconsole.market.venue import BOURSE, Venue
from mxconsole.record.entries import Attachment, Entry, Search
from mxconsole.record.store import Record
from mxconsole.rulebook.venues import venue_in


def venue_of_copy(rulebook: Attachment | None) -> Venue:
    """Return the venue in an entry's copy of its rulebook."""
    return venue_in(json.loads(rulebook.content)) if rulebook else BOURSE


def venue_of_entry(record: Record, entry: Entry) -> Venue:
    copy = entry.attachment_hashes.get("rulebook")
    return venue_of_copy(Attachment(record.attachment(copy)) if copy else None)


def latest_entry(record: Record) -> Entry | None:
    """Return the latest entry that has a rulebook. Entries that only set up the desk have none."""
    return next(iter(record.find(Search(other_than_kinds=SETUP_KINDS), limit=1, newest_first=True)), None)


def recorded_venue(record: Record) -> Venue | None:
    """Return the venue of the record's latest entry, or None if it has no entry."""
    return venue_of_entry(record, entry) if (entry := latest_entry(record)) else None


def other_venue_text(record: Record, held: Venue, wanted: Venue) -> str:
    text = _("The record {file} is for {held}, so it is not used for {wanted}. Name another record with --record.")
    held_name, wanted_name = (each.name for each in (held, wanted))
    if held_name == wanted_name:
        held_name, wanted_name = (f"{each.name} ({each.zone.key})" for each in (held, wanted))
    return text.format(file=record.path, held=held_name, wanted=wanted_name)
