"""Gives a published contract's open, high, low and volume from the record alone, after any later cases."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from mxconsole.desk.entries.case_steps import CaseDecided, step_of
from mxconsole.desk.entries.evidence import sources_of
from mxconsole.desk.entries.sign_offs import ACTIVITY
from mxconsole.market.events import MARKET_TYPES, TYPED_MARK, Trade
from mxconsole.market.prices import to_scaled
from mxconsole.market.trade_set import TradeSet
from mxconsole.procedures.cancellation.model import Ruling, TradeOutcome
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record


class Activity(NamedTuple):
    """Holds a contract's figures, with prices in billionths. `is_partial` says that a case has made one unknown."""

    open: int | None = None
    high: int | None = None
    low: int | None = None
    volume: int | None = None
    is_partial: bool = False


class _Ruled(NamedTuple):
    entry: Entry
    trade: Trade
    ruling: Ruling


def recorded_activity(record: Record, entries: Sequence[Entry], publications: Iterable[Entry]) -> dict[str, Activity]:
    """Return each published contract's activity. `entries` are all those of the date.

    The oldest publications kept no figures, and are left out.
    """
    stored = cache(lambda content_hash: json.loads(record.attachment(content_hash)))
    rulings, found = defaultdict(list), {}
    for each in _rulings(entries):
        rulings[each.trade.symbol].append(each)
    for entry in publications:
        if kept := entry.attachment_hashes.get(ACTIVITY):
            activity = Activity(*stored(kept).get(entry.symbol, (None, None, None, 0)))
            found[entry.symbol] = _since(record, entry, activity, rulings[entry.symbol])
    return found


def _rulings(entries: Iterable[Entry]) -> Iterator[_Ruled]:
    for entry in entries:
        if entry.kind == CaseDecided.kind:
            judged = step_of(entry).judgements
            yield from (_Ruled(entry, each.trade, each.ruling) for each in judged if each.ruling)


def _since(record: Record, publication: Entry, activity: Activity, rulings: Sequence[_Ruled]) -> Activity:
    files_of = cache(lambda entry: {source.sha256 for source in sources_of(record, entry)})
    # The same trade may go by another id in a later case, so each is known by the first that is the same as it.
    every_trade, latest = TradeSet(each.trade for each in rulings), dict[Trade, Ruling]()
    for entry, trade, ruling in rulings:
        first = every_trade.find(trade) or trade
        before, latest[first] = latest.get(first, Ruling(TradeOutcome.STANDS)), ruling
        if entry.id < publication.id or ruling == before:
            continue
        if before.outcome != TradeOutcome.STANDS:  # A ruling was reversed, and the figures no longer show its trade.
            return Activity(is_partial=True)
        activity = _after(
            activity, trade, ruling, trade.id[:1] != TYPED_MARK and files_of(entry) == files_of(publication)
        )
    return Activity(volume=0) if activity.volume == 0 else activity


def _after(activity: Activity, trade: Trade, ruling: Ruling, was_counted: bool) -> Activity:
    """Return the activity as one ruling leaves it.

    The record does not keep the tape, so a figure that the trade may have set is unknown, and is never guessed. Unless
    the case and the publication rest on the same files, the trade may or may not have been counted.
    """
    figures = {name: getattr(activity, name) for name in ("open", "high", "low", "volume")}
    if trade.type in MARKET_TYPES:
        figures |= {name: None for name in ("open", "high", "low") if figures[name] == to_scaled(trade.price)}
        for name, furthest in (("high", max), ("low", min)):
            if ruling.price is not None and figures[name] is not None:
                moved = furthest(figures[name], to_scaled(ruling.price))
                figures[name] = moved if was_counted or moved == figures[name] else None
    if ruling.outcome == TradeOutcome.CANCELLED and activity.volume:
        figures["volume"] = activity.volume - trade.quantity if was_counted else None
    is_lost = any(value is None and getattr(activity, name) is not None for name, value in figures.items())
    return Activity(**figures, is_partial=activity.is_partial or is_lost)
