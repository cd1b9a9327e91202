"""Reads the prices, overrides, amendments and times of publication from one trading date's entries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from mxconsole.desk.entries.decisions import Override, OverrideCleared
from mxconsole.desk.entries.published_figures import close_of, published_figures
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, Amendment, Publication
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import MINUTE, Instant
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record

_TENTH = Decimal("0.1")


class OverrideStatus(StrEnum):
    PUBLISHED = auto()
    UNPUBLISHED = auto()
    REPLACED = auto()
    WITHDRAWN = auto()


@dataclass(frozen=True, kw_only=True)
class OverrideMade:
    """Holds an override and what became of it. `computed_price` is what the procedure gave when it was made."""

    entry: Entry
    price: Decimal
    computed_price: Decimal | None
    tick: Decimal | None
    status: OverrideStatus

    @property
    def is_in_force(self) -> bool:
        return self.status in (OverrideStatus.PUBLISHED, OverrideStatus.UNPUBLISHED)

    @property
    def ticks(self) -> Decimal | None:
        if self.computed_price is None or not self.tick:
            return None
        ticks = (self.price - self.computed_price) / self.tick
        return round(ticks, 0 if ticks == ticks.to_integral() else 2)


@dataclass(frozen=True, kw_only=True)
class AmendmentMade:
    entry: Entry
    before: Decimal | None
    after: Decimal | None


@dataclass(frozen=True, kw_only=True)
class ProductPublished:
    """Holds the moment at which the last of a product's prices on one date was first published."""

    day: date
    product: str
    close: Instant | None
    published_at: Instant

    @property
    def minutes(self) -> Decimal | None:
        return None if self.close is None else (Decimal(self.published_at - self.close) / MINUTE).quantize(_TENTH)


def _latest_prices(entries: Sequence[Entry]) -> dict[str, Entry]:
    return {entry.symbol: entry for entry in entries if entry.kind in PUBLISHED_KINDS}


def prices_by_method(entries: Sequence[Entry]) -> Counter[tuple[str, str]]:
    """Count the published prices by product and method. An amended price counts once, by its last method."""
    return Counter((entry.product, published_figures(entry).method) for entry in _latest_prices(entries).values())


def overrides_made(entries: Sequence[Entry]) -> list[OverrideMade]:
    """List every override, with what became of it."""
    ended: dict[int, OverrideStatus] = {}
    standing: dict[str, Entry] = {}
    for entry in entries:
        if entry.kind not in (Override.kind, OverrideCleared.kind):
            continue
        if earlier := standing.pop(entry.symbol, None):
            ended[earlier.id] = OverrideStatus.REPLACED if entry.kind == Override.kind else OverrideStatus.WITHDRAWN
        if entry.kind == Override.kind:
            standing[entry.symbol] = entry

    published, made = _latest_prices(entries), []
    for entry in (each for each in entries if each.kind == Override.kind):
        act, latest = Override.read(entry), published.get(entry.symbol)
        is_published = latest is not None and latest.price is not None and Decimal(latest.price) == act.price
        status = OverrideStatus.PUBLISHED if is_published else OverrideStatus.UNPUBLISHED
        made.append(
            OverrideMade(
                entry=entry,
                price=act.price,
                computed_price=act.own.computed_price if act.own else None,
                tick=act.own.tick if act.own else None,
                status=ended.get(entry.id, status),
            )
        )
    return made


def amendments_made(entries: Sequence[Entry]) -> list[AmendmentMade]:
    moves = ((entry, Amendment.read(entry).moves[0]) for entry in entries if entry.kind == Amendment.kind)
    return [AmendmentMade(entry=entry, before=move.before, after=move.after) for entry, move in moves]


def products_published(record: Record, day: date, entries: Sequence[Entry]) -> list[ProductPublished]:
    last = {entry.product: entry for entry in entries if entry.kind == Publication.kind}
    return [
        ProductPublished(
            day=day, product=product, close=close_of(record, entry), published_at=parse_instant(entry.recorded_at)
        )
        for product, entry in sorted(last.items())
    ]
