"""What waits for a second official: any price that differs from the one that approved decisions and rules give."""

from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from mxconsole.desk.controls.backing import backing_of
from mxconsole.desk.controls.policy import requires_approval
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.on_files import ZoneDeclared
from mxconsole.desk.settlement.pricer import Pricer
from mxconsole.procedures.settlement.model import Move, Priced, moves_between
from mxconsole.record.entries import Entry

if TYPE_CHECKING:
    from mxconsole.desk.settlement.sheet import Sheet

_CASE_DECIDED = "case_decided"


@dataclass(frozen=True)
class Waiting:
    """One save, or the rules in use if it has no entry."""

    entries: tuple[Entry, ...]
    moves: tuple[Move, ...]

    @property
    def key(self) -> str:
        return str(self.entries[0].id) if self.entries else "rules"


class Queue:
    """Of one state of a sheet's record."""

    def __init__(self, sheet: "Sheet", earlier: "Queue | None") -> None:
        self._sheet, log = sheet, sheet.log
        self.is_required = requires_approval(sheet.console, sheet.day.date)
        self.pending = [e for e in log.entries if e.id not in log.approvals and self._needs_approval(e)]
        backing = backing_of(sheet.console, sheet.rules, sheet.day.date) if self.is_required else None
        self.endorsers = backing.endorsers if backing else ()
        self._agreed: Pricer | None = None
        if backing and backing.agreed.as_data != sheet.rules.as_data:
            kept = earlier._agreed if earlier else None
            is_kept = kept and kept.rules.as_data == backing.agreed.as_data
            self._agreed = kept if is_kept else Pricer(backing.agreed, sheet.day, sheet.pricer.now, sheet.is_published)

    def _needs_approval(self, entry: Entry) -> bool:
        """One that was made under the requirement keeps it."""
        if not self.is_required:
            return entry.id in self._sheet.log.needing_approval
        from mxconsole.desk.entries.catalogue import KINDS

        return issubclass(KINDS[entry.kind], Decision | ZoneDeclared) or entry.kind == _CASE_DECIDED

    def _priced_without(self, left_out: list[Entry]) -> dict[str, Priced]:
        from mxconsole.desk.entries.catalogue import act_of

        log, ids = DayLog(self._sheet.day), {entry.id for entry in left_out}
        for entry in self._sheet.log.entries:
            if entry.id not in ids and entry.kind not in ("publication", "acknowledgement", "settlement"):
                act_of(entry).apply(entry, log)
        return self._sheet.pricer.price(log.states).products

    def moved_by_rules(self, priced: dict[str, Priced]) -> list[Move]:
        """Beside the rules that two officials stand behind."""
        if (pricer := self._agreed) is None:
            return []
        own = self._sheet.pricer
        # Other holidays make another day yesterday.
        pricer.published = self._sheet.earlier.yesterday(pricer).prices
        pricer.finals, pricer.expiries = own.finals, own.expiries
        return moves_between(pricer.price(self._sheet.log.states).products, priced)

    def _zones(self) -> list[Entry]:
        return [entry for entry in self.pending if entry.kind == ZoneDeclared.kind]

    def held_up(self, priced: dict[str, Priced]) -> set[str]:
        if self._zones():  # what another zone would give cannot be known without reading the files again
            return {each.symbol for product in priced.values() for each in product.settlements}
        moves = moves_between(self._priced_without(self.pending), priced) if self.pending or self.is_required else []
        return {move.symbol for move in (*moves, *self.moved_by_rules(priced))}

    def waiting(self) -> list[Waiting]:
        """Each save with what it moved, on top of those before it."""
        sheet, found = self._sheet, []
        saves = [list(run) for _save, run in groupby(self.pending, lambda e: (e.official, e.recorded_at))]
        states = [self._priced_without([e for later in saves[n:] for e in later]) for n in range(len(saves) + 1)]
        held = {symbol for symbol, line in sheet.lines.items() if line.state == "awaiting_approval"}
        roots = {
            root
            for symbol in held
            for own in [sheet.lines[symbol].root]
            for root in (own, *sheet.pricer.builds_on(own))
        }
        for entries, before, after in zip(saves, states, states[1:], strict=False):
            if any(entry.product in roots or (held and not entry.product) for entry in entries):
                found.append(Waiting(tuple(entries), tuple(moves_between(before, after))))
        for line in map(sheet.lines.__getitem__, sorted(held)):  # a final price is no decision on the close
            if line.override and line.override not in self.pending and line.override.id not in sheet.log.approvals:
                move = Move(line.symbol, None, line.settlement.price)
                found.append(Waiting((line.override,), (move,)))
        if moves := self.moved_by_rules(sheet.priced):
            found.append(Waiting((), tuple(moves)))
        return found
