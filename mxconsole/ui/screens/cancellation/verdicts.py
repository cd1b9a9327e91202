"""What the case view says of a case's outcome."""

from collections.abc import Sequence
from dataclasses import replace

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.cases import CaseFile, unlikely_prices
from mxconsole.desk.cancellation.notices import party_name
from mxconsole.language import _, with_colon
from mxconsole.procedures.cancellation.model import Case, Judgement
from mxconsole.wording.sentences import label, sentence


def trade_row(judged: Judgement) -> dict[str, object]:
    outcome = judged.ruling.outcome if judged.ruling else "pending"
    adjusted = judged.ruling.price if judged.ruling else judged.adjusted_price
    figures = {"inside": judged.inside, "adjusted_price": adjusted, "dollar_effect": judged.dollar_effect}
    return {**judged.trade._asdict(), **figures, "outcome": outcome, "_status": outcome, "_item": judged.trade.id}


def outcome_counts(judged: Sequence[Judgement]) -> str:
    outcomes = [each.ruling.outcome if each.ruling else "pending" for each in judged]
    return "  ·  ".join(with_colon(label(key), outcomes.count(key)) for key in dict.fromkeys(outcomes))


def silence_warning(case: Case, judged: Sequence[Judgement]) -> str:
    """Name the parties whose silence a decision would now take as a refusal."""
    trades = [
        held
        for held, each in zip(case.trades, judged, strict=True)
        if not each.departs and any(step.code == "party_silent" for step in each.steps)
    ]
    parties = case_edits.parties_of(replace(case, trades=tuple(trades)))
    names = ", ".join(party_name(party) for party in parties if case_edits.consent_of(case, party) is None)
    message = _("No answer from {names}. An agreement still counts; a decision now takes silence as a refusal.")
    return message.format(names=names) if names and case.decided_at is None else ""


def verdict_of(file: CaseFile, judged: Sequence[Judgement]) -> tuple[str, str]:
    if not file.is_open:
        return _("Decided. {outcome}").format(outcome=outcome_counts(judged)), "decided"
    if slips := unlikely_prices(judged):
        return _("Check the price ruled on {names}.").format(names=", ".join(slips)), "pending"
    asked = [step for each in judged if each.ruling is None for step in each.steps if step.outcome == "asked"]
    if asked:
        return sentence(asked[-1]), "pending"
    return _("To decide. {outcome}").format(outcome=outcome_counts(judged)), "applied"
