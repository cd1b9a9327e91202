"""Defines an item of the list of what is outstanding."""

import datetime
from dataclasses import dataclass
from enum import StrEnum, auto

from mxconsole.market.times import Instant, iso
from mxconsole.procedures.explanation import Json


class ItemKind(StrEnum):
    OPEN_HALT = auto()
    UNSENT_HALT_NOTICE = auto()
    OPEN_CASE = auto()
    UNSENT_NOTICE = auto()
    AWAITING_APPROVAL = auto()
    NEEDS_AMENDMENT = auto()
    UNPUBLISHED = auto()
    OUT_OF_RANGE = auto()
    OPEN_ALERT = auto()
    OPEN_FINDING = auto()
    EXPIRING = auto()
    MISSING_DATE = auto()
    UNCONFIRMED_RULE = auto()
    BACKUP = auto()
    NOTE = auto()


@dataclass(frozen=True, kw_only=True)
class Item:
    kind: ItemKind
    date: datetime.date
    count: int
    text: str
    # Something that is due makes `status` exit with 1, and the window ask before it quits.
    is_due: bool = True
    # Something that is not due may still deserve a look.
    is_warning: bool = False
    # The keys name the products, contracts, alerts or findings that the item stands for.
    keys: tuple[str, ...] = ()
    # The item's screen is asked to show this contract, product or id of a case.
    target: str | int | None = None
    deadline: Instant | None = None
    # A case or a note has an entry, and a note also has the official who wrote it.
    entry_id: int | None = None
    official: str = ""

    def as_row(self) -> Json:
        return {
            "kind": self.kind,
            "date": self.date,
            "count": self.count,
            "due": self.is_due,
            "text": self.text,
            "keys": list(self.keys),
            "deadline": iso(self.deadline) if self.deadline else None,
            "id": self.entry_id,
            "official": self.official or None,
        }
