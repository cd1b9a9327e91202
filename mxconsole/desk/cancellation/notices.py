"""The notices of a cancellation case, ready to copy, and the log of its calls."""

from collections.abc import Mapping, Sequence

from mxconsole.desk.cancellation.case_edits import consent_of, parties_of
from mxconsole.desk.console import settings
from mxconsole.language import LANGUAGES, _, language, speaking
from mxconsole.market.times import Instant, clock_text, iso, local
from mxconsole.procedures.cancellation.model import Case, Judgement, TradeOutcome
from mxconsole.procedures.cancellation.outcome import awaits_consent, deadlines
from mxconsole.procedures.explanation import Json, Note
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import cited, count, label, number

_SAID_ONCE = ("figure_inherited", "figure_borrowed")
_SAID_BEFORE_THE_DECISION = ("range", "trade_outside", "early_session")
# What the rules would have given is no reason for a ruling that departs from them.
_SAID_OF_A_RULING = (*_SAID_BEFORE_THE_DECISION, "ruled", "decision_final")
_SAID_AFTER_IT = (
    *_SAID_BEFORE_THE_DECISION, "parties_agree", "party_refuses", "agreement_lapsed", "inside_stands", "harms_market",
    "request_refused", "request_late_stands", "decision_overdue", "system_failure_cancels", "stop_cancelled",
    "stop_follows", "stops_reinstated", "orders_reentered", "implied_legs", "ruled", "decision_final",
    "session_over", "request_late", "agreement_late",
)  # fmt: skip


def _sides(judged: Judgement) -> tuple[str, str]:
    return judged.trade.buyer or "buyer", judged.trade.seller or "seller"


def _trade_line(case: Case, judged: Judgement, party: str = "") -> str:
    trade, ruling = judged.trade, None if case.decided_at is None else judged.ruling
    templates = {
        None: _("{trade} is under review."),
        TradeOutcome.STANDS: _("{trade} stands."),
        TradeOutcome.CANCELLED: _("{trade} is cancelled."),
        TradeOutcome.ADJUSTED: _("{trade} is adjusted to {price}."),
    }
    described = {
        (True, False): _("Your purchase of {quantity} {symbol} at {price}, at {time},"),
        (False, True): _("Your sale of {quantity} {symbol} at {price}, at {time},"),
    }.get(
        (party == _sides(judged)[0], party == _sides(judged)[1]),
        _("The trade of {quantity} {symbol} at {price}, at {time},"),
    )
    named = described.format(
        quantity=count(trade.quantity), symbol=trade.symbol, price=number(trade.price), time=_clock(case, trade.time)
    )
    return templates[ruling.outcome if ruling else None].format(trade=named, price=number(ruling and ruling.price))


def _clock(case: Case, instant: Instant) -> str:
    """An evening's time has its date, which is not the trading date."""
    day = local(instant).date()
    return clock_text(instant)[:8] + ("" if day == case.day else f" ({day})")


def _reasons(judged: Judgement, is_decided: bool) -> list[Note]:
    codes = {step.code for step in judged.steps}
    if not is_decided or "ruled" in codes:
        said = _SAID_OF_A_RULING if is_decided else _SAID_BEFORE_THE_DECISION
        return [step for step in judged.steps if step.code in said]
    conditions = ("standard_form", "same_session")
    return [
        step
        for step in judged.steps
        if step.code in _SAID_AFTER_IT or (step.code in conditions and step.outcome == "failed")
    ]


def _to_party(rules: Rules, case: Case, judgements: Sequence[Judgement], party: str) -> str:
    """Write one firm's notice of its own trades. Trades that have the same reasons share them."""
    is_decided, due = case.decided_at is not None, deadlines(rules, case)
    heading = _("Notice to {party}, {day}").format(party=party_name(party), day=case.day)
    by_reasons: dict[tuple[str, ...], list[str]] = {}
    for judged in judgements:
        reasons = tuple(f"    {cited(step)}" for step in _reasons(judged, is_decided))
        by_reasons.setdefault(reasons, []).append(_trade_line(case, judged, party))
    parts = [heading, *("\n".join((*trades, *reasons)) for reasons, trades in by_reasons.items())]
    if not is_decided and consent_of(case, party) is None and any(map(awaits_consent, judgements)):
        is_overdue = any(step.code == "party_silent" for judged in judgements for step in judged.steps)
        deadline = due["decision" if is_overdue else "agreement"]
        parts.append(_("Say by {time} whether you agree to cancel.").format(time=_clock(case, deadline)))
    parts += dict.fromkeys(cited(step) for judged in judgements for step in judged.steps if step.code in _SAID_ONCE)
    return "\n".join(parts)


def market_notice(rules: Rules, case: Case, judgements: Sequence[Judgement]) -> str:
    """Write the notice to the market, which names nobody. Until the decision, it is a warning."""
    is_decided, due = case.decided_at is not None, deadlines(rules, case)
    market = [_("Notice to the market, {day}").format(day=case.day), *(_trade_line(case, j) for j in judgements)]
    if "objection" in due and not is_decided:
        market.append(_("Objections are due by {time}.").format(time=_clock(case, due["objection"])))
    return "\n".join(market)


def chosen_languages() -> dict[str, str]:
    """By firm, as this user last chose."""
    chosen = settings().get("party_languages")
    return {party: code for party, code in chosen.items() if code in LANGUAGES} if isinstance(chosen, dict) else {}


def party_notices(
    rules: Rules, case: Case, judgements: Sequence[Judgement], languages: Mapping[str, str]
) -> list[Json]:
    """One for each firm, with its own trades and no other firm's name."""
    found = []
    for party in parties_of(case):
        with speaking(languages.get(party, language())):
            own = [judged for judged in judgements if party in _sides(judged)]
            found.append({"participant": party, "language": language(), "text": _to_party(rules, case, own, party)})
    return found


def party_name(party: str) -> str:
    return label(party) if party in ("buyer", "seller") else party


def call_rows(case: Case) -> list[Json]:
    """From the request on, in the order in which they were logged."""
    answers = {True: _("Agrees"), False: _("Refuses"), None: _("No answer yet")}
    rows: list[Json] = [{"time": iso(case.requested_at), "participant": case.caller, "said": label(case.ground)}]
    return rows + [
        {
            "time": call.time and iso(call.time),
            "participant": party_name(call.party),
            "said": call.note or answers[call.agrees],
        }
        for call in case.calls
    ]
