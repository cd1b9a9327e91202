"""Finds the published prices that later decisions and cases moved, from the record alone."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.finding_again import may_be
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.procedures.cancellation.model import Judgement, TradeOutcome
from mxconsole.procedures.settlement.cascade import settle_product
from mxconsole.procedures.settlement.model import Move, Priced, moves_between
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record


def unamended(record: Record, entries: Iterable[Entry]) -> set[str]:
    """Of one date's entries: the contracts whose published price is not the one that they were last moved to."""
    published: dict[str, Decimal] = {}
    latest: dict[str, Decimal | None] = {}
    by_product: dict[str, Entry] = {}
    for entry in entries:
        if entry.kind in PUBLISHED_KINDS and entry.price:
            published[entry.symbol] = latest[entry.symbol] = Decimal(entry.price)
            by_product[entry.product] = entry
        elif published:
            latest |= {move.symbol: move.after for move in _moves(record, entry, by_product.get(entry.product))}
    return {symbol for symbol, price in published.items() if latest[symbol] != price}


def _moves(record: Record, entry: Entry, publication: Entry | None) -> Sequence[Move]:
    """A case may be decided without the day's files, so its product's published close is priced again."""
    from mxconsole.desk.entries.case_steps import CaseDecided  # most days end with their publication
    from mxconsole.desk.entries.catalogue import act_of

    act = act_of(entry)
    if not isinstance(act, CaseDecided) or publication is None:
        return act.moves if isinstance(act, Decision) else ()
    archive = Archive(record)
    before = archive.close(publication)
    ruled = _after_rulings(before, act.judgements)
    after = replace(ruled, settlements=settle_product(archive.rules(publication), ruled.market, ruled.decisions))
    return moves_between({entry.product: before}, {entry.product: after})


def _after_rulings(close: Priced, judgements: Iterable[Judgement]) -> Priced:
    cancelled, adjusted = list(close.decisions.cancelled), dict(close.decisions.adjusted)
    for each in judgements:
        found = [trade for trade in close.market.trades.get(each.trade.symbol, ()) if may_be(each.trade, trade)]
        if found and each.ruling and each.ruling.outcome == TradeOutcome.CANCELLED:
            cancelled.append(found[0].key)
        elif found and each.ruling and each.ruling.price is not None:
            adjusted[found[0].key] = each.ruling.price
    return replace(close, decisions=replace(close.decisions, cancelled=tuple(cancelled), adjusted=adjusted))
