"""Finds the prices that differ from those that approved decisions, rules and answers would give."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from mxconsole.desk.entries.day_log import DayLog, ProductState
from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.evidence import source_list
from mxconsole.desk.entries.on_files import ZoneDeclared
from mxconsole.desk.settlement.inputs import DayInputs, Prices
from mxconsole.desk.settlement.pricer import Pricer, pricer_for
from mxconsole.procedures.settlement.model import Move, Priced, moves_between
from mxconsole.record.entries import Entry

_CASE_DECIDED = "case_decided"


@dataclass(frozen=True)
class Waiting:
    """Holds one thing that waits for approval, with the prices that it moves.

    It is a save or, if it has no entries, the rules or the answers in use, as `subject` says. If an approval has
    lapsed, the moves start from the prices that were approved.
    """

    entries: tuple[Entry, ...]
    moves: tuple[Move, ...]
    has_lapsed: bool = False
    subject: str = ""

    @property
    def key(self) -> str:
        return str(self.entries[0].id) if self.entries else self.subject


def saves_of(entries: Sequence[Entry]) -> list[list[Entry]]:
    """Group the entries that one official saved at one time."""
    return [list(run) for _save, run in groupby(entries, lambda entry: (entry.official, entry.recorded_at))]


def _prices(priced: Mapping[str, Priced]) -> dict[str, Decimal | None]:
    return {each.symbol: each.price for product in priced.values() for each in product.settlements}


class Holds:
    """Works out which prices wait for approval under one set of inputs. `earlier` only saves work."""

    def __init__(self, inputs: DayInputs, pricer: Pricer, earlier: "Holds | None") -> None:
        self._inputs, self._log, self._pricer = inputs, inputs.log, pricer
        self._decisions = [entry for entry in self._log.entries if self._needs_approval(entry)]
        self.pending = [entry for entry in self._decisions if entry.id not in self._log.approvals]
        # The prices as of each entry are cached by its id. They stay valid while their basis is the same.
        self._basis = pricer, inputs.recorded.previous_prices, inputs.recorded.finals, inputs.recorded.expiries
        self._prices_up_to: dict[int, Prices] = (
            earlier._prices_up_to if earlier and earlier._basis == self._basis else {}
        )
        agreed, kept = inputs.approval.agreed, earlier._agreed_pricer if earlier else None
        self._agreed_pricer: Pricer | None = pricer_for(agreed.lineup, inputs.read_at, kept) if agreed else None

    def _needs_approval(self, entry: Entry) -> bool:
        """Tell whether an entry needs approval. One made while approval was required needs it even afterwards."""
        if not self._inputs.approval.is_required:
            return entry.id in self._log.needing_approval
        return isinstance(self._inputs.acts[entry.id], Decision | ZoneDeclared) or entry.kind == _CASE_DECIDED

    def _states_without(self, left_out: Collection[Entry]) -> Mapping[str, ProductState]:
        log, ids = DayLog(self._log.day), {entry.id for entry in left_out}
        for entry in self._log.entries:
            if entry.id not in ids and entry.kind not in ("publication", "acknowledgement", "settlement"):
                self._inputs.acts[entry.id].apply(entry, log)
        return log.states

    def _priced_without(self, left_out: Collection[Entry]) -> Mapping[str, Priced]:
        return self._pricer.price(self._inputs.recorded, self._states_without(left_out)).products

    def _under_agreed_rules(self, states: Mapping[str, ProductState]) -> Mapping[str, Priced]:
        if self._agreed_pricer and (agreed := self._inputs.approval.agreed):
            return self._agreed_pricer.price(agreed.recorded, states).products
        return self._pricer.price(self._inputs.recorded, states).products

    def _prices_after(self, entry_id: int) -> Prices:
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
        log = self._log
        others = {entry.id: entry for entry in self._decisions if entry.id in log.approvals}
        for last in list(others):
            if approved := self._inputs.approval.approved.get(last):
                yield (
                    [others.pop(each) for each in list(others) if approved.first_entry <= each <= last],
                    approved.prices,
                )
        # An approval of the first release holds one price only. For the rest, it holds while the files are the same.
        for save in saves_of(list(others.values())):
            approvals = [log.approvals[entry.id] for entry in save]
            if approvals[0].attachment_hashes.get("sources") != source_list(log.day.sources).hash:
                yield save, {each.symbol: Decimal(each.price) for each in approvals if each.price}

    @cached_property
    def _lapsed(self) -> list[Waiting]:
        """Return the approved saves that now give another price than was approved, or move one that they did not."""
        found = []
        for save, approved in self._approved_saves():
            now = self._prices_after(save[-1].id)
            expected = {move.symbol: move.before for move in self.moved_by(save)} | approved
            if moves := [Move(s, price, now[s]) for s, price in expected.items() if now.get(s, price) != price]:
                found.append(Waiting(tuple(save), tuple(moves), has_lapsed=True))
        return found

    def lapsed_in(self, priced: Mapping[str, Priced]) -> list[Waiting]:
        """Return the lapsed approvals, without the prices that a later decision has replaced."""
        prices, found = _prices(priced) if self._lapsed else {}, []
        for each in self._lapsed:
            if moves := tuple(move for move in each.moves if prices.get(move.symbol) == move.after):
                found.append(Waiting(each.entries, moves, has_lapsed=True))
        return found

    def moved_by_rules(self, priced: Mapping[str, Priced]) -> list[Move]:
        """Return the prices that differ from those of the rules that two officials have endorsed."""
        return moves_between(self._under_agreed_rules(self._log.states), priced) if self._agreed_pricer else []

    def approved_prices(self) -> dict[str, Decimal | None]:
        """Return the prices that the agreed rules give, without the decisions that wait."""
        return _prices(self._under_agreed_rules(self._states_without(self.pending)))

    @cached_property
    def moved_by_answers(self) -> list[Move]:
        """Return the prices that the approved answers would not give, or all prices if they cannot read the files.

        Both sides of the comparison leave out whatever else waits. Otherwise an answer and a decision with the same
        effect would hide each other.
        """
        if self._inputs.approval.answers is None:
            return []
        before, after = self._inputs.approval.by_approved_answers, self.approved_prices()
        moves = (Move(symbol, before.get(symbol), after.get(symbol)) for symbol in {**after, **before})
        published = self._log.published
        return [
            move
            for move in moves
            if move.before != move.after
            and not (move.symbol in published and published[move.symbol].settlement.price == move.after)
        ]

    def held_up(self, priced: Mapping[str, Priced]) -> set[str]:
        """Return the contracts whose price waits for a second official."""
        # What another zone would give cannot be known without reading the files again.
        if any(entry.kind == ZoneDeclared.kind for entry in self.pending):
            return set(_prices(priced))
        may_differ = self.pending or self._inputs.approval.is_required
        moves = moves_between(self._priced_without(self.pending), priced) if may_differ else []
        lapsed = [move for each in self.lapsed_in(priced) for move in each.moves]
        return {move.symbol for move in (*moves, *lapsed, *self.moved_by_rules(priced), *self.moved_by_answers)}
