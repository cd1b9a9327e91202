"""What a save notes of its day's files, so that the record alone can later say what is outstanding.

Both are attachments of the save's last entry. Fields may be added with a default, but never changed.
"""

from dataclasses import dataclass
from datetime import date

from mxconsole.market.events import Trade

INVENTORY, REVIEW = "inventory", "review"


@dataclass(frozen=True, kw_only=True)
class Inventory:
    """The board as it stood after entry `as_of`, just before the save that carries this."""

    as_of: int
    # The day's folder or file, or the name of a sample.
    path: str
    # By product: how many contracts need a price.
    contracts: dict[str, int]
    awaiting_approval: tuple[str, ...] = ()
    # The contracts whose price was no longer the published one.
    moved: tuple[str, ...] = ()
    # The other dates that still had something outstanding, which spares a search of the whole record.
    open_dates: tuple[date, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Sighting:
    """An alert, a breach or a trade outside its range. `kind` is the kind of item under which it is listed."""

    kind: str
    key: str
    symbol: str
    # For a trade outside its range: the trade by which its case is recognised.
    trade: Trade | None = None
    # For an alert or a breach: the firm, if the files name it.
    participant: str = ""


@dataclass(frozen=True, kw_only=True)
class Review:
    """What the alerts, the audit and the scan had found after entry `as_of`, in the files of these roots."""

    as_of: int
    roots: tuple[str, ...]
    sightings: tuple[Sighting, ...]
    # The kinds whose search failed, so that their absence is not taken for a clean day.
    not_run: tuple[str, ...] = ()
