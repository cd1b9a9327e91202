"""Works out what the case view says of an outcome. Nothing here touches a widget, so a worker may do it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.cases import CaseFile, unlikely_prices
from mxconsole.desk.entries.on_notices import party_name
from mxconsole.language import _
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Judgement
from mxconsole.procedures.explanation import Json
from mxconsole.wording.causes import some_of
from mxconsole.wording.mass_cases import outcome_counts
from mxconsole.wording.sentences import STANDING_MARK, sentence, standing_text


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """Holds a case as it is shown.

    `by_key` has each trade with its judgement. `slips` says, by a trade's id, why the price ruled on it looks mistyped.
    """

    case: Case
    judgements: Sequence[Judgement]
    by_key: dict[str, tuple[CaseTrade, Judgement]]
    rows: list[Json]
    slips: dict[str, str]
    verdict: tuple[str, str]
    silence: str


def outcome_of(file: CaseFile, case: Case, judgements: Sequence[Judgement]) -> Outcome:
    pairs = list(zip(case.trades, judgements, strict=True))
    slips = unlikely_prices(judgements) if file.is_open else {}
    words, status = _verdict(file, judgements, slips)
    unconfirmed = (step for each in judgements for step in each.steps if step.code != "figure_confirmed")
    return Outcome(
        case=case,
        judgements=judgements,
        by_key={held.trade.key: (held, judged) for held, judged in pairs},
        rows=[_trade_row(held, judged) for held, judged in pairs],
        slips=slips,
        verdict=(STANDING_MARK.join(filter(None, (words, standing_text(unconfirmed)))), status),
        silence=silence_warning(case, judgements),
    )


def _trade_row(held: CaseTrade, judged: Judgement) -> Json:
    outcome = judged.ruling.outcome if judged.ruling else "pending"
    return judged.trade._asdict() | {
        "market_price": held.market_price,
        "inside": judged.inside,
        "adjusted_price": judged.ruling.price if judged.ruling else judged.adjusted_price,
        "dollar_effect": judged.dollar_effect,
        "outcome": outcome,
        "_status": outcome,
        "_item": judged.trade.key,
    }


def silence_warning(case: Case, judged: Sequence[Judgement]) -> str:
    """Name the parties whose silence a decision would now take as a refusal."""
    trades = [
        held
        for held, each in zip(case.trades, judged, strict=True)
        if not each.departs and any(step.code == "party_silent" for step in each.steps)
    ]
    parties = case_edits.parties_of(replace(case, trades=tuple(trades)))
    names = [party_name(party) for party in parties if case_edits.consent_of(case, party) is None]
    message = _("No answer from {names}. An agreement still counts; a decision now takes silence as a refusal.")
    return message.format(names=some_of(names)) if names and case.decided_at is None else ""


def _verdict(file: CaseFile, judged: Sequence[Judgement], slips: dict[str, str]) -> tuple[str, str]:
    if not file.is_open:
        return _("Decided. {outcome}").format(outcome=outcome_counts(judged)), "decided"
    if slips:
        return _("Check the price ruled on {names}.").format(names=some_of(list(slips))), "pending"
    asked = [step for each in judged if each.ruling is None for step in each.steps if step.outcome == "asked"]
    if asked:
        return sentence(asked[-1]), "pending"
    return _("To decide. {outcome}").format(outcome=outcome_counts(judged)), "applied"
