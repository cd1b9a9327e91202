"""Lists what waits for a second official on one board."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from mxconsole.desk.controls.file_answers import Comparison
from mxconsole.desk.controls.holds import Holds, Waiting, saves_of
from mxconsole.desk.settlement.inputs import DayInputs
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.procedures.settlement.model import Move, Priced
from mxconsole.record.entries import Entry

RULES, ANSWERS = "rules", "answers"


@dataclass(frozen=True, eq=False)
class Queue:
    _inputs: DayInputs
    _holds: Holds
    _priced: Mapping[str, Priced]
    _lines: Mapping[str, Line]

    @property
    def is_required(self) -> bool:
        return self._inputs.approval.is_required

    @property
    def endorsers(self) -> tuple[str, ...]:
        """Return the officials who have endorsed the rules in use."""
        return self._inputs.approval.endorsers

    @property
    def answers(self) -> Comparison | None:
        """Return how the desk's answers about the files differ from the approved ones, or None if they do not."""
        return self._inputs.approval.answers

    @property
    def moved_by_answers(self) -> list[Move]:
        return self._holds.moved_by_answers

    def moved_by(self, save: Sequence[Entry]) -> list[Move]:
        return self._holds.moved_by(save)

    def approved_prices(self) -> dict[str, Decimal | None]:
        return self._holds.approved_prices()

    def waiting(self) -> list[Waiting]:
        """Return each save that waits, with what it moved on top of those before it."""
        holds, approvals = self._holds, self._inputs.log.approvals
        held = {symbol: line for symbol, line in self._lines.items() if line.state == LineState.AWAITING_APPROVAL}
        own_roots = {line.root for line in held.values()}
        roots = own_roots.union(*map(self._inputs.lineup.builds_on, own_roots))
        found = [each for each in holds.lapsed_in(self._priced) if any(move.symbol in held for move in each.moves)]
        for save in saves_of(holds.pending):
            if any(entry.product in roots or (held and not entry.product) for entry in save):
                found.append(Waiting(tuple(save), tuple(holds.moved_by(save))))
        # A final price is not a decision on the close, so `pending` lacks it.
        for _symbol, line in sorted(held.items()):
            if line.override and line.override not in holds.pending and line.override.id not in approvals:
                found.append(Waiting((line.override,), (Move(line.symbol, None, line.settlement.price),)))
        if moves := holds.moved_by_rules(self._priced):
            found.append(Waiting((), tuple(moves), subject=RULES))
        if holds.moved_by_answers:
            found.append(Waiting((), tuple(holds.moved_by_answers), subject=ANSWERS))
        return found
