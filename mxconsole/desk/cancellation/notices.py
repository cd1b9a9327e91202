"""Writes the notices of a cancellation case, ready to send, and lists its calls."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from functools import cached_property

from mxconsole.desk.cancellation.case_edits import consent_of, parties_of
from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_notices import MARKET, Notice, party_name
from mxconsole.desk.notices.directory import Directory, directory_of
from mxconsole.desk.notices.letters import letter
from mxconsole.desk.notices.sending import Sending, parties_due, sendings
from mxconsole.language import _, speaking, with_colon
from mxconsole.market.events import ROW_MARK, TYPED_MARK
from mxconsole.market.times import Instant, clock_text, iso, local
from mxconsole.market.venue import venue
from mxconsole.procedures.cancellation.model import Case, Ground, Judgement, TradeOutcome
from mxconsole.procedures.cancellation.outcome import awaits_consent, deadlines
from mxconsole.procedures.explanation import Json, Note
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.mass_cases import outcomes_by_instrument, scope_text
from mxconsole.wording.sentences import NOTHING, citation, cited, count, label, moment, number, word

_SAID_BEFORE_THE_DECISION = ("range", "trade_outside", "early_session")
# What the rules would have given is no reason for a ruling that departs from them.
_SAID_OF_A_RULING = (*_SAID_BEFORE_THE_DECISION, "ruled", "stops_reinstated", "orders_reentered", "decision_final")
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
    line = templates[ruling.outcome if ruling else None].format(trade=named, price=number(ruling and ruling.price))
    # The console's own name for a trade that has no id would mean nothing to a firm.
    has_an_id = not trade.id.startswith((ROW_MARK, TYPED_MARK))
    return _("Trade {id}. {line}").format(id=trade.id, line=line) if has_an_id else line


def _clock(case: Case, instant: Instant) -> str:
    """Write a time of day, with its date if that is not the trading date, as in an evening session."""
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


def _reason_lines(case: Case, judged: Judgement) -> Iterator[str]:
    is_cancelled = judged.ruling is not None and judged.ruling.outcome == TradeOutcome.CANCELLED
    # Where a mass case takes every trade of a period, a trade's range is not why it is cancelled.
    is_about_its_range = not (case.scope and is_cancelled) or case.scope.outside_only or case.ground == Ground.REQUEST
    for step in _reasons(judged, case.decided_at is not None):
        if step.code == "ruled":  # its own sentence speaks of an outcome that the firm is not shown
            yield f"{_('This is the ruling of a market official.')} [{citation(step.section)}]".removesuffix(" []")
        elif is_about_its_range or step.code not in _SAID_BEFORE_THE_DECISION:
            yield cited(step)


def _to_firm(rules: Rules, case: Case, judgements: Sequence[Judgement], party: str) -> list[str]:
    """Write the paragraphs on one firm's own trades. Trades that have the same reasons share them."""
    is_decided = case.decided_at is not None
    by_reasons: dict[tuple[str, ...], list[str]] = {}
    for judged in judgements:
        reasons = tuple(f"    {line}" for line in _reason_lines(case, judged))
        by_reasons.setdefault(reasons, []).append(_trade_line(case, judged, party))
    parts = ["\n".join((*trades, *reasons)) for reasons, trades in by_reasons.items()]
    if not is_decided and any(map(awaits_consent, judgements)) and consent_of(case, party) is None:
        is_overdue = any(step.code == "party_silent" for judged in judgements for step in judged.steps)
        deadline = deadlines(rules, case)["decision" if is_overdue else "agreement"]
        parts.append(_("Say by {time} whether you agree to cancel.").format(time=_clock(case, deadline)))
    return parts


def _to_market(rules: Rules, case: Case, judgements: Sequence[Judgement]) -> list[str]:
    """Write the paragraphs for the market, which name nobody. Until the decision, they are a warning."""
    if case.scope is None:
        parts = ["\n".join(_trade_line(case, judged, MARKET) for judged in judgements)]
    elif case.decided_at is None:
        parts = [scope_text(case.scope), _("These trades are under review.")]
    else:
        outcomes = "\n".join("  ·  ".join(each) for each in outcomes_by_instrument(judgements))
        parts = [scope_text(case.scope), outcomes, _("Each firm is told of its own trades.")]
    if case.decided_at is None and "objection" in (due := deadlines(rules, case)):
        parts.append(_("Objections are due by {time}.").format(time=_clock(case, due["objection"])))
    return parts


class NoticeState(StrEnum):
    UNSENT = auto()
    SENT = auto()
    # It was sent, but would now read otherwise or go to another address.
    CHANGED = "changed_since"
    NOT_NEEDED = auto()


@dataclass(frozen=True, kw_only=True)
class CaseNotices:
    """Writes a case's notices one at a time, on any thread. A firm's has its own trades and no other firm's name."""

    directory: Directory
    rules: Rules
    case: Case
    judge: Callable[[], Sequence[Judgement]]
    official: str
    # Until the case is saved it has no number, and no entry for a notice to be about.
    number: str = ""
    about: int = 0
    # The parties that its decision left to be told, and the latest notice that each has been sent.
    due: Sequence[str] = ()
    sent: Mapping[str, Sending] = field(default_factory=dict)

    @staticmethod
    def of(console: Console, file: CaseFile, languages: Mapping[str, str] | None = None) -> "CaseNotices":
        """Gather a saved case's notices, and which of them were sent.

        A warning is about the case's opening, so having sent it does not count as having told of the decision.
        """
        about, now = file.entries[0 if file.is_open else -1], console.clock()
        directory, of_the_day = directory_of(console), sendings(console.record, file.case.day)
        sent = {each.notice.participant: each for each in of_the_day if each.notice.about == about.id}
        # Otherwise a notice would seem to have changed to a colleague who works in the other language.
        as_sent = {party: each.notice.language for party, each in sent.items() if not directory.firm(party).language}
        return CaseNotices(
            directory=directory.with_languages({**as_sent, **(languages or {})}),
            rules=file.rules,
            case=file.case,
            judge=lambda: file.judgements(now),
            official=file.entries[-1].official,
            number=file.number,
            about=about.id,
            due=parties_due(console.record, about),
            sent=sent,
        )

    @staticmethod
    def unsaved(
        console: Console, rules: Rules, case: Case, judgements: Sequence[Judgement], number: str
    ) -> "CaseNotices":
        directory, official = directory_of(console), console.official_name
        return CaseNotices(
            directory=directory, rules=rules, case=case, judge=lambda: judgements, official=official, number=number
        )

    @cached_property
    def firms(self) -> list[str]:
        return parties_of(self.case)

    @property
    def recipients(self) -> Sequence[str]:
        """Return the parties that "all the notices" stands for."""
        return self.due or [*self.firms, MARKET]

    @cached_property
    def _by_party(self) -> dict[str, list[Judgement]]:
        found: dict[str, list[Judgement]] = {}
        for judged in self.judge():
            for party in {*_sides(judged), MARKET}:
                found.setdefault(party, []).append(judged)
        return found

    def to(self, party: str) -> Notice:
        case, own, is_decided = self.case, self._by_party[party], self.case.decided_at is not None
        with speaking(self.directory.language_of(party)):
            parts = _to_market(self.rules, case, own) if party == MARKET else _to_firm(self.rules, case, own, party)
            subject = _("Trade cancellation: decision") if is_decided else _("Trade cancellation: under review")
            return letter(
                self.directory,
                about=self.about,
                party=party,
                name="-".join([self.number, *(() if is_decided else ("review",)), party or "market"]),
                subject=_("{subject}, case {number}").format(subject=subject, number=self.number or NOTHING),
                body="\n\n".join([self._heading(party), *parts]),
                official=self.official,
            )

    def _heading(self, party: str) -> str:
        case, name = self.case, self.directory.firm(party).name
        if party == MARKET:
            lines = [_("Notice to the market, {day}").format(day=case.day)]
        else:
            named = f"{party} ({name})" if name else party_name(party)
            lines = [_("Notice to {party}, {day}").format(party=named, day=case.day)]
        if self.number:
            said = (
                _("Case {number}, decided on {time}.") if case.decided_at else _("Case {number}, requested on {time}.")
            )
            lines.append(said.format(number=self.number, time=moment(iso(case.decided_at or case.requested_at))))
        if case.ground != Ground.REQUEST:
            lines.append(with_colon(_("Ground"), word(case.ground)) + ".")
        return "\n".join([*lines, _("Times are {city} time.").format(city=venue().city)])

    def is_unsent(self, party: str) -> bool:
        return party not in self.sent

    def state(self, notice: Notice) -> NoticeState:
        if sending := self.sent.get(notice.participant):
            return NoticeState.SENT if sending.notice == notice else NoticeState.CHANGED
        return NoticeState.UNSENT if notice.participant in self.recipients else NoticeState.NOT_NEEDED


def call_rows(case: Case) -> list[Json]:
    """List the request and then each call, in the order in which they were logged."""
    answers = {True: _("Agrees"), False: _("Refuses"), None: _("No answer yet")}
    rows: list[Json] = [{"time": iso(case.requested_at), "participant": case.caller, "said": label(case.ground)}]
    return rows + [
        {
            "time": call.time and iso(call.time),
            "participant": call.party and party_name(call.party),
            "said": call.note or answers[call.agrees],
        }
        for call in case.calls
    ]
