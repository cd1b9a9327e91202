"""Defines the settlement sheet, which is an open day at a console. It reads the record, and keeps the latest board."""

from collections.abc import Mapping, Sequence

from mxconsole.desk.console import Console
from mxconsole.desk.controls.backing import backing_of
from mxconsole.desk.controls.file_answers import AnswersCheck
from mxconsole.desk.controls.policy import requires_approval
from mxconsole.desk.controls.queue import Queue
from mxconsole.desk.entries.approved_prices import approved_prices
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.settlement.board import Board, price
from mxconsole.desk.settlement.earlier_days import EarlierDays
from mxconsole.desk.settlement.inputs import AgreedRules, DayInputs, Prices, Recorded, SecondApproval
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.lineup import Lineup, line_up
from mxconsole.market.day import TradingDay
from mxconsole.market.times import Instant
from mxconsole.procedures.settlement.checks.model import DayChecks, Doubt
from mxconsole.procedures.settlement.model import Priced
from mxconsole.record.entries import Search
from mxconsole.rulebook.rules import Rules


class Sheet:
    """Keeps an open day's latest `board`, which each refresh replaces. Work that must see one state takes the board."""

    def __init__(
        self,
        console: Console,
        day: TradingDay,
        rules: Rules | None = None,
        read_at: Instant | None = None,
        earlier: "Sheet | None" = None,
        answers: AnswersCheck | None = None,
    ) -> None:
        """Price the day.

        `read_at` is when the files were last known to be as read, and `answers` is of that reading.
        """
        self.console, self.day, self.rules = console, day, rules or console.rules_on(day.date)
        self.read_at, self.answers = read_at or console.clock(), answers
        self.earlier: EarlierDays = (
            earlier.earlier if earlier and earlier.day.date == day.date else EarlierDays(console.record, day.date)
        )
        self._lineup = line_up(self.rules, day, self._is_published)
        # Second approval needs the day under the agreed rules, and its files as the approved answers read them.
        self._agreed: Lineup | None = None
        self._by_approved_answers: Sheet | None = None
        self.board: Board = price(self._inputs_after(DayLog(day), {}), earlier=earlier.board if earlier else None)
        self._zones_when_read = self.log.zones

    def refresh(self) -> None:
        """Take in whatever anyone has added to the record."""
        board = self.board
        self.board = price(self._inputs_after(board.log, board.inputs.acts), earlier=board)

    def _is_published(self, root: str) -> bool:
        return bool(self.console.record.find(Search(self.day.date, self.day.date, root, kinds=PUBLISHED_KINDS), 1))

    def _inputs_after(self, log: DayLog, acts: Mapping[int, Act]) -> DayInputs:
        """Gather the inputs as the record now has them. Only the entries that follow this log's are read."""
        if entries := self.console.record.find(Search(self.day.date, self.day.date, after_id=log.last_id)):
            from mxconsole.desk.entries.catalogue import act_of  # A day with no entries need not import every form.

            log, acts = log.copy(), {**acts, **{entry.id: act_of(entry) for entry in entries}}
            for entry in entries:
                acts[entry.id].apply(entry, log)
                log.entries.append(entry)
        self.earlier.refresh()
        recorded = self._recorded(log)
        return DayInputs(
            lineup=self._lineup,
            read_at=self.read_at,
            recorded=recorded,
            log=log,
            acts=acts,
            approval=self._second_approval(log, recorded),
        )

    def _recorded(self, log: DayLog) -> Recorded:
        earlier, lineup = self.earlier, self._lineup
        return Recorded(
            previous_prices=earlier.previous_prices(lineup),
            finals=earlier.finals(lineup),
            expiries=earlier.expiries().holding,
            other_days=earlier.other_days(lineup),
            trades_yesterday=earlier.rows_of_trades(lineup),
            halts=(*earlier.halts(), *log.halts.values()),
            guessed=log.guessed,
            left_out=log.left_out,
            lapsed_zones={role: zone for role, zone in log.lapsed_zones.items() if role not in self.console.zones},
        )

    def _second_approval(self, log: DayLog, recorded: Recorded) -> SecondApproval:
        record = self.console.record
        approved = {
            entry_id: prices
            for entry_id, approval in log.approvals.items()
            if entry_id and (prices := approved_prices(record, approval))
        }
        if not requires_approval(self.console, self.day.date):
            return SecondApproval(is_required=False, approved=approved)
        backing = backing_of(self.console, self.rules, self.day.date)
        answers = self.answers.against(record) if self.answers else None
        return SecondApproval(
            is_required=True,
            approved=approved,
            endorsers=backing.endorsers,
            agreed=None if backing.agreed.as_data == self.rules.as_data else self._under(backing.agreed, recorded),
            answers=answers,
            by_approved_answers=self._approved_prices_of(answers.day) if answers and answers.day else {},
        )

    def _under(self, agreed: Rules, recorded: Recorded) -> AgreedRules:
        if self._agreed is None or self._agreed.rules.as_data != agreed.as_data:
            self._agreed = line_up(agreed, self.day, self._is_published)
        previous = self.earlier.previous_prices(self._agreed)  # Other holidays can change the last trading day.
        return AgreedRules(
            self._agreed, Recorded(previous_prices=previous, finals=recorded.finals, expiries=recorded.expiries)
        )

    def _approved_prices_of(self, day: TradingDay) -> Prices:
        """Return the approved prices that the same record and rules give for another reading of the same files."""
        if self._by_approved_answers and self._by_approved_answers.day is day:
            self._by_approved_answers.refresh()
        else:
            self._by_approved_answers = Sheet(self.console, day, self.rules, self.read_at)
        return self._by_approved_answers.queue.approved_prices()

    @property
    def needs_reading_again(self) -> bool:
        """Tell whether a close has passed, or a zone has been declared, since the files were read."""
        closes = [each.market.close for each in self.priced.values() if each.market.as_of and each.market.close]
        return any(close <= self.console.clock() for close in closes) or self.has_new_zones

    @property
    def has_outdated_rules(self) -> bool:
        """Tell whether the desk's editions or dates now give other rules for this date."""
        rules = self.console.rules_on(self.day.date)
        return rules is not self.rules and rules.as_data != self.rules.as_data

    @property
    def has_outdated_answers(self) -> bool:
        return self.answers is not None and not self.answers.was_read_by(self.console.setup.answers)

    @property
    def has_new_zones(self) -> bool:
        return self.log.zones != self._zones_when_read

    # The remaining members are shortcuts to what is most often asked of the latest board.

    @property
    def lines(self) -> Mapping[str, Line]:
        return self.board.lines

    @property
    def priced(self) -> Mapping[str, Priced]:
        return self.board.priced

    @property
    def checks(self) -> DayChecks:
        return self.board.checks

    @property
    def open_doubts(self) -> list[Doubt]:
        return self.board.open_doubts

    @property
    def log(self) -> DayLog:
        return self.board.log

    @property
    def queue(self) -> Queue:
        return self.board.queue

    def find(self, text: str) -> Line:
        return self.board.find(text)

    def roots(self, wanted: Sequence[str] = ()) -> list[str]:
        return self.board.roots(wanted)

    def lines_in(self, wanted: Sequence[str] = ()) -> list[Line]:
        return self.board.lines_in(wanted)
