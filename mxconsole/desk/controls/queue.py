"""What waits for a second official: any price that differs from the one that approved decisions and rules give."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

from mxconsole.desk.controls.backing import backing_of
from mxconsole.desk.controls.policy import requires_approval
from mxconsole.desk.entries.approved_prices import approved_prices
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.evidence import source_list
from mxconsole.desk.entries.on_files import ZoneDeclared
from mxconsole.desk.settlement.pricer import Pricer
from mxconsole.procedures.settlement.model import Move, Priced, moves_between
from mxconsole.record.entries import Entry

if TYPE_CHECKING:
    from mxconsole.desk.settlement.sheet import Sheet

_CASE_DECIDED = "case_decided"
RULES, ANSWERS = "rules", "answers"


@dataclass(frozen=True)
class Waiting:
    """One save or, with no entry, the rules or the answers in use, as `subject` says.

    Once an approval has lapsed, moves start at its prices.
    """

    entries: tuple[Entry, ...]
    moves: tuple[Move, ...]
    has_lapsed: bool = False
    subject: str = ""

    @property
    def key(self) -> str:
        return str(self.entries[0].id) if self.entries else self.subject


def _saves(entries: Sequence[Entry]) -> list[list[Entry]]:
    return [list(run) for _save, run in groupby(entries, lambda entry: (entry.official, entry.recorded_at))]


def _prices(priced: dict[str, Priced]) -> dict[str, Decimal | None]:
    return {each.symbol: each.price for product in priced.values() for each in product.settlements}


class Queue:
    """Of one state of a sheet's record."""

    def __init__(self, sheet: "Sheet", earlier: "Queue | None") -> None:
        self._sheet, log = sheet, sheet.log
        self.is_required = requires_approval(sheet.console, sheet.day.date)
        self._decisions = [entry for entry in log.entries if self._needs_approval(entry)]
        self.pending = [entry for entry in self._decisions if entry.id not in log.approvals]
        # By the id of an entry: the prices as they stand up to it. They hold while the other inputs are the same.
        self._inputs = sheet.pricer.published, sheet.pricer.finals, sheet.pricer.expiries
        is_as_before = earlier is not None and earlier._sheet is sheet and earlier._inputs == self._inputs
        self._prices_up_to: dict[int, dict[str, Decimal | None]] = (
            earlier._prices_up_to if earlier and is_as_before else {}
        )
        backing = backing_of(sheet.console, sheet.rules, sheet.day.date) if self.is_required else None
        self.endorsers = backing.endorsers if backing else ()
        self._agreed: Pricer | None = None
        if backing and backing.agreed.as_data != sheet.rules.as_data:
            kept = earlier._agreed if earlier else None
            is_kept = kept and kept.rules.as_data == backing.agreed.as_data
            self._agreed = kept if is_kept else Pricer(backing.agreed, sheet.day, sheet.pricer.now, sheet.is_published)
        # How the desk's answers about the files differ from the approved ones, and the sheet that those would give.
        self.answers = sheet.answers.against(sheet.console.record) if self.is_required and sheet.answers else None
        self._by_approved_answers: Sheet | None = None
        if self.answers and self.answers.day:
            kept_sheet = earlier._by_approved_answers if earlier else None
            self._by_approved_answers = sheet.of_another_reading(self.answers.day, kept_sheet)

    def _needs_approval(self, entry: Entry) -> bool:
        """One that was made under the requirement keeps it."""
        if not self.is_required:
            return entry.id in self._sheet.log.needing_approval
        from mxconsole.desk.entries.catalogue import KINDS

        return issubclass(KINDS[entry.kind], Decision | ZoneDeclared) or entry.kind == _CASE_DECIDED

    def _priced_without(self, left_out: Collection[Entry], pricer: Pricer | None = None) -> dict[str, Priced]:
        from mxconsole.desk.entries.catalogue import act_of

        log, ids = DayLog(self._sheet.day), {entry.id for entry in left_out}
        for entry in self._sheet.log.entries:
            if entry.id not in ids and entry.kind not in ("publication", "acknowledgement", "settlement"):
                act_of(entry).apply(entry, log)
        return (pricer or self._sheet.pricer).price(log.states).products

    def _prices_after(self, entry_id: int) -> dict[str, Decimal | None]:
        """Return the prices that today's files give under the decisions up to that entry."""
        last = max((entry.id for entry in self._decisions if entry.id <= entry_id), default=0)
        if last not in self._prices_up_to:
            self._prices_up_to[last] = _prices(self._priced_without([e for e in self._decisions if e.id > last]))
        return self._prices_up_to[last]

    def moved_by(self, save: Sequence[Entry]) -> list[Move]:
        """Return what one save moves, on top of those before it."""
        before, after = self._prices_after(save[0].id - 1), self._prices_after(save[-1].id)
        return [
            Move(symbol, before.get(symbol), price) for symbol, price in after.items() if price != before.get(symbol)
        ]

    def _approved_saves(self) -> Iterator[tuple[list[Entry], dict[str, Decimal | None]]]:
        """Yield each approved save with the prices that were approved."""
        log = self._sheet.log
        others = {entry.id: entry for entry in self._decisions if entry.id in log.approvals}
        for last in list(others):
            if approved := approved_prices(self._sheet.console.record, log.approvals[last]):
                yield (
                    [others.pop(each) for each in list(others) if approved.first_entry <= each <= last],
                    approved.prices,
                )
        # An approval of the first release holds one price only. For the rest, it holds while the files are the same.
        for save in _saves(list(others.values())):
            approvals = [log.approvals[entry.id] for entry in save]
            if approvals[0].attachment_hashes.get("sources") != source_list(self._sheet.day.sources).hash:
                yield save, {each.symbol: Decimal(each.price) for each in approvals if each.price}

    @cached_property
    def _lapsed(self) -> list[Waiting]:
        """The approved saves that now give another price than was approved, or move one that they did not."""
        found = []
        for save, approved in self._approved_saves():
            now = self._prices_after(save[-1].id)
            expected = {move.symbol: move.before for move in self.moved_by(save)} | approved
            if moves := [Move(s, price, now[s]) for s, price in expected.items() if now.get(s, price) != price]:
                found.append(Waiting(tuple(save), tuple(moves), has_lapsed=True))
        return found

    def _lapsed_in(self, priced: dict[str, Priced]) -> list[Waiting]:
        """Return the lapsed approvals, without the prices that a later decision has replaced."""
        prices, found = _prices(priced) if self._lapsed else {}, []
        for each in self._lapsed:
            if moves := tuple(move for move in each.moves if prices.get(move.symbol) == move.after):
                found.append(Waiting(each.entries, moves, has_lapsed=True))
        return found

    def _agreed_pricer(self) -> Pricer | None:
        """Return a pricer for the rules that two officials stand behind, unless those are the rules in use."""
        if pricer := self._agreed:
            own = self._sheet.pricer
            # Other holidays make another day yesterday.
            pricer.published = self._sheet.earlier.previous_prices(pricer)
            pricer.finals, pricer.expiries = own.finals, own.expiries
        return pricer

    def moved_by_rules(self, priced: dict[str, Priced]) -> list[Move]:
        """Beside the rules that two officials stand behind."""
        pricer = self._agreed_pricer()
        return moves_between(pricer.price(self._sheet.log.states).products, priced) if pricer else []

    def _approved_prices(self) -> dict[str, Decimal | None]:
        return _prices(self._priced_without(self.pending, self._agreed_pricer()))

    @cached_property
    def moved_by_answers(self) -> list[Move]:
        """The prices that the approved answers would not give. If those cannot read the files, that is every price.

        Both sides leave out whatever else waits, or an answer and a decision with one effect would hide each other.
        """
        if self.answers is None:
            return []
        other, published = self._by_approved_answers, self._sheet.log.published
        before, after = other.queue._approved_prices() if other else {}, self._approved_prices()
        moves = (Move(symbol, before.get(symbol), after.get(symbol)) for symbol in after | before)
        return [
            move
            for move in moves
            if move.before != move.after
            and not (move.symbol in published and published[move.symbol].settlement.price == move.after)
        ]

    def _zones(self) -> list[Entry]:
        return [entry for entry in self.pending if entry.kind == ZoneDeclared.kind]

    def held_up(self, priced: dict[str, Priced]) -> set[str]:
        if self._zones():  # what another zone would give cannot be known without reading the files again
            return {each.symbol for product in priced.values() for each in product.settlements}
        moves = moves_between(self._priced_without(self.pending), priced) if self.pending or self.is_required else []
        lapsed = [move for each in self._lapsed_in(priced) for move in each.moves]
        return {move.symbol for move in (*moves, *lapsed, *self.moved_by_rules(priced), *self.moved_by_answers)}

    def waiting(self) -> list[Waiting]:
        """Each save with what it moved, on top of those before it."""
        sheet, found = self._sheet, []
        held = {symbol for symbol, line in sheet.lines.items() if line.state == "awaiting_approval"}
        roots = {
            root
            for symbol in held
            for own in [sheet.lines[symbol].root]
            for root in (own, *sheet.pricer.builds_on(own))
        }
        found += [each for each in self._lapsed_in(sheet.priced) if any(move.symbol in held for move in each.moves)]
        for save in _saves(self.pending):
            if any(entry.product in roots or (held and not entry.product) for entry in save):
                found.append(Waiting(tuple(save), tuple(self.moved_by(save))))
        for line in map(sheet.lines.__getitem__, sorted(held)):  # a final price is no decision on the close
            if line.override and line.override not in self.pending and line.override.id not in sheet.log.approvals:
                move = Move(line.symbol, None, line.settlement.price)
                found.append(Waiting((line.override,), (move,)))
        if moves := self.moved_by_rules(sheet.priced):
            found.append(Waiting((), tuple(moves), subject=RULES))
        if self.moved_by_answers:
            found.append(Waiting((), tuple(self.moved_by_answers), subject=ANSWERS))
        return found
