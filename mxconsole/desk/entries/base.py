"""Defines what every kind of entry must be able to do."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum
from typing import ClassVar, NamedTuple, Self, TypeAlias

from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive, load
from mxconsole.language import N_
from mxconsole.procedures.explanation import Json, Note, as_plain
from mxconsole.record.entries import Attachment, Draft, Entry

Facts: TypeAlias = tuple[tuple[str, str], ...]


class Printed(Enum):
    """Names, in order, the parts of the daily settlement price record that list entries."""

    DECISIONS = N_("Overrides and other decisions")
    CANCELLATIONS = N_("Cancellation decisions")
    ACKNOWLEDGEMENTS = N_("Marks acknowledged")
    AMENDMENTS = N_("Amendments")


class Compared(NamedTuple):
    figure: str
    recorded: object
    replayed: object


@dataclass(frozen=True, kw_only=True)
class Description:
    """Puts an entry into words. `facts` and `parts` are shown when it is opened, and `lines` where it is printed."""

    subject: str
    facts: Facts = ()
    parts: tuple[tuple[str, tuple[Note, ...]], ...] = ()
    lines: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Act(ABC):
    """Represents something that an official did, which the record stores as one entry.

    The three fields here are columns of the entry. The fields that a subclass adds form its body.
    """

    kind: ClassVar[str]
    printed_under: ClassVar[Printed | None] = None

    root: str = ""
    symbol: str = ""
    price: Decimal | None = None

    @abstractmethod
    def body(self) -> Json:
        """Return the body as it is stored. Write its keys out, so that the hash never rests on the order of fields."""

    @abstractmethod
    def apply(self, entry: Entry, log: DayLog) -> None:
        """Update the log of the entry's trading date with this act."""

    @abstractmethod
    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        """Return each recorded figure beside the same figure computed again from the entry's evidence."""

    @abstractmethod
    def describe(self) -> Description: ...

    @classmethod
    def fields_in(cls, body: Json) -> Json:
        """Turn a stored body back into fields. Override it where the stored keys are not simply the fields."""
        return body

    @classmethod
    def read(cls, entry: Entry) -> Self:
        columns = {"root": entry.product, "symbol": entry.symbol, "price": entry.price}
        return load(cls, cls.fields_in(json.loads(entry.body)) | columns)

    @property
    def stored_kind(self) -> str:
        return self.kind

    def draft(
        self,
        day: date,
        edition: str,
        attachments: dict[str, Attachment],
        criteria: str = "",
        refers_to: int | None = None,
    ) -> Draft:
        return Draft(
            kind=self.stored_kind,
            trading_date=day,
            edition=edition,
            product=self.root,
            symbol=self.symbol,
            criteria=criteria.strip(),
            price=as_plain(self.price),
            refers_to=refers_to,
            body=self.body(),
            attachments=attachments,
        )
