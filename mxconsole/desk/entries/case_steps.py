"""The entries of a cancellation case. Each holds the whole case, and the later ones refer to the first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mxconsole.desk.entries.base import Act, Compared, Description, Printed
from mxconsole.desk.entries.day_log import DayLog, ProductState, root_of_key
from mxconsole.desk.entries.evidence import Archive, dump
from mxconsole.language import _
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.model import Case, Judgement, Ruling, TradeOutcome
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import Decisions
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import number, word

_REPLAYED = ("derived", "ruling", "low", "high", "inside", "adjusted_price", "dollar_effect")


@dataclass(frozen=True, kw_only=True)
class CaseStep(Act):
    case: Case
    judged_at: Instant
    judgements: tuple[Judgement, ...]

    def body(self) -> Json:
        return {"case": dump(self.case), "judged_at": self.judged_at, "judgements": [*map(dump, self.judgements)]}

    def apply(self, entry: Entry, log: DayLog) -> None:
        keys = [key for each in self.judgements for key in log.keys_on_tape(each.trade)]
        log.put_under_review(entry.refers_to or entry.id, keys)

    def replay(self, entry: Entry, archive: Archive) -> Iterator[Compared]:
        again = judge(archive.rules(entry), self.case, self.judged_at)
        for old, new in zip(self.judgements, again, strict=True):
            for name in _REPLAYED:
                yield Compared(f"{old.trade.id} {name}", getattr(old, name), getattr(new, name))

    def describe(self) -> Description:
        parts, lines = [(_("Evidence"), self.case.evidence.steps)], [self.symbol]
        for each in self.judgements:
            trade, outcome = each.trade, word(each.ruling.outcome if each.ruling else "pending")
            parts.append((f"{trade.id}, {trade.quantity} × {number(trade.price)}, {outcome}", each.steps))
            lines.append(f"{trade.id} ({number(trade.price)}) {outcome} {number(each.ruling and each.ruling.price)}")
        facts = ((_("Acceptable market price"), number(self.case.market_price)),)
        return Description(subject=self.symbol, facts=facts, parts=tuple(parts), lines=tuple(lines))


@dataclass(frozen=True, kw_only=True)
class CaseOpened(CaseStep):
    kind = "case_opened"


@dataclass(frozen=True, kw_only=True)
class CaseUpdated(CaseStep):
    kind = "case_updated"


@dataclass(frozen=True, kw_only=True)
class CaseDecided(CaseStep):
    kind = "case_decided"
    printed_under = Printed.CANCELLATIONS

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.put_under_review(entry.refers_to or entry.id, [])
        for each in self.judgements:
            for key in log.keys_on_tape(each.trade):
                if each.ruling:
                    state = log.states.get(root_of_key(key), ProductState())
                    ruled = replace(state, decisions=with_ruling(state.decisions, key, each.ruling))
                    log.states[root_of_key(key)] = ruled


def with_ruling(decisions: Decisions, key: str, ruling: Ruling) -> Decisions:
    """In place of any earlier ruling on that trade."""
    cancelled = [other for other in decisions.cancelled if other != key]
    adjusted = {other: price for other, price in decisions.adjusted.items() if other != key}
    if ruling.outcome == TradeOutcome.CANCELLED:
        cancelled.append(key)
    elif ruling.price is not None:
        adjusted[key] = ruling.price
    return replace(decisions, cancelled=tuple(cancelled), adjusted=adjusted)


CASE_KINDS = (CaseOpened.kind, CaseUpdated.kind, CaseDecided.kind)
