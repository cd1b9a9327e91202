"""Lists and sets the desk's own holidays, early closes, announcement dates and notices of shipment."""

from datetime import date

from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_the_setup import DateSet
from mxconsole.desk.entries.setup_items import DATE_KINDS, Item, Section
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.venue import venue
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry


def desk_dates(console: Console) -> list[Json]:
    """List the dates that the desk has set. They apply only to the Bourse, so another venue has none."""
    calendar = console.setup.additions.get("calendar", {}) if venue().is_the_bourse else {}
    return [
        {
            "kind": kind,
            "date": value if isinstance(value, str) else key,
            "month": key if isinstance(value, str) else None,
            "holds": bool(value),
        }
        for kind in DATE_KINDS
        for key, value in sorted(calendar.get(kind, {}).items())
    ]


def set_desk_date(console: Console, kind: str, day: date, holds: bool | None, month: date | None = None) -> list[Entry]:
    """Save a date of the desk's. `holds` is True to add it, False to remove a usual one, and None to undo either."""
    if not venue().is_the_bourse:
        raise InputError(_("Write the dates of {venue} in its rulebook, under [calendar].").format(venue=venue().name))
    if kind == "shipment_notices" and month is None:
        raise InputError(_("A notice-of-shipment date needs its contract."), field="symbol")
    if kind == "shipment_notices":
        item = Item(Section.DATE, f"{kind}:{month:%Y-%m}", str(day) if holds else None)
    else:
        item = Item(Section.DATE, f"{kind}:{day}", holds)
    if console.setup.values(Section.DATE).get(item.key) == item.value:
        return []
    return console.log([DateSet(items=(item,)).dated(console.today)])
