"""The settlement sheet: a day's prices under one edition, with what the record says of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum, auto

from mxconsole.desk.console import Console
from mxconsole.desk.entries.day_log import DayLog, PublishedPrice
from mxconsole.desk.entries.decisions import Decision, with_decisions
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.settlement.pricer import Pricer
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.day import TradingDay
from mxconsole.market.symbols import contract, parse_contract
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT, Move, Priced, Settlement
from mxconsole.record.entries import Entry, Search
from mxconsole.rulebook.rules import Rules


class LineState(StrEnum):
    NEEDS_OFFICIAL = auto()
    REVIEW = auto()
    AWAITING_APPROVAL = auto()
    NEEDS_AMENDMENT = auto()
    SETTLED = auto()
    OVERRIDDEN = auto()
    ACKNOWLEDGED = auto()
    PUBLISHED = auto()


class PublicationStatus(StrEnum):
    PROVISIONAL = auto()
    PUBLISHED = auto()
    REVISED = auto()


EXCEPTIONS = (LineState.NEEDS_OFFICIAL, LineState.REVIEW, LineState.AWAITING_APPROVAL, LineState.NEEDS_AMENDMENT)


@dataclass(frozen=True, kw_only=True)
class Line:
    root: str
    settlement: Settlement
    state: LineState
    override: Entry | None = None
    published: PublishedPrice | None = None
    is_last_day: bool = False

    @property
    def symbol(self) -> str:
        return self.settlement.symbol

    @property
    def is_exception(self) -> bool:
        return self.state in EXCEPTIONS

    @property
    def publication_status(self) -> PublicationStatus:
        if self.published is None:
            return PublicationStatus.PROVISIONAL
        return PublicationStatus.REVISED if self.published.revision else PublicationStatus.PUBLISHED

    def as_row(self) -> Json:
        state = self.publication_status if self.state == LineState.PUBLISHED else self.state
        figures = ("symbol", "price", "previous_settlement", "change", "method")
        return {name: getattr(self.settlement, name) for name in figures} | {"state": state}


def moves_between(before: dict[str, Priced], after: dict[str, Priced]) -> list[Move]:
    old = {each.symbol: each.price for priced in before.values() for each in priced.settlements}
    new = (each for priced in after.values() for each in priced.settlements)
    return [Move(each.symbol, old.get(each.symbol), each.price) for each in new if each.price != old.get(each.symbol)]


class Sheet:
    def __init__(self, console: Console, day: TradingDay, rules: Rules | None = None) -> None:
        self.console, self.day, self.rules = console, day, rules or console.rules_on(day.date)
        self.log, self.pricer = DayLog(day), Pricer(self.rules, day)
        self._last_days = {symbol for symbol in day.contracts if self._ends_today(symbol)}
        self.priced: dict[str, Priced] = {}
        self.lines: dict[str, Line] = {}
        self.refresh()

    def refresh(self) -> None:
        """Take in whatever anyone has added to the record."""
        for entry in self.console.record.find(Search(self.day.date, self.day.date, after_id=self.log.last_id)):
            self._take(entry)
        self.pricer.previous, self._finals = self._previous_settlements(), self._final_entries()
        self.pricer.final_prices = {symbol: Decimal(str(entry.price)) for symbol, entry in self._finals.items()}
        self.suppose(())

    def _take(self, entry: Entry) -> None:
        from mxconsole.desk.entries.catalogue import act_of  # a day with no entries need not import every form

        act_of(entry).apply(entry, self.log)
        self.log.entries.append(entry)

    def suppose(self, decisions: Iterable[Decision]) -> None:
        """Show the prices as these unsaved decisions would make them, until the next refresh."""
        self.priced = self.priced_with(decisions)
        self.lines = self.lines_of(self.priced)

    @property
    def completed_day(self) -> TradingDay:
        """With the previous settlements that the record supplies."""
        supplied = {symbol: each for priced in self.priced.values() for symbol, each in priced.market.listings.items()}
        return replace(self.day, listings=self.day.listings | supplied)

    def priced_with(self, decisions: Iterable[Decision]) -> dict[str, Priced]:
        return self.pricer.price(with_decisions(self.log.states, decisions))

    def preview(self, decisions: Iterable[Decision]) -> list[Move]:
        return moves_between(self.priced, self.priced_with(decisions))

    def lines_of(self, priced: dict[str, Priced]) -> dict[str, Line]:
        return {each.symbol: self._line(root, each) for root in priced for each in priced[root].settlements}

    def find(self, text: str) -> Line:
        symbol = parse_contract(text, self.day.date).symbol
        if symbol not in self.lines:
            raise InputError(_("{symbol} is not among the day's contracts.").format(symbol=symbol), field="symbol")
        return self.lines[symbol]

    def roots(self, wanted: Sequence[str] = ()) -> list[str]:
        """The named products, or all of them."""
        named = [text.strip().upper() for text in wanted]
        if unknown := [root for root in named if root not in self.priced]:
            message = _("The day has no product “{text}”. It has: {names}.")
            raise InputError(message.format(text=unknown[0], names=", ".join(self.priced)))
        return [root for root in self.priced if root in named or not named]

    def lines_in(self, wanted: Sequence[str] = ()) -> list[Line]:
        roots = self.roots(wanted)
        return [line for line in self.lines.values() if line.root in roots]

    def _line(self, root: str, settlement: Settlement) -> Line:
        published, override = self.log.published.get(settlement.symbol), self._setting_entry(settlement)
        return Line(
            root=root,
            settlement=settlement,
            state=self._state(settlement, override, published),
            override=override,
            published=published,
            is_last_day=settlement.symbol in self._last_days,
        )

    def _state(self, settlement: Settlement, override: Entry | None, published: PublishedPrice | None) -> LineState:
        # An override that was made under the requirement keeps it, whichever rulebook is used later.
        is_required = self.rules.edition.desk.second_approval or (override and override.id in self.log.needing_approval)
        is_unapproved = override.id not in self.log.approvals if override else settlement.overridden
        if published and _holds(published.entry, settlement):
            return LineState.PUBLISHED
        if settlement.price is None:
            return LineState.NEEDS_OFFICIAL
        if is_required and is_unapproved:
            return LineState.AWAITING_APPROVAL
        if settlement.marks and not self._is_acknowledged(settlement):
            return LineState.REVIEW
        if published:
            return LineState.NEEDS_AMENDMENT
        if settlement.marks:
            return LineState.ACKNOWLEDGED
        return LineState.OVERRIDDEN if settlement.overridden else LineState.SETTLED

    def _setting_entry(self, settlement: Settlement) -> Entry | None:
        """The entry in which an official set this price: an override, or a final price of their own."""
        entry = self.log.overrides.get(settlement.symbol) if settlement.overridden else None
        if settlement.method == FINAL_SETTLEMENT:
            from mxconsole.desk.entries.answers import is_set_by_an_official

            final = self._finals[settlement.symbol]
            entry = final if is_set_by_an_official(final) else None
        return entry if entry and _holds(entry, settlement) else None

    def _is_acknowledged(self, settlement: Settlement) -> bool:
        """An acknowledgement covers one price and the marks that were then shown, and no others."""
        acknowledged = self.log.acknowledged.get(settlement.symbol)
        if acknowledged is None or acknowledged.price != settlement.price:
            return False
        seen = [(mark.code, mark.values) for mark in acknowledged.marks]
        return all((mark.code, mark.values) in seen for mark in settlement.marks)

    def _ends_today(self, symbol: str) -> bool:
        series, today = contract(symbol), self.day.date
        product = None if series.listed_day else self.rules.product(series)
        if product is None or not -3 <= (series.month.year - today.year) * 12 + series.month.month - today.month <= 1:
            return False
        return (self.day.contracts[symbol].expiry or self.rules.last_trading_day(product, series.month)) == today

    def _previous_settlements(self) -> dict[str, Decimal]:
        found: dict[str, Decimal] = {}
        by_day = {}
        for root, symbols in self.pricer.months.items():
            if any(self.day.contracts[symbol].previous_settlement is None for symbol in symbols):
                day = self.rules.calendar(self.pricer.product(root)).shift(self.day.date, -1)
                if day not in by_day:
                    by_day[day] = self.console.record.latest_prices(PUBLISHED_KINDS, day)
                found |= {symbol: Decimal(price) for _day, symbol, price in by_day[day] if symbol in symbols}
        return found

    def _final_entries(self) -> dict[str, Entry]:
        found = {}
        for root, symbols in self.pricer.months.items():
            product = self.pricer.product(root)
            for symbol in symbols if product and not product.is_option else ():
                if contract(symbol).month.first_day <= self.day.date:
                    entries = self.console.record.find(Search(contract=symbol, kinds=(FINAL_SETTLEMENT,)))
                    if priced := [entry for entry in entries if entry.price is not None]:
                        found[symbol] = priced[-1]
        return found


def _holds(entry: Entry, settlement: Settlement) -> bool:
    return entry.price is not None and Decimal(entry.price) == settlement.price
