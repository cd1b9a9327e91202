"""Lists a contract's published prices by date, with the overrides and amendments behind them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from mxconsole.desk.entries.decisions import Override
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, Publication
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

HISTORY_COLUMNS = ("date", "price", "change", "method", "computed_price", "first_price", "official", "criteria")


@dataclass(frozen=True, kw_only=True)
class PastPrice:
    """Holds the price that stands for one date. `entry` is its publication, or its latest amendment."""

    entry: Entry
    settlement: Settlement
    price: Decimal
    # This is the price as first published, if it has been amended since.
    first_price: Decimal | None
    # This is the override that set the price, if one did.
    override: Entry | None

    @property
    def day(self) -> date:
        return date.fromisoformat(self.entry.trading_date)

    @property
    def is_amended(self) -> bool:
        return self.first_price is not None

    def as_row(self) -> Json:
        """Return a row that names whoever last decided on the price, with the reasons for any override or amendment."""
        decisions = [each for each in (self.override, self.entry if self.is_amended else None) if each]
        return {
            "date": self.day,
            "price": self.price,
            "change": self.settlement.change,
            "method": self.settlement.method,
            "overridden": self.settlement.overridden,
            "computed_price": self.settlement.computed_price if self.settlement.overridden else None,
            "amended": self.is_amended,
            "first_price": self.first_price,
            "official": ", ".join(dict.fromkeys(each.official for each in decisions or [self.entry])),
            "criteria": " / ".join(dict.fromkeys(each.criteria for each in decisions)),
            "entry": self.entry.id,
        }


def price_history(record: Record, symbol: str) -> list[PastPrice]:
    """List a contract's published prices, oldest first."""
    by_date = defaultdict[str, list[Entry]](list)
    for entry in record.find(Search(contract=symbol, kinds=(Override.kind, *PUBLISHED_KINDS))):
        if entry.symbol == symbol:
            by_date[entry.trading_date].append(entry)
    return [price for _day, entries in sorted(by_date.items()) if (price := _price_that_stands(entries))]


def _price_that_stands(entries: Sequence[Entry]) -> PastPrice | None:
    published = [entry for entry in entries if entry.kind in PUBLISHED_KINDS]
    if not published:
        return None
    first, latest = published[0], published[-1]
    # An amendment keeps its price in the same way as a publication.
    settlement = Publication.read(latest).settlements[0]
    overrides = [entry for entry in entries if entry.kind == Override.kind and entry.id < latest.id]
    return PastPrice(
        entry=latest,
        settlement=settlement,
        price=Decimal(latest.price or 0),
        first_price=None if first is latest else Decimal(first.price or 0),
        override=overrides[-1] if overrides and settlement.overridden else None,
    )
