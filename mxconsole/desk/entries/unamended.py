"""Finds the published prices that later decisions and cases moved, from the record alone."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.finding_again import found_among
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.errors import DamagedRecordError, RecordError
from mxconsole.procedures.settlement.cascade import settle_product
from mxconsole.procedures.settlement.model import Decisions, Move, Priced, moves_between
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record

if TYPE_CHECKING:
    from mxconsole.desk.entries.case_steps import CaseDecided


def unamended(record: Record, entries: Iterable[Entry]) -> set[str]:
    """Of one date's entries: the contracts whose published price is not the one that they were last moved to."""
    published: dict[str, Decimal] = {}
    latest: dict[str, Decimal | None] = {}
    closes = _PublishedCloses(Archive(record))
    for entry in entries:
        if entry.kind in PUBLISHED_KINDS and entry.price:
            published[entry.symbol] = latest[entry.symbol] = Decimal(entry.price)
            closes.published(entry)
        elif published:
            latest |= {move.symbol: move.after for move in closes.moved_by(entry)}
    return {symbol for symbol, price in published.items() if latest[symbol] != price}


class _PublishedCloses:
    """A decision keeps its own moves. A case may be decided without the day's files, so these are priced again."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        # By product: its latest publication or amendment, and its close as the cases since have left it.
        self._entries: dict[str, Entry] = {}
        self._closes: dict[str, Priced] = {}

    def published(self, entry: Entry) -> None:
        self._entries[entry.product] = entry
        self._closes.pop(entry.product, None)

    def moved_by(self, entry: Entry) -> Sequence[Move]:
        # Most days end with their publication, and need not import the cases and the forms.
        from mxconsole.desk.entries.case_steps import CaseDecided
        from mxconsole.desk.entries.catalogue import act_of

        try:
            act = act_of(entry)
        except RecordError:  # it must neither hold up today's close, nor vouch for its own contract
            return [Move(entry.symbol, None, None)]
        if isinstance(act, CaseDecided) and act.root in self._entries:
            try:
                return self._moved_by_case(act)
            except DamagedRecordError:  # without its evidence, nobody can say that the price still holds
                return [Move(act.symbol, None, None)]
        return act.moves if isinstance(act, Decision) else ()

    def _moved_by_case(self, case: "CaseDecided") -> list[Move]:
        from mxconsole.desk.entries.case_steps import with_ruling

        close = self._close(case.root)
        decisions = close.decisions
        for each in case.judgements:
            if each.ruling and (trade := found_among(close.market.trades.get(each.trade.symbol, ()), each.trade)):
                decisions = with_ruling(decisions, trade.key, each.ruling)
        moves = self._price_again(case.root, decisions)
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
