"""Defines what a save notes of its day's files, so that the record alone can later say what is outstanding.

An inventory and a review are attached to the save's last entry. Fields may be added with a default, but never changed.
"""

from dataclasses import dataclass
from datetime import date

from mxconsole.market.events import Trade

INVENTORY, REVIEW = "inventory", "review"


@dataclass(frozen=True, kw_only=True)
class Inventory:
    """Describes the board as it stood after entry `as_of`, just before the save to which this is attached."""

    as_of: int
    # This is the day's folder or file, or the name of a sample.
    path: str
    # This counts, for each product, the contracts that need a price.
    contracts: dict[str, int]
    awaiting_approval: tuple[str, ...] = ()
    # These contracts' prices were no longer the published ones.
    moved: tuple[str, ...] = ()
    # These other dates still had something outstanding. Listing them spares a search of the whole record.
    open_dates: tuple[date, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Sighting:
    """Names an alert, a breach or a trade outside its range. `kind` is the kind of item under which it is listed."""

    kind: str
    key: str
    symbol: str
    # A trade outside its range is kept, so that its case can be recognised.
    trade: Trade | None = None
    # An alert or a breach has its firm, if the files name it.
    participant: str = ""


@dataclass(frozen=True, kw_only=True)
class Review:
    """Holds what the alerts, the audit and the scan had found after entry `as_of`, in the files of these roots."""

    as_of: int
    roots: tuple[str, ...]
    sightings: tuple[Sighting, ...]
    # The search for these kinds failed, so their absence must not be taken for a clean day.
    not_run: tuple[str, ...] = ()
