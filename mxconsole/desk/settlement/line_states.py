"""Gives each price its line, whose state says how far the record has brought it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal

from mxconsole.desk.entries.day_log import PublishedPrice
from mxconsole.desk.settlement.inputs import DayInputs
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.marks import CONTAGIOUS, Mark
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT, ClosingMarket, Priced, Settlement
from mxconsole.record.entries import Entry


@dataclass(frozen=True, kw_only=True)
class LineMaker:
    inputs: DayInputs
    # `cleared` has the keys of acknowledged doubts, and `held_up` the contracts that wait for a second official.
    cleared: Collection[str]
    held_up: Collection[str]

    def lines_of(self, priced: Mapping[str, Priced], earlier: Mapping[str, Line]) -> dict[str, Line]:
        """Make each contract's line.

        One with no mark and no entry, as most have, is reused while its price is unchanged.
        """
        settled = {each.symbol: each for product in priced.values() for each in product.settlements}
        return {
            each.symbol: self._if_unchanged(earlier.get(each.symbol), each) or self._line(product.market, each, settled)
            for product in priced.values()
            for each in product.settlements
        }

    def _if_unchanged(self, line: Line | None, settlement: Settlement) -> Line | None:
        if line is None or line.settlement is not settlement or line.state != LineState.SETTLED:
            return None
        if settlement.method == FINAL_SETTLEMENT:  # A final price may have come to need an approval.
            return None
        return None if settlement.symbol in self.inputs.log.published or settlement.symbol in self.held_up else line

    def _line(self, market: ClosingMarket, settlement: Settlement, others: Mapping[str, Settlement]) -> Line:
        published, override = self.inputs.log.published.get(settlement.symbol), self._setting_entry(settlement)
        open_marks = settlement.marks and self._open_marks(settlement, others)
        state = self._state(settlement, override, published, open_marks)
        is_last_day, is_before_close = settlement.symbol in self.inputs.lineup.ending_today, market.as_of is not None
        return Line(market.root, settlement, state, override, published, is_last_day, is_before_close, open_marks)

    def _state(
        self,
        settlement: Settlement,
        override: Entry | None,
        published: PublishedPrice | None,
        open_marks: tuple[Note, ...],
    ) -> LineState:
        log = self.inputs.log
        # An override that was made under the requirement keeps it, whichever rulebook is used later.
        is_required = self.inputs.approval.is_required or (override and override.id in log.needing_approval)
        is_unapproved = is_required and (override.id not in log.approvals if override else settlement.overridden)
        if published and _has_same_price(published.entry, settlement):
            return LineState.PUBLISHED
        if settlement.price is None:
            return LineState.NEEDS_OFFICIAL
        if is_unapproved or settlement.symbol in self.held_up:
            return LineState.AWAITING_APPROVAL
        if open_marks:
            return LineState.REVIEW
        if published:
            return LineState.NEEDS_AMENDMENT
        if settlement.marks:
            return LineState.ACKNOWLEDGED
        return LineState.OVERRIDDEN if settlement.overridden else LineState.SETTLED

    def _setting_entry(self, settlement: Settlement) -> Entry | None:
        """Return the entry in which an official set this price: an override, or a final price of their own."""
        entry = self.inputs.log.overrides.get(settlement.symbol) if settlement.overridden else None
        if settlement.method == FINAL_SETTLEMENT:
            final = self.inputs.recorded.finals[settlement.symbol]
            entry = final.entry if final.is_set_by_an_official or self.inputs.approval.is_required else None
        return entry if entry and _has_same_price(entry, settlement) else None

    def _open_marks(self, settlement: Settlement, others: Mapping[str, Settlement]) -> tuple[Note, ...]:
        return tuple([each for each in self._unseen_marks(settlement) if not self._has_cleared(each, others)])

    def _has_cleared(self, found: Note, others: Mapping[str, Settlement]) -> bool:
        """Tell whether a mark has cleared. One that came from another price clears when that price's own mark does."""
        if found.code != Mark.BUILDS_ON:
            return found.name in self.cleared
        return not any(each.code in CONTAGIOUS for each in self._unseen_marks(others[found.values["symbol"]]))

    def _unseen_marks(self, settlement: Settlement) -> tuple[Note, ...]:
        """Return the marks that no acknowledgement covers. Each covers only one price, and the marks then shown."""
        acknowledged = self.inputs.log.acknowledged.get(settlement.symbol)
        if acknowledged is None or acknowledged.price != settlement.price:
            return settlement.marks
        seen = [(each.code, each.name or each.values) for each in acknowledged.marks]
        return tuple(each for each in settlement.marks if (each.code, each.name or each.values) not in seen)


def _has_same_price(entry: Entry, settlement: Settlement) -> bool:
    return entry.price is not None and Decimal(entry.price) == settlement.price
