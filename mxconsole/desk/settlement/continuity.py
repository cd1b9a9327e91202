"""Finds where a day does not follow on from the record: a day left unpublished, a lost order log, a reused tape."""

import json
from datetime import date

import polars as pl

from mxconsole.desk.entries.evidence import attached
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.settlement.lineup import Lineup
from mxconsole.desk.today.day_state import DayState
from mxconsole.desk.today.habits import RECENT_DAYS, Habits
from mxconsole.desk.today.items import ItemKind
from mxconsole.errors import DamagedRecordError
from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import FileFacts, Role
from mxconsole.market.spellings import names_a_date
from mxconsole.procedures.settlement.model import ClosingMarket
from mxconsole.record.entries import Entry, Search
from mxconsole.record.source_lists import latest_source_lists
from mxconsole.record.store import Record


class Continuity:
    """Compares a day with the record's other dates. It caches what it reads, so replace it when they gain an entry."""

    def __init__(self, record: Record, day: date) -> None:
        self._record, self._day = record, day
        self._recent: dict[str, Entry | None] = {}
        self._left: dict[date, set[str]] = {}
        self._had_order_log: dict[str, bool] = {}
        self._hashes: dict[tuple[str, ...], dict[date, set[str]]] = {}

    def unpublished(self, lineup: Lineup) -> dict[str, date]:
        """Return the products published lately but not on their last trading day, each with the date when it was."""
        found = {}
        for root in lineup.months:
            eve = lineup.rules.calendar(lineup.product(root)).shift(self._day, -1)
            if (entry := self._recent_publication(lineup, root)) and entry.trading_date != str(eve):
                found[root] = date.fromisoformat(entry.trading_date)
        return found

    def left_unpublished(self, lineup: Lineup) -> tuple[str, ...]:
        """Return the products that have no recent publication, and that the last trading day left outstanding.

        A product counts only if its files give it no previous settlement.
        """
        found = []
        for root, symbols in lineup.months.items():
            has_previous = any(lineup.day.contracts[symbol].previous_settlement for symbol in symbols)
            if not has_previous and not self._recent_publication(lineup, root):
                eve = lineup.rules.calendar(lineup.product(root)).shift(self._day, -1)
                found += [root] if root in self._left_on(eve) else []
        return tuple(found)

    def _left_on(self, day: date) -> set[str]:
        """Return the products in a date's files that the desk usually publishes, if it published anything that day."""
        if day not in self._left:
            state, habits = DayState(self._record, day), Habits(self._record)
            try:
                listed = {root for each in state.inventories for root in each.contracts} if state.published else set()
            except DamagedRecordError:  # Yesterday's lost evidence must not hold up today's close.
                listed = set()
            wanted = listed - state.set_aside(ItemKind.UNPUBLISHED)
            self._left[day] = {root for root in wanted if habits.publishes(root, day)}
        return self._left[day]

    def _recent_publication(self, lineup: Lineup, root: str) -> Entry | None:
        if root not in self._recent:
            calendar = lineup.rules.calendar(lineup.product(root))
            days = (calendar.shift(self._day, -back) for back in range(1, RECENT_DAYS + 1))
            self._recent[root] = next(filter(None, (self._publication(root, day, day) for day in days)), None)
        return self._recent[root]

    def _publication(self, root: str, first: date | None, last: date) -> Entry | None:
        found = self._record.find(Search(first, last, root, kinds=PUBLISHED_KINDS), 1, newest_first=True)
        return found[0] if found else None

    def lost_order_logs(self, lineup: Lineup) -> tuple[str, ...]:
        """Return the products that have no order log today, though their last publication had one."""
        return tuple(root for root in lineup.months if _lacks_order_log(lineup, root) and self._had_log(lineup, root))

    def _had_log(self, lineup: Lineup, root: str) -> bool:
        if root not in self._had_order_log:
            entry = self._recent_publication(lineup, root)
            # The index of products says at once that one was never published, where that of dates would be read whole.
            if entry is None and self._record.find(Search(contract=root), 1):
                entry = self._publication(root, None, lineup.rules.calendar(lineup.product(root)).shift(self._day, -1))
            try:
                market = attached(self._record, entry, "market", ClosingMarket) if entry else None
                # A product with no procedure has no close, and never looked at a log.
                self._had_order_log[root] = bool(market and market.close and market.has_order_log)
            except DamagedRecordError:  # Without its evidence, nobody can say that it had none.
                self._had_order_log[root] = True
        return self._had_order_log[root]

    def reused_tapes(self, lineup: Lineup) -> dict[Role, date]:
        """Return the tapes that have the hashes of another date's files, each with that date.

        Only bare clock times can take the wrong date. A file whose rows are dated may rightly serve several days.
        """
        found = {}
        for role in (Role.TRADES, Role.ORDERS):
            facts = lineup.day.files.get(role)
            if facts and facts.starts and not names_a_date(facts.starts) and (own := _hashes_of(lineup.day, facts)):
                known = self._hashes_by_date(tuple(lineup.months))
                if dates := [day for day, hashes in known.items() if own <= hashes and day != self._day]:
                    found[role] = min(dates)
        return found

    def _hashes_by_date(self, roots: tuple[str, ...]) -> dict[date, set[str]]:
        if roots not in self._hashes:
            lists = latest_source_lists(self._record, roots).items()
            self._hashes = {roots: {day: {file["sha256"] for file in json.loads(files)} for day, files in lists}}
        return self._hashes[roots]


def _lacks_order_log(lineup: Lineup, root: str) -> bool:
    """Tell whether the day has no order log, or one with no row of a product that traded in the book."""
    day, product = lineup.day, lineup.product(root)
    if not (product and product.listed and product.cascade) or not day.quoted_symbols.isdisjoint(
        lineup.instruments[root]
    ):
        return False
    if Role.ORDERS not in day.files and not day.quoted_symbols:
        return True
    codes = [day.codes[symbol] for symbol in lineup.instruments[root]]
    return bool(codes) and not day.trades.filter(IS_MARKET_TRADE & pl.col("symbol").is_in(codes)).is_empty()


def _hashes_of(day: TradingDay, tape: FileFacts) -> set[str]:
    """Return the hashes of a tape's own files or, for a sheet or an archive's member, of the file that holds it."""
    names = set(tape.file_by_symbol.values()) or {tape.name}
    if own := {source.sha256 for source in day.sources if source.name in names}:
        return own
    named = {facts.name for facts in day.files.values()}
    return {source.sha256 for source in day.sources if source.name not in named}
