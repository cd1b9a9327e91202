"""Which venue a record holds."""

import json

from mxconsole.market.venue import Venue
from mxconsole.record.entries import Search
from mxconsole.record.store import Record
from mxconsole.rulebook.venues import venue_in


def recorded_venue(record: Record) -> Venue | None:
    """Return the venue in the latest entry's copy of its rulebook, or None if the record is empty."""
    for entry in record.find(Search(), limit=1, newest_first=True):
        copy = entry.attachment_hashes.get("rulebook")
        return venue_in(json.loads(record.attachment(copy)) if copy else {})
    return None
