"""Reads the cancellation cases of one trading date from its entries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from mxconsole.desk.cancellation.cases import CaseFile, CaseState
from mxconsole.desk.entries.case_steps import CASE_KINDS
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.model import Case
from mxconsole.procedures.cancellation.outcome import deadlines
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record

# This is the outcome of a case whose trades did not all end alike.
MIXED = "mixed"


class Timeliness(StrEnum):
    """Says whether a case was decided in time. One that is still open after its deadline has missed it."""

    MET = auto()
    MISSED = auto()
    RUNNING = auto()


@dataclass(frozen=True, kw_only=True)
class CaseSummary:
    number: str
    case: Case
    latest: Entry
    outcome: str
    decision_due: Instant
    timeliness: Timeliness

    @property
    def is_met_only_as_stated(self) -> bool:
        """Tell whether the official gave a time of decision within the deadline, but saved it after."""
        return self.timeliness is Timeliness.MET and parse_instant(self.latest.recorded_at) > self.decision_due


def case_summaries(
    record: Record, entries: Sequence[Entry], numbers: Mapping[int, str], now: Instant
) -> list[CaseSummary]:
    by_case = defaultdict(list)
    for entry in entries:
        if entry.kind in CASE_KINDS:
            by_case[entry.refers_to or entry.id].append(entry)
    # A case that a colleague opened while the period was being read has no number yet, and is left out.
    numbered = {case_id: own for case_id, own in by_case.items() if case_id in numbers}
    return [_summarise_case(CaseFile(record, tuple(own), numbers[case_id]), now) for case_id, own in numbered.items()]


def _summarise_case(file: CaseFile, now: Instant) -> CaseSummary:
    due, decided_at = deadlines(file.rules, file.case)["decision"], file.case.decided_at
    if decided_at is None:
        outcome, timeliness = str(CaseState.OPEN), Timeliness.MISSED if now > due else Timeliness.RUNNING
    else:
        outcomes = {str(each.ruling.outcome) for each in file.judgements(now) if each.ruling}
        outcome = outcomes.pop() if len(outcomes) == 1 else MIXED
        timeliness = Timeliness.MISSED if decided_at > due else Timeliness.MET
    return CaseSummary(
        number=file.number,
        case=file.case,
        latest=file.entries[-1],
        outcome=outcome,
        decision_due=due,
        timeliness=timeliness,
    )
