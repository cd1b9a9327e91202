"""Applies the rules to an ordinary request to cancel one trade, and asks for the answers that they still need."""

from itertools import product as combinations
from typing import NamedTuple, TypeAlias

from mxconsole.market.times import MINUTE, SECOND, Instant, iso, seconds
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Ruling, TradeOutcome
from mxconsole.procedures.cancellation.no_cancel import Range
from mxconsole.procedures.explanation import Note, check, note
from mxconsole.rulebook.corrections import Correction
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Cancellation

Derived: TypeAlias = tuple[Ruling | None, list[Note]]

STANDS, CANCELLED = Ruling(TradeOutcome.STANDS), Ruling(TradeOutcome.CANCELLED)


class _Facts(NamedTuple):
    """Holds everything that the outcome of a request depends on. None means that a fact is not known yet."""

    in_proper_form: bool | None
    # Never False: a supervisor who cannot set a price changes the ground of the case, and the trade then stands.
    has_market_price: bool | None
    inside: bool | None
    all_agree: bool | None
    in_session: bool | None


def agreement_deadline(policy: Cancellation, traded_at: Instant) -> Instant:
    return traded_at + int(policy.agreement_minutes * MINUTE)


def decision_deadline(policy: Cancellation, case: Case) -> Instant:
    return case.requested_at + int(policy.decision_minutes * MINUTE)


def by_request(rules: Rules, case: Case, each: CaseTrade, product: Product, found: Range, now: Instant) -> Derived:
    """Return the ruling with its reasons. It is None while an answer that could change it is missing."""
    policy, steps = rules.edition.cancellation, list[Note]()
    sections = policy.sections
    if case.requested_at > agreement_deadline(policy, each.trade.time):
        delay = {"lag": seconds(case.requested_at - each.trade.time), "minutes": policy.agreement_minutes}
        if policy.late_request_stands:
            return STANDS, [note("request_late_stands", "applied", sections.delays, **delay)]
        steps.append(note("request_late", "info", sections.delays, "late_request", **delay))
    if now > (due := decision_deadline(policy, case)):
        section = sections.no_decision or sections.decision
        return STANDS, [*steps, note("decision_overdue", "applied", section, deadline=iso(due))]
    if policy.needs_standard_form and case.standard_form is not None:
        steps.append(note("standard_form", check(case.standard_form), sections.delays))
        if not case.standard_form:
            return STANDS, steps

    section = sections.early_session if found.early_session else sections.inside if found.inside else sections.outside
    all_agree, on_consent = _consent(rules, case, each, section, now)
    session_end = _session_end(rules, case, product, each.trade.time)
    facts = _Facts(
        in_proper_form=case.standard_form if policy.needs_standard_form else True,
        has_market_price=True if found.steps else None,
        inside=False if found.early_session else found.inside,
        all_agree=all_agree,
        in_session=case.same_session if session_end is None else now <= session_end,
    )
    table = _OutcomeTable(policy.cancels_inside_by_consent, policy.adjusts_on_refusal and not found.early_session)

    if found.inside is False and policy.objection_minutes:
        steps.append(note("warning_due", "info", sections.outside, minutes=policy.objection_minutes))
    if found.inside and not policy.cancels_inside_by_consent:
        steps.append(note("inside_stands", "applied", sections.inside, "inside_stands"))
    elif found.inside and session_end is not None and now > session_end:
        steps.append(note("session_over", "applied", section, end=iso(session_end)))
    elif found.inside and facts.in_session is False:
        steps.append(note("same_session", "failed", section))
    else:
        steps += on_consent
        if found.inside and all_agree and facts.in_session:
            steps.append(note("same_session", "passed", section))

    outcomes = table.possible_outcomes(facts)
    if len(outcomes) > 1 or (not rules.has(Correction.CANCELLATION_OUTCOMES) and _used_to_wait(policy, facts)):
        return None, steps + _questions(policy, table, facts, each.trade.symbol, section)
    if facts.inside is None:
        steps.append(note("range_not_needed", "info"))
    (outcome,) = outcomes
    if outcome != TradeOutcome.ADJUSTED:
        return Ruling(outcome), steps
    return (None if found.adjusted_price is None else Ruling(outcome, found.adjusted_price)), steps


class _OutcomeTable(NamedTuple):
    """Gives an edition's outcomes, even while some of the facts are unknown."""

    cancels_inside: bool
    adjusts: bool

    def outcome(self, facts: _Facts) -> TradeOutcome:
        """Return the outcome when every fact is known."""
        if not facts.in_proper_form or not facts.has_market_price:
            return TradeOutcome.STANDS
        if facts.inside:
            is_cancelled = self.cancels_inside and facts.all_agree and facts.in_session
            return TradeOutcome.CANCELLED if is_cancelled else TradeOutcome.STANDS
        if facts.all_agree:
            return TradeOutcome.CANCELLED
        return TradeOutcome.ADJUSTED if self.adjusts else TradeOutcome.STANDS

    def possible_outcomes(self, facts: _Facts) -> set[TradeOutcome]:
        return {self.outcome(known) for known in _completions(facts)}

    def depends_on(self, facts: _Facts, name: str) -> bool:
        """Tell whether a fact is unknown and could change the outcome, for some value of the other unknown facts."""
        return getattr(facts, name) is None and any(
            self.outcome(known._replace(**{name: True})) != self.outcome(known._replace(**{name: False}))
            for known in _completions(facts)
        )


def _completions(facts: _Facts) -> list[_Facts]:
    """Return every way in which the unknown facts could turn out."""
    return [_Facts(*values) for values in combinations(*([True, False] if fact is None else [fact] for fact in facts))]


def _questions(policy: Cancellation, table: _OutcomeTable, facts: _Facts, symbol: str, section: str) -> list[Note]:
    """Ask for each missing fact that could change the outcome. The one to settle first comes last."""
    of_the_range = "increment_needed" if facts.has_market_price else "market_price_needed"
    questions = {
        "in_session": note("same_session", "asked", policy.sections.inside),
        "all_agree": note("consent_needed", "asked", section),
        "inside" if facts.has_market_price else "has_market_price": note(
            of_the_range, "asked", policy.sections.range, symbol=symbol
        ),
        "in_proper_form": note("standard_form", "asked", policy.sections.delays),
    }
    return [question for name, question in questions.items() if table.depends_on(facts, name)]


def _consent(rules: Rules, case: Case, each: CaseTrade, section: str, now: Instant) -> tuple[bool | None, list[Note]]:
    """Return whether both parties agree to cancel, and why. It is None while a silent party still has time."""
    policy, is_corrected = rules.edition.cancellation, rules.has(Correction.CANCELLATION_OUTCOMES)
    delays, agree_by = policy.sections.delays, agreement_deadline(policy, each.trade.time)
    answers = [(each.buyer_agrees, each.buyer_answered_at), (each.seller_agrees, each.seller_answered_at)]
    if is_corrected and case.decided_at is not None:
        # A decision that is written up afterwards cannot rest on an answer that came after it.
        answers = [(None, None) if time is not None and time > now else (agrees, time) for agrees, time in answers]
    consents, times = [agrees for agrees, _time in answers], [time for _agrees, time in answers]
    last_answer = max((time for time in times if time is not None), default=each.trade.time)
    # An edition that hears a late request also hears a late agreement. Before the correction, only a late caller's.
    counts_late = not policy.late_request_stands if is_corrected else case.requested_at > agree_by

    if False in consents:
        return False, [note("party_refuses", "applied", section)]
    if all(consents) and (counts_late or last_answer <= agree_by):
        steps = [note("parties_agree", "applied", section)]
        if last_answer > agree_by:
            delay = {"lag": seconds(last_answer - each.trade.time), "minutes": policy.agreement_minutes}
            steps.append(note("agreement_late", "info", delays, "late_agreement", **delay))
        elif now > agree_by and None in times and not counts_late:
            steps.append(note("agreed_by", "info", delays, "silence_refuses", deadline=iso(agree_by)))
        return True, steps
    if not counts_late and max(now, last_answer) > agree_by:
        return False, [note("agreement_lapsed", "applied", delays, "silence_refuses", deadline=iso(agree_by))]
    if is_corrected and now > agree_by:
        if case.decided_at is None:
            return False, [note("party_silent", "applied", delays, "silence_refuses", deadline=iso(agree_by))]
        decided = iso(now // SECOND * SECOND)
        return False, [note("agreement_lapsed", "applied", delays, "silence_refuses", deadline=decided)]
    return None, []


def _used_to_wait(policy: Cancellation, facts: _Facts) -> bool:
    """Tell whether an entry from before the correction waited for an answer, even one that could change nothing."""
    if facts.in_proper_form is None or facts.inside is None:
        return True
    if facts.inside and not policy.cancels_inside_by_consent:
        return False
    return facts.all_agree is None


def _session_end(rules: Rules, case: Case, product: Product, traded_at: Instant) -> Instant | None:
    """Return when the trade's session ends.

    Where the rulebook has no hours for that moment, return None: the official then says whether the session goes on.
    """
    return next((closes for opens, closes in rules.sessions(product, case.day) if opens <= traded_at <= closes), None)
