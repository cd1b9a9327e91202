"""The settlement sheet: a day's prices under one edition, with what the record says of each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from mxconsole.desk.console import Console
from mxconsole.desk.controls.file_answers import AnswersCheck
from mxconsole.desk.controls.queue import Queue
from mxconsole.desk.entries.day_log import DayLog, PublishedPrice
from mxconsole.desk.entries.decisions import Decision, with_decisions
from mxconsole.desk.entries.profiles import readings_in
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.settlement.earlier_days import EarlierDays
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.lost_cancels import Book, disregarded_orders
from mxconsole.desk.settlement.pricer import Pricer
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.day import TradingDay
from mxconsole.market.events import Role
from mxconsole.market.symbols import contract, instrument, parse_contract
from mxconsole.market.times import SECOND, Instant
from mxconsole.market.venue import venue
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.cascade import settlement_footing
from mxconsole.procedures.settlement.checks.model import DayChecks, Doubt
from mxconsole.procedures.settlement.marks import CONTAGIOUS, Mark
from mxconsole.procedures.settlement.model import (
    FINAL_SETTLEMENT,
    ClosingMarket,
    Move,
    Priced,
    Settlement,
    moves_between,
)
from mxconsole.procedures.standing import Footing
from mxconsole.record.entries import Entry, Search
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import sentence

_NOT_OF_THE_TAPES = ("yesterday", "early_close", "meaning")


class Sheet:
    def __init__(
        self,
        console: Console,
        day: TradingDay,
        rules: Rules | None = None,
        read_at: Instant | None = None,
        earlier: "Sheet | None" = None,
        answers: AnswersCheck | None = None,
    ) -> None:
        """`read_at` is when the files were last known to be as they were read. `answers` comes with that reading."""
        self.answers = answers
        self.console, self.day, self.rules = console, day, rules or console.rules_on(day.date)
        self.log, self.pricer = DayLog(day), Pricer(self.rules, day, read_at or console.clock(), self.is_published)
        if earlier and earlier.rules is self.rules:
            self.pricer.learn_from(earlier.pricer)
        self._last_days = {symbol for symbol in day.contracts if self._ends_today(symbol)}
        self.priced: dict[str, Priced] = {}
        self.checks = DayChecks()
        self.lines: dict[str, Line] = {}
        self.book = Book(day, {}, 0)
        self._cleared: set[str] = set()
        self._held_up: set[str] = set()
        self.earlier: EarlierDays = (
            earlier.earlier if earlier and earlier.day.date == day.date else EarlierDays(console.record, day.date)
        )
        self.queue = Queue(self, None)
        self.refresh()
        self._zones_when_read = dict(self.log.zones)

    def of_another_reading(self, day: TradingDay, earlier: "Sheet | None") -> "Sheet":
        """Return the sheet that the same record and rules give for another reading of the same files."""
        if earlier and earlier.day is day:
            earlier.refresh()
            return earlier
        return Sheet(self.console, day, self.rules, self.pricer.now)

    def is_published(self, root: str) -> bool:
        """Whether the record has any published price of that product on this date."""
        return bool(self.console.record.find(Search(self.day.date, self.day.date, root, kinds=PUBLISHED_KINDS), 1))

    def refresh(self) -> None:
        """Take in whatever anyone has added to the record."""
        for entry in self.console.record.find(Search(self.day.date, self.day.date, after_id=self.log.last_id)):
            self._take(entry)
        pricer, earlier = self.pricer, self.earlier
        earlier.refresh()
        pricer.published, pricer.other_days = earlier.previous_prices(pricer), earlier.other_days(pricer)
        pricer.rows_yesterday = earlier.rows_of_trades(pricer)
        pricer.finals, pricer.expiries = earlier.finals(pricer), earlier.expiries().holding
        pricer.guessed, pricer.left_out = self.log.guessed, self.log.left_out
        pricer.lapsed_zones = {
            role: zone for role, zone in self.log.lapsed_zones.items() if role not in self.console.zones
        }
        self.queue = Queue(self, self.queue)
        self.suppose(())

    def _take(self, entry: Entry) -> None:
        from mxconsole.desk.entries.catalogue import act_of  # a day with no entries need not import every form

        act_of(entry).apply(entry, self.log)
        self.log.entries.append(entry)

    def suppose(self, decisions: Iterable[Decision]) -> None:
        """Show the prices as these unsaved decisions would make them, until the next refresh."""
        self.priced, self.checks = self.pricer.price(with_decisions(self.log.states, decisions))
        self._cleared = {doubt.key for doubt in self.checks.doubts if self.cleared_by(doubt)}
        if (orders := disregarded_orders(self.priced, self.pricer.looks_until)) != self.book.disregarded:
            self.book = Book(self.day, orders, self.rules.edition.review.log_lag_seconds * SECOND)
        self._held_up = self.queue.held_up(self.priced)
        self.lines = self.lines_of(self.priced)

    @property
    def completed_day(self) -> TradingDay:
        return self.completed(self.book.day)

    def completed(self, day: TradingDay) -> TradingDay:
        """With the previous settlements that the record supplies."""
        supplied = {symbol: each for priced in self.priced.values() for symbol, each in priced.market.listings.items()}
        return replace(day, listings=day.listings | supplied)

    def priced_with(self, decisions: Iterable[Decision]) -> dict[str, Priced]:
        return self.pricer.price(with_decisions(self.log.states, decisions)).products

    def preview(self, decisions: Iterable[Decision]) -> list[Move]:
        return moves_between(self.priced, self.priced_with(decisions))

    def lines_of(self, priced: dict[str, Priced]) -> dict[str, Line]:
        settled = {each.symbol: each for product in priced.values() for each in product.settlements}
        return {
            each.symbol: self._unchanged_line(each) or self._line(product.market, each, settled)
            for product in priced.values()
            for each in product.settlements
        }

    def _unchanged_line(self, settlement: Settlement) -> Line | None:
        """Most of a board has no mark and no entry, and keeps its line while it keeps its price."""
        line = self.lines.get(settlement.symbol)
        if line is None or line.settlement is not settlement or line.state != LineState.SETTLED:
            return None
        return None if settlement.symbol in self.log.published or settlement.symbol in self._held_up else line

    def find_month(self, text: str) -> Line:
        """The first series of an option month, named as OBXM12 or by any of its series."""
        wanted = parse_contract(text, self.day.date).month_symbol
        return next(
            (line for line in self.lines.values() if contract(line.symbol).month_symbol == wanted), None
        ) or self.find(text)

    def footing(self, root: str) -> Footing:
        """Of a product's procedure, settlement time and tick."""
        product = self.pricer.product(root)
        return (
            settlement_footing(self.rules, product, self.day.date) if product else Footing(None, (Topic.CASCADE,), "")
        )

    def cleared_by(self, doubt: Doubt) -> Entry | None:
        """The acknowledgement that covers every product that the doubt now touches."""
        entry, roots = self.log.cleared_doubts.get(doubt.key, (None, frozenset()))
        return entry if roots.issuperset(contract(symbol).root for symbol in doubt.symbols) else None

    @property
    def open_doubts(self) -> list[Doubt]:
        """Those that still hold up a price."""
        return self.doubts_marking(self.lines.values())

    def doubts_marking(self, lines: Iterable[Line]) -> list[Doubt]:
        """The doubts about the files that hold any of these prices for review."""
        keys = {each.name for line in lines if line.state == LineState.REVIEW for each in line.open_marks}
        return [doubt for doubt in self.checks.doubts if doubt.key in keys]

    @property
    def tape_doubts(self) -> list[tuple[str, Doubt]]:
        """With its check: each that says that the tapes may be mistimed or wrong, and that nobody has cleared."""
        return [
            (check.code, doubt)
            for check in self.checks.checks
            for doubt in check.doubts
            if (doubt.about or check.code not in _NOT_OF_THE_TAPES) and doubt.key not in self._cleared
        ]

    @property
    def tape_doubts_said(self) -> list[str]:
        return list(dict.fromkeys(sentence(doubt.why) for _check, doubt in self.tape_doubts))

    @property
    def lasting_doubts(self) -> list[Doubt]:
        """Those that were acknowledged, and that leave the book unfit to give the market of a moment."""
        return list(self.book.still_in_doubt(each for each in self.checks.doubts if each.key in self._cleared))

    @property
    def book_doubts_said(self) -> list[str]:
        text = _("Acknowledged, but the book stays in doubt. {why}")
        return self.tape_doubts_said + [text.format(why=sentence(each.why)) for each in self.lasting_doubts]

    def checks_in_doubt(self, symbol: str, moment: Instant | None = None) -> tuple[str, ...]:
        """Those whose `tape_doubts` touch this instrument: at any time, or up to that moment.

        No acknowledgement gives a file the rows that it lacks, so one that stops never serves for a later moment.
        """
        roots, doubts = instrument(symbol).roots, self.tape_doubts
        if moment is not None:
            doubts += (("agreement", each) for each in self.lasting_doubts)
            doubts = [(code, doubt) for code, doubt in doubts if doubt.since is None or doubt.since <= moment]
            doubts += (("coverage", each) for each in self.checks.doubts if each.stops_at and each.stops_at <= moment)
        touching = (code for code, doubt in doubts if any(contract(each).root in roots for each in doubt.symbols))
        return tuple(dict.fromkeys(touching))

    @property
    def needs_reading_again(self) -> bool:
        """Whether a close has passed, or a zone has been declared, since the files were read."""
        closes = [each.market.close for each in self.priced.values() if each.market.as_of and each.market.close]
        return any(close <= self.console.clock() for close in closes) or self.has_new_zones

    @property
    def is_before_a_close(self) -> bool:
        return any(each.market.as_of for each in self.priced.values())

    @property
    def has_new_zones(self) -> bool:
        return self.log.zones != self._zones_when_read

    def usual_zone(self, role: Role) -> str:
        """Return the zone of a file if no option gives one: the declared one, the desk's answer, or the venue's."""
        name = self.day.files[role].name
        answered = (each.answers.get("zone") for each in readings_in(self.day.sources) if each.name == name)
        return self.log.zones.get(role) or next(filter(None, answered), venue().zone.key)

    def find(self, text: str) -> Line:
        symbol = parse_contract(self.rules.with_strike_points(text), self.day.date).symbol
        if symbol not in self.lines:
            self._require_open(contract(symbol).root)
            raise InputError(_("{symbol} is not among the day's contracts.").format(symbol=symbol), field="symbol")
        return self.lines[symbol]

    def roots(self, wanted: Sequence[str] = ()) -> list[str]:
        """The named products, or all of them."""
        named = [text.strip().upper() for text in wanted]
        if unknown := [root for root in named if root not in self.priced]:
            self._require_open(unknown[0])
            message = _("The day has no product “{text}”. It has: {names}.")
            raise InputError(message.format(text=unknown[0], names=", ".join(self.priced)))
        return [root for root in self.priced if root in named or not named]

    def _require_open(self, root: str) -> None:
        if root in self.pricer.resting:
            raise InputError(self.closed_today, field="symbol")

    @property
    def closed_today(self) -> str:
        names = ", ".join(self.pricer.resting)
        return _("Closed on this day, so no price is due: {names}").format(names=names) if names else ""

    def lines_in(self, wanted: Sequence[str] = ()) -> list[Line]:
        roots = self.roots(wanted)
        return [line for line in self.lines.values() if line.root in roots]

    def _line(self, market: ClosingMarket, settlement: Settlement, others: Mapping[str, Settlement]) -> Line:
        published, override = self.log.published.get(settlement.symbol), self._setting_entry(settlement)
        open_marks = settlement.marks and self._open_marks(settlement, others)
        state = self._state(settlement, override, published, open_marks)
        is_last_day, is_before_close = settlement.symbol in self._last_days, market.as_of is not None
        return Line(market.root, settlement, state, override, published, is_last_day, is_before_close, open_marks)

    def _state(
        self,
        settlement: Settlement,
        override: Entry | None,
        published: PublishedPrice | None,
        open_marks: tuple[Note, ...],
    ) -> LineState:
        # An override that was made under the requirement keeps it, whichever rulebook is used later.
        is_required = self.queue.is_required or (override and override.id in self.log.needing_approval)
        is_unapproved = is_required and (override.id not in self.log.approvals if override else settlement.overridden)
        if published and _holds(published.entry, settlement):
            return LineState.PUBLISHED
        if settlement.price is None:
            return LineState.NEEDS_OFFICIAL
        if is_unapproved or settlement.symbol in self._held_up:
            return LineState.AWAITING_APPROVAL
        if open_marks:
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
            final = self.pricer.finals[settlement.symbol]
            entry = final.entry if final.is_set_by_an_official or self.queue.is_required else None
        return entry if entry and _holds(entry, settlement) else None

    def _open_marks(self, settlement: Settlement, others: Mapping[str, Settlement]) -> tuple[Note, ...]:
        return tuple([each for each in self._unseen_marks(settlement) if not self._has_cleared(each, others)])

    def _has_cleared(self, found: Note, others: Mapping[str, Settlement]) -> bool:
        """A mark that came from another price clears when that price's own does."""
        if found.code != Mark.BUILDS_ON:
            return found.name in self._cleared
        return not any(each.code in CONTAGIOUS for each in self._unseen_marks(others[found.values["symbol"]]))

    def _unseen_marks(self, settlement: Settlement) -> tuple[Note, ...]:
        """An acknowledgement covers one price and the marks that were then shown, and no others."""
        acknowledged = self.log.acknowledged.get(settlement.symbol)
        if acknowledged is None or acknowledged.price != settlement.price:
            return settlement.marks
        seen = [(each.code, each.name or each.values) for each in acknowledged.marks]
        return tuple(each for each in settlement.marks if (each.code, each.name or each.values) not in seen)

    def _ends_today(self, symbol: str) -> bool:
        series, today = contract(symbol), self.day.date
        product = None if series.listed_day else self.rules.product(series)
        if product is None or not -3 <= (series.month.year - today.year) * 12 + series.month.month - today.month <= 1:
            return False
        return (self.day.contracts[symbol].expiry or self.rules.last_trading_day(product, series.month)) == today


def _holds(entry: Entry, settlement: Settlement) -> bool:
    return entry.price is not None and Decimal(entry.price) == settlement.price
