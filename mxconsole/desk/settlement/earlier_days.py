"""Reads what the record's other dates give a day: previous settlements, a usual size, final prices, expiries, halts."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from mxconsole.desk.controls.policy import approval_state
from mxconsole.desk.entries.day_log import FinalPrice
from mxconsole.desk.entries.decisions import ExpiryEntered
from mxconsole.desk.entries.evidence import checks_of
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, Approval
from mxconsole.desk.entries.unamended import unamended
from mxconsole.desk.halts.files import halt_files
from mxconsole.desk.settlement.continuity import Continuity
from mxconsole.desk.settlement.lineup import Lineup
from mxconsole.errors import DamagedRecordError
from mxconsole.market.events import Role
from mxconsole.market.halts import Halt
from mxconsole.market.symbols import contract
from mxconsole.procedures.settlement.checks.context import OtherDays
from mxconsole.procedures.settlement.checks.model import DayChecks
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record


class Expiries(NamedTuple):
    """Holds the entered expiries by month. Under second approval, one not approved on its own day does not hold."""

    holding: dict[str, date]
    unapproved: dict[str, Entry]


class _Published(NamedTuple):
    """Holds one date's published prices, and the contracts among them that await an amendment."""

    prices: dict[str, Decimal]
    unamended: set[str]


class EarlierDays:
    def __init__(self, record: Record, day: date) -> None:
        self._record, self._day = record, day
        self._head, self._continuity = 0, Continuity(record, day)
        self._published: dict[date, _Published] = {}
        # The latest publication is kept by date and product, and its count of trades by the hash of its checks.
        self._latest: dict[tuple[date, str], Entry] = {}
        self._rows: dict[str, int] = {}

    def refresh(self) -> None:
        """Forget what was worked out if any other date has a new entry, since each day builds on those before it."""
        head, others = self._record.head()[0], []
        if self._head and head != self._head:
            newer = self._record.find(Search(after_id=self._head), checked=False)
            others = [entry for entry in newer if entry.trading_date != str(self._day)]
        if others or not self._head:
            self._published, self._continuity = {}, Continuity(self._record, self._day)
        self._head = head

    def _published_on(self, day: date) -> _Published:
        if (known := self._published.get(day)) is None:
            entries = self._record.find(Search(day, day))
            published = [entry for entry in entries if entry.kind in PUBLISHED_KINDS]
            prices = {entry.symbol: Decimal(entry.price) for entry in published if entry.price}
            known = self._published[day] = _Published(prices, unamended(self._record, entries))
            self._latest |= {(day, entry.product): entry for entry in published}
        return known

    def rows_of_trades(self, lineup: Lineup) -> int:
        """Count the trades in the smallest file from which these products were published on the last trading day.

        Return 0 if none was published.
        """
        day = lineup.rules.calendar().shift(self._day, -1)
        self._published_on(day)
        entries = filter(None, (self._latest.get((day, root)) for root in lineup.months))
        return min(map(self._rows_behind, entries), default=0)

    def _rows_behind(self, entry: Entry) -> int:
        if (key := entry.attachment_hashes.get("checks", "")) not in self._rows:
            try:
                files = (checks_of(self._record, entry) or DayChecks()).files
            except DamagedRecordError:  # Yesterday's lost evidence must not hold up today's close.
                files = ()
            self._rows[key] = sum(file.rows_kept for file in files if file.role is Role.TRADES)
        return self._rows[key]

    def previous_prices(self, lineup: Lineup) -> dict[str, Decimal]:
        """Return the prices that were published on each product's own last trading day."""
        return {symbol: then.prices[symbol] for symbol, then in self._last_days(lineup) if symbol in then.prices}

    def other_days(self, lineup: Lineup) -> OtherDays:
        return OtherDays(
            unamended=tuple(symbol for symbol, then in self._last_days(lineup) if symbol in then.unamended),
            unpublished=self._continuity.unpublished(lineup),
            left_unpublished=self._continuity.left_unpublished(lineup),
            lost_order_logs=self._continuity.lost_order_logs(lineup),
            reused_tapes=self._continuity.reused_tapes(lineup),
        )

    def _last_days(self, lineup: Lineup) -> list[tuple[str, _Published]]:
        """Pair each contract with what was published on its product's last trading day."""
        days = {root: lineup.rules.calendar(lineup.product(root)).shift(self._day, -1) for root in lineup.months}
        by_day = {day: self._published_on(day) for day in set(days.values())}
        return [(symbol, by_day[days[root]]) for root, own in lineup.months.items() for symbol in own]

    def finals(self, lineup: Lineup) -> dict[str, FinalPrice]:
        found = {}
        for root, symbols in lineup.months.items():
            product = lineup.product(root)
            for symbol in symbols if product and not product.is_option else ():
                if contract(symbol).month.first_day <= self._day:
                    entries = self._record.find(Search(contract=symbol, kinds=(FINAL_SETTLEMENT,)))
                    if priced := [entry for entry in entries if entry.price is not None]:
                        from mxconsole.desk.entries.answers import final_price

                        found[symbol] = final_price(priced[-1])
        return found

    def halts(self) -> list[Halt]:
        """Return the halts that began on an earlier date, and whose resumption reaches into this one."""
        files = halt_files(self._record, self._day)
        return [file.halt for file in files if file.day < self._day and not file.is_withdrawn]

    def expiries(self) -> Expiries:
        entries = self._record.find(Search(kinds=(ExpiryEntered.kind,)))
        earlier = sorted((e for e in entries if e.trading_date < str(self._day)), key=lambda e: e.trading_date)
        since, found = approval_state(self._record).since if earlier else None, Expiries({}, {})
        for entry in earlier:
            act = ExpiryEntered.read(entry)
            found.unapproved.pop(act.month, None)
            if since and entry.recorded_at >= since.recorded_at and not self._is_approved(entry):
                found.unapproved[act.month] = entry
            else:
                found.holding[act.month] = act.expiry
        return found

    def _is_approved(self, entry: Entry) -> bool:
        day = date.fromisoformat(entry.trading_date)
        return any(each.refers_to == entry.id for each in self._record.find(Search(day, day, kinds=(Approval.kind,))))
