"""The desk's own holidays, early closes, announcement dates and notices of shipment."""

from datetime import date

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.errors import InputError
from mxconsole.files.settings import read_store, update_store
from mxconsole.language import _
from mxconsole.market.venue import venue
from mxconsole.procedures.explanation import Json

DATE_KINDS = ("holidays", "early_closes", "announcements", "shipment_notices")


def desk_dates() -> list[Json]:
    """List the dates that this user has set. They are the Bourse's, so another venue has none."""
    calendar = read_store(paths.store_path("desk")).get("calendar", {}) if venue().is_the_bourse else {}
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


def set_desk_date(console: Console, kind: str, day: date, holds: bool | None, month: date | None = None) -> None:
    """True adds the date, false takes a usual one away, and None forgets the desk's word on it."""
    if not venue().is_the_bourse:
        raise InputError(_("Write the dates of {venue} in its rulebook, under [calendar].").format(venue=venue().name))
    if kind == "shipment_notices" and month is None:
        raise InputError(_("A notice-of-shipment date needs its contract."), field="symbol")
    calendar = read_store(paths.store_path("desk")).get("calendar", {})
    key, value = (f"{month:%Y-%m}", holds and str(day)) if kind == "shipment_notices" else (str(day), holds)
    calendar.setdefault(kind, {})[key] = value
    if holds is None or (kind == "shipment_notices" and not holds):
        del calendar[kind][key]
    update_store(paths.store_path("desk"), {"calendar": calendar})
    console.reload_rulebooks()
