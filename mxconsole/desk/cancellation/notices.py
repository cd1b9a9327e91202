"""The notices of a cancellation case, ready to copy."""

from collections.abc import Sequence

from mxconsole.language import _
from mxconsole.market.times import Instant, clock_text
from mxconsole.procedures.cancellation.model import Case, Judgement, TradeOutcome
from mxconsole.procedures.cancellation.outcome import deadlines
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import cited, count, number, sentence

_SAID_TO_THE_PARTIES = (
    "range", "early_session", "figure_inherited", "figure_borrowed",
    "parties_agree", "party_refuses", "agreement_lapsed", "inside_stands", "harms_market",
    "request_refused", "request_late_stands", "decision_overdue", "system_failure_cancels", "stop_cancelled",
    "stops_reinstated", "orders_reentered", "implied_legs", "ruled", "decision_final",
)  # fmt: skip


def _trade_line(judged: Judgement, is_decided: bool) -> str:
    trade, ruling = judged.trade, judged.ruling if is_decided else None
    templates = {
        None: _("{trade} is under review."),
        TradeOutcome.STANDS: _("{trade} stands."),
        TradeOutcome.CANCELLED: _("{trade} is cancelled."),
        TradeOutcome.ADJUSTED: _("{trade} is adjusted to {price}."),
    }
    described = _("The trade of {quantity} {symbol} at {price}, at {time},").format(
        quantity=count(trade.quantity), symbol=trade.symbol, price=number(trade.price), time=_clock(trade.time)
    )
    return templates[ruling.outcome if ruling else None].format(trade=described, price=number(ruling and ruling.price))


def _clock(instant: Instant) -> str:
    return clock_text(instant)[:8]


def notices(rules: Rules, case: Case, judgements: Sequence[Judgement]) -> dict[str, str]:
    """One for the parties, and one for the market, which names nobody. Until the decision, both are warnings."""
    is_decided, due = case.decided_at is not None, deadlines(rules, case)
    lines = [_trade_line(judged, is_decided) for judged in judgements]
    market = [_("Notice to the market, {day}").format(day=case.day), *lines]
    names = ", ".join(dict.fromkeys(p for each in judgements for p in (each.trade.buyer, each.trade.seller) if p))
    parties = [_("Notice to the parties, {day}").format(day=case.day) + (f" ({names})" if names else ""), *lines]
    said = _SAID_TO_THE_PARTIES if is_decided else _SAID_TO_THE_PARTIES[:4]
    reasons = {sentence(step): cited(step) for judged in judgements[::-1] for step in judged.steps if step.code in said}
    parties += reasons.values()
    if not is_decided:
        deadline = due["agreement"] if case.requested_at <= due["agreement"] else due["decision"]
        parties.append(_("Say by {time} whether you agree to cancel.").format(time=_clock(deadline)))
        if "objection" in due:
            market.append(_("Objections are due by {time}.").format(time=_clock(due["objection"])))
    return {"parties": "\n".join(parties), "market": "\n".join(market)}
