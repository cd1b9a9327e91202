"""Defines the entries of a cancellation case. The later ones refer to the first.

Each holds the whole case, except that an edit to a mass case holds only what changed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from mxconsole.desk.entries.base import Act, Compared, Description, Printed
from mxconsole.desk.entries.day_log import DayLog, ProductState, root_of_key
from mxconsole.desk.entries.evidence import Archive, dump
from mxconsole.language import _
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.case_difference import CaseChanges
from mxconsole.procedures.cancellation.model import Case, Judgement, Ruling, TradeOutcome
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import Decisions
from mxconsole.record.entries import Entry
from mxconsole.wording.mass_cases import change_facts, outcome_counts, outcomes_by_instrument, scope_text
from mxconsole.wording.sentences import label, number, word

_REPLAYED = ("derived", "ruling", "low", "high", "inside", "adjusted_price", "dollar_effect")


@dataclass(frozen=True, kw_only=True)
class CaseStep(Act):
    """Records a whole case with its judgements.

    Those of a mass case are stored without their notes, which can be worked out again from the entry's rulebook.
    """

    case: Case
    judged_at: Instant
    judgements: tuple[Judgement, ...]

    def body(self) -> Json:
        if self.case.scope is None:
            return {"case": dump(self.case), "judged_at": self.judged_at, "judgements": [*map(dump, self.judgements)]}
        figures = [dump(each, without_defaults=True, without={"trade", "steps"}) for each in self.judgements]
        return {"case": dump(self.case, without_defaults=True), "judged_at": self.judged_at, "figures": figures}

    @classmethod
    def fields_in(cls, body: Json) -> Json:
        if "figures" not in body:
            return body
        pairs = zip(body["case"]["trades"], body["figures"], strict=True)
        return body | {"judgements": [figures | {"trade": held["trade"], "steps": ()} for held, figures in pairs]}

    def apply(self, entry: Entry, log: DayLog) -> None:
        found = log.keys_of_each([each.trade for each in self.judgements])
        log.put_under_review(entry.refers_to or entry.id, [key for keys in found for key in keys])

    def replay(self, entry: Entry, archive: Archive) -> Iterator[Compared]:
        again = judge(archive.rules(entry), self.case, self.judged_at)
        for old, new in zip(self.judgements, again, strict=True):
            for name in _REPLAYED:
                yield Compared(f"{old.trade.id} {name}", getattr(old, name), getattr(new, name))

    def describe(self) -> Description:
        if scope := self.case.scope:
            by_instrument = outcomes_by_instrument(self.judgements)
            summary = (
                (_("Trades"), scope_text(scope)),
                (_("Ground"), label(self.case.ground)),
                (_("Outcome"), outcome_counts(self.judgements)),
            )
            printed = (scope_text(scope), *(f"{symbol}  {text}" for symbol, text in by_instrument))
            return Description(subject=self.case.subject, facts=(*summary, *by_instrument), lines=printed)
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
class CaseEdited(Act):
    """Records an edit to a mass case. It judges nothing, so it has no figure to replay."""

    kind = "case_edited"

    changes: CaseChanges

    def body(self) -> Json:
        return {"changes": dump(self.changes, without_defaults=True)}

    def apply(self, entry: Entry, log: DayLog) -> None:
        case_id, changes = entry.refers_to or entry.id, self.changes
        if changes.taken_out or changes.added:
            gone = {key for keys in log.keys_of_each(changes.taken_out) for key in keys}
            added = [key for keys in log.keys_of_each([each.trade for each in changes.added]) for key in keys]
            log.put_under_review(case_id, [key for key in log.under_review_in(case_id) if key not in gone] + added)

    def replay(self, entry: Entry, archive: Archive) -> Iterator[Compared]:
        return iter(())

    def describe(self) -> Description:
        return Description(subject=self.changes.heading.subject, facts=change_facts(self.changes))


@dataclass(frozen=True, kw_only=True)
class CaseDecided(CaseStep):
    kind = "case_decided"
    printed_under = Printed.CANCELLATIONS

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.put_under_review(entry.refers_to or entry.id, [])
        rule_in(log, self.judgements)


def rule_in(log: DayLog, judgements: Sequence[Judgement]) -> None:
    """Give each product of the log the rulings on its trades."""
    by_root: dict[str, dict[str, Ruling]] = defaultdict(dict)
    for each, keys in zip(judgements, log.keys_of_each([each.trade for each in judgements]), strict=True):
        for key in keys:
            if each.ruling:
                by_root[root_of_key(key)][key] = each.ruling
    for root, rulings in by_root.items():
        state = log.states.get(root, ProductState())
        log.states[root] = replace(state, decisions=with_rulings(state.decisions, rulings))


def with_rulings(decisions: Decisions, rulings: Mapping[str, Ruling]) -> Decisions:
    """Return the decisions with these rulings, by trade key, in place of any earlier ones on those trades."""
    cancelled = [key for key in decisions.cancelled if key not in rulings]
    adjusted = {key: price for key, price in decisions.adjusted.items() if key not in rulings}
    for key, ruling in rulings.items():
        if ruling.outcome == TradeOutcome.CANCELLED:
            cancelled.append(key)
        elif ruling.price is not None:
            adjusted[key] = ruling.price
    return replace(decisions, cancelled=tuple(cancelled), adjusted=adjusted)


@lru_cache(maxsize=4)
def step_of(entry: Entry) -> CaseStep:
    """Decode an entry that opened, updated or decided a cancellation case.

    The latest results are cached, because a case of thousands of trades is slow to decode.
    """
    return CaseStep.read(entry)


def case_after(entries: Sequence[Entry]) -> Case:
    """Return a case as these entries of it leave it."""
    last_whole = max(place for place, entry in enumerate(entries) if entry.kind != CaseEdited.kind)
    case = step_of(entries[last_whole]).case
    for entry in entries[last_whole + 1 :]:
        case = CaseEdited.read(entry).changes.applied_to(case)
    return case


CASE_KINDS = (CaseOpened.kind, CaseUpdated.kind, CaseEdited.kind, CaseDecided.kind)
