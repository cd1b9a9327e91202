"""Finds the published prices that later decisions and cases moved, on their own day or on one that they build on.

It works from the record alone.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING

from mxconsole.desk.entries.day_log import root_of_key
from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.finding_again import found_among
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, Amendment
from mxconsole.errors import DamagedRecordError, RecordError
from mxconsole.procedures.settlement.cascade import settle_product
from mxconsole.procedures.settlement.model import Decisions, Move, Priced, moves_between
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record

if TYPE_CHECKING:
    from mxconsole.desk.entries.case_steps import CaseDecided
    from mxconsole.procedures.cancellation.model import Judgement

# A change to an old day is followed through the published days of this span, which bounds the work.
FOLLOWED_FOR = timedelta(days=31)


@dataclass
class _DayPrices:
    """Holds, for each contract, every price published on one date, the latest last, and the price that is now due."""

    published: dict[str, list[Decimal]] = field(default_factory=lambda: defaultdict(list))
    due: dict[str, Decimal | None] = field(default_factory=dict)

    @property
    def superseded(self) -> set[str]:
        """Return the contracts that have, or once had, a published price that is not the one due."""
        return {symbol for symbol, prices in self.published.items() if set(prices) != {self.due[symbol]}}


def unamended(record: Record, entries: Sequence[Entry]) -> set[str]:
    """Return the contracts whose published price is no longer the one due, given all the entries of one date."""
    if not entries:
        return set()
    prices = _Days(record, date.fromisoformat(entries[0].trading_date) - FOLLOWED_FOR).prices_of(entries)
    return {symbol for symbol, published in prices.published.items() if prices.due[symbol] != published[-1]}


def unamended_after(record: Record, day: date) -> dict[date, set[str]]:
    """Return the published days after this one that await an amendment, up to the first that does not."""
    found = {}
    for later in (day + timedelta(days=days) for days in range(1, FOLLOWED_FOR.days + 1)):
        if record.find(Search(later, later, kinds=PUBLISHED_KINDS), 1):
            if not (moved := unamended(record, record.find(Search(later, later)))):
                break
            found[later] = moved
    return found


class _Days:
    """Works out the prices that are due on a date, looking back no further than `earliest`."""

    def __init__(self, record: Record, earliest: date) -> None:
        self._record, self._earliest = record, earliest
        self._known: dict[date, _DayPrices] = {}

    def prices_of(self, entries: Sequence[Entry]) -> _DayPrices:
        prices, closes = _DayPrices(), _PublishedCloses(Archive(self._record))
        first = None
        for entry in entries:
            if entry.kind in PUBLISHED_KINDS and entry.price:
                first = first or entry
                prices.published[entry.symbol].append(Decimal(entry.price))
                prices.due[entry.symbol] = Decimal(entry.price)
                closes.start_from(entry)
            elif first:
                prices.due |= {move.symbol: move.after for move in closes.moved_by(entry)}
        if first and self._may_have_lost_its_base(first):
            try:
                self._rebase(closes, prices)
            except DamagedRecordError:  # Without its evidence, nobody can say that a price still holds.
                prices.due = dict.fromkeys(prices.due)
        return prices

    def _may_have_lost_its_base(self, publication: Entry) -> bool:
        """Tell whether anything that can move a price was saved for an earlier date after this publication."""
        eve = date.fromisoformat(publication.trading_date) - timedelta(days=1)
        if eve < self._earliest:
            return False
        since = Search(self._earliest, eve, after_id=publication.id)
        if not self._record.find(since, 1):
            return False
        from mxconsole.desk.entries.case_steps import CaseDecided
        from mxconsole.desk.entries.catalogue import ACTS

        moving = tuple(act.kind for act in ACTS if issubclass(act, Decision | Amendment | CaseDecided))
        return bool(self._record.find(replace(since, kinds=moving), 1))

    def _rebase(self, closes: "_PublishedCloses", prices: _DayPrices) -> None:
        """Price the day again on the previous settlements that are now due."""
        eves = {root: self._prices_on(day) for root, day in closes.previous_days().items()}
        if any(eve.superseded for eve in eves.values()):
            for root in closes.leaders_first():
                prices.due |= closes.rebased(root, eves[root], prices.due)

    def _prices_on(self, day: date) -> _DayPrices:
        if day not in self._known:
            self._known[day] = self.prices_of(self._record.find(Search(day, day)))
        return self._known[day]


class _PublishedCloses:
    """Follows each published product's close through the entries that come after its publication.

    A decision keeps its own moves. A case may be decided without the day's files, so its moves are found by pricing
    again.
    """

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        # Each product has its latest publication, amendment or decision, and its close as later cases have left it.
        self._entries: dict[str, Entry] = {}
        self._closes: dict[str, Priced] = {}

    def start_from(self, entry: Entry) -> None:
        """Take this entry's evidence as its product's close."""
        self._entries[entry.product] = entry
        self._closes.pop(entry.product, None)

    def moved_by(self, entry: Entry) -> Sequence[Move]:
        # Most days end with their publication, and need not import the cases and the forms.
        from mxconsole.desk.entries.case_steps import CaseDecided
        from mxconsole.desk.entries.catalogue import act_of

        try:
            act = act_of(entry)
        except RecordError:  # Such an entry must neither hold up today's close nor vouch for its own contract.
            return [Move(entry.symbol, None, None)]
        if isinstance(act, CaseDecided):
            return self._moved_by_case(act)
        if not isinstance(act, Decision):
            return ()
        if act.root in self._entries:
            self.start_from(entry)
        return act.moves

    def previous_days(self) -> dict[str, date]:
        """Return each published product's last trading day before this one."""
        found = {}
        for root, entry in self._entries.items():
            rules = self._archive.rules(entry)
            product = rules.edition.products.get(root)
            found[root] = rules.calendar(product).shift(date.fromisoformat(entry.trading_date), -1)
        return found

    def leaders_first(self) -> list[str]:
        """Return the published products, with those that build on others last."""
        return sorted(self._entries, key=lambda root: bool(self._close(root).decisions.related))

    def rebased(self, root: str, eve: _DayPrices, today: dict[str, Decimal | None]) -> dict[str, Decimal | None]:
        """Return a product's prices, with each previous settlement published on `eve` replaced by the one now due."""
        close = self._close(root)
        listings = {
            symbol: replace(listing, previous_settlement=eve.due[symbol])
            for symbol, listing in close.market.listings.items()
            if listing.previous_settlement in eve.published.get(symbol, ())
        }
        market = replace(close.market, listings=close.market.listings | listings)
        related = {symbol: today.get(symbol, price) for symbol, price in close.decisions.related.items()}
        decisions, rules = replace(close.decisions, related=related), self._archive.rules(self._entries[root])
        return {each.symbol: each.price for each in settle_product(rules, market, decisions)}

    def _moved_by_case(self, case: "CaseDecided") -> list[Move]:
        by_root, moves = defaultdict(list), []
        for each in case.judgements:
            by_root[root_of_key(each.trade.key)].append(each)
        for root in filter(self._entries.__contains__, by_root):
            try:
                moves += self._moved_by_rulings(root, by_root[root])
            except DamagedRecordError:  # Without its evidence, nobody can say that the price still holds.
                moves += [Move(symbol, None, None) for symbol in {each.trade.symbol for each in by_root[root]}]
        return moves

    def _moved_by_rulings(self, ruled_root: str, judgements: "Sequence[Judgement]") -> list[Move]:
        from mxconsole.desk.entries.case_steps import with_rulings

        close = self._close(ruled_root)
        found = found_among(
            [trade for own in close.market.trades.values() for trade in own], [j.trade for j in judgements]
        )
        rulings = {
            trade.key: each.ruling for each, trade in zip(judgements, found, strict=True) if trade and each.ruling
        }
        moves = self._price_again(ruled_root, with_rulings(close.decisions, rulings))
        prices = {move.symbol: move.after for move in moves}
        for root in self._entries if prices else ():
            decisions = self._close(root).decisions
            if related := {symbol: price for symbol, price in prices.items() if symbol in decisions.related}:
                moves += self._price_again(root, replace(decisions, related=decisions.related | related))
        return moves

    def _close(self, root: str) -> Priced:
        if root not in self._closes:
            self._closes[root] = self._archive.close(self._entries[root])
        return self._closes[root]

    def _price_again(self, root: str, decisions: Decisions) -> list[Move]:
        before, rules = self._close(root), self._archive.rules(self._entries[root])
        self._closes[root] = Priced(before.market, decisions, settle_product(rules, before.market, decisions))
        return moves_between({root: before}, {root: self._closes[root]})
