"""Opens, changes and decides cancellation cases through the record, so that they survive a restart."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum, auto
from functools import cached_property

from mxconsole.desk.cancellation.case_edits import parties_of
from mxconsole.desk.console import Console
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.case_numbers import case_id_named, numbers_of
from mxconsole.desk.entries.case_steps import (
    CASE_KINDS,
    CaseDecided,
    CaseEdited,
    CaseOpened,
    CaseStep,
    CaseUpdated,
    case_after,
    step_of,
)
from mxconsole.desk.entries.evidence import provenance, rules_of, sources_of
from mxconsole.desk.entries.on_notices import MARKET
from mxconsole.desk.notices.sending import notices_due, sendings
from mxconsole.errors import InputError, StaleViewError
from mxconsole.language import _
from mxconsole.market.events import SourceFile, Trade
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, Instant, iso
from mxconsole.market.trade_set import TradeSet
from mxconsole.procedures.cancellation.case_difference import changes_between
from mxconsole.procedures.cancellation.model import Case, Ground, Judgement, TradeOutcome
from mxconsole.procedures.cancellation.outcome import awaits_consent, deadlines, judge, turning_points
from mxconsole.procedures.explanation import Json, as_plain
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import as_json, number

# The size, in characters, of an entry that holds about 150 trades of a mass case.
_LARGE_BODY = 40_000


class CaseState(StrEnum):
    OPEN = auto()
    DECIDED = auto()


@dataclass(frozen=True)
class CaseFile:
    """Holds a case as it was last saved. It keeps the figures of the rulebook under which it was opened."""

    record: Record
    entries: tuple[Entry, ...]
    number: str
    _judged: dict[int, tuple[Judgement, ...]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def id(self) -> int:
        return self.entries[0].id

    @property
    def is_open(self) -> bool:
        return self.entries[-1].kind != CaseDecided.kind

    @property
    def state(self) -> CaseState:
        return CaseState.OPEN if self.is_open else CaseState.DECIDED

    @property
    def is_large(self) -> bool:
        """Tell, without reading the case, whether it will be slow to read and to judge."""
        return len(self.entries[0].body) > _LARGE_BODY

    @cached_property
    def case(self) -> Case:
        return case_after(self.entries)

    @cached_property
    def trades(self) -> TradeSet:
        return TradeSet(each.trade for each in self.case.trades)

    @cached_property
    def rules(self) -> Rules:
        return rules_of(self.record, self.entries[0]).with_all_corrections()

    def judgements(self, now: Instant) -> tuple[Judgement, ...]:
        """Judge the case, unless no clock has run out since it was last judged."""
        stage = self.stage(now)
        if (judged := self._judged.get(stage)) is None:
            judged = judge(self.rules, self.case, now) if self.is_open else self._as_decided()
            self._judged.clear()
            self._judged[stage] = judged
        return judged

    def stage(self, now: Instant) -> int:
        """Count the case's clocks that have run out. Its judgements change only when this does."""
        return bisect_left(self._turning_points, now)

    @cached_property
    def _turning_points(self) -> list[Instant]:
        return turning_points(self.rules, self.case) if self.is_open else []

    def _as_decided(self) -> tuple[Judgement, ...]:
        """Return the recorded judgements. Those of a mass case get their notes back, by the decision's own rules."""
        decided = step_of(self.entries[-1])
        if self.case.scope is None:
            return decided.judgements
        again = judge(rules_of(self.record, self.entries[-1]), self.case, decided.judged_at)
        return tuple(replace(old, steps=new.steps) for old, new in zip(decided.judgements, again, strict=True))

    @property
    def is_prepared(self) -> bool:
        return bool(self._judged)

    def prepare(self, now: Instant) -> None:
        """Do the slow reading and judging now, so that a later caller need not wait for it."""
        self.trades.find(self.judgements(now)[0].trade)

    def live_deadlines(self, now: Instant) -> dict[str, Instant]:
        """Return the clocks that still run. The parties' clock ends at its time, or once no answer can matter."""
        if not self.is_open:
            return {}
        due = deadlines(self.rules, self.case)
        if now > due["agreement"] or not any(map(awaits_consent, self.judgements(now))):
            del due["agreement"]
        return due

    def as_row(self) -> Json:
        first = self.case.trades[0].trade
        trade = {"time": iso(first.time), "symbol": first.symbol, "price": first.price, "trades": len(self.case.trades)}
        if self.case.scope:
            trade |= {"symbol": self.case.subject, "price": None}
        return {"id": self.id, "date": self.case.day, **trade, "status": self.state, "number": self.number}

    def is_urgent(self, deadline: Instant, now: Instant) -> bool:
        return deadline - now <= self.rules.edition.review.deadline_warning_minutes * MINUTE


def case_json(file: CaseFile | None, rules: Rules, case: Case, judgements: Sequence[Judgement]) -> Json:
    """Describe a case. Until it is first saved it has no file, and so neither an id nor a number."""
    trades = [
        {
            **judged.trade._asdict(),
            "time": iso(judged.trade.time),
            "market_price": case.market_price_of(each),
            "buyer_agrees": each.buyer_agrees,
            "seller_agrees": each.seller_agrees,
            "buyer_answered_at": each.buyer_answered_at and iso(each.buyer_answered_at),
            "seller_answered_at": each.seller_answered_at and iso(each.seller_answered_at),
            **{name: getattr(judged, name) for name in ("low", "high", "inside", "adjusted_price", "dollar_effect")},
            "derived_outcome": judged.derived.outcome if judged.derived else None,
            "outcome": judged.ruling.outcome if judged.ruling else None,
            "new_price": judged.ruling.price if judged.ruling else None,
            "steps": [as_json(step) for step in judged.steps],
        }
        for each, judged in zip(case.trades, judgements, strict=True)
    ]
    described: Json = as_plain(
        {
            "id": file.id if file else None,
            "number": file.number if file else None,
            "date": case.day,
            "edition": rules.name,
            "symbol": case.symbol,
            "scope": case.scope and vars(case.scope) | {"start": iso(case.scope.start), "end": iso(case.scope.end)},
            "ruling_on_all": case.ruling_on_all,
            "status": CaseState.OPEN if case.decided_at is None else CaseState.DECIDED,
            "ground": case.ground,
            "caller": case.caller,
            "requested_at": iso(case.requested_at),
            "market_price": case.market_price,
            "suggested_price": case.evidence.suggested_price,
            "deadlines": {name: iso(time) for name, time in deadlines(rules, case).items()},
            "evidence": [as_json(step) for step in case.evidence.steps],
            "trades": trades,
        }
    )
    return described


class CaseBook:
    def __init__(self, console: Console) -> None:
        self.console = console
        self.files: dict[int, CaseFile] = {}
        self._last_id = 0

    def refresh(self) -> "CaseBook":
        record = self.console.record
        entries = record.find(Search(kinds=CASE_KINDS, after_id=self._last_id))
        known_openings = [file.entries[0] for file in self.files.values()]
        numbers = numbers_of([*known_openings, *(each for each in entries if each.kind == CaseOpened.kind)])
        files = dict(self.files)  # a worker may be looking through the present ones
        for entry in entries:
            case_id = entry.refers_to or entry.id
            earlier = files[case_id].entries if case_id in files else ()
            files[case_id], self._last_id = CaseFile(record, (*earlier, entry), numbers[case_id]), entry.id
        self.files = files
        return self

    def file(self, name: str | int) -> CaseFile:
        """Find a case by its number, or by the id of the entry that opened it."""
        return self.files[case_id_named(str(name), {file.id: file.number for file in self.files.values()})]

    def current(self, day: date | None) -> list[CaseFile]:
        """Return every open case, and then the decided ones of that day, or of every day if none is given."""
        files = [f for f in self.files.values() if f.is_open or day is None or f.entries[0].trading_date == str(day)]
        return sorted(files, key=lambda file: (not file.is_open, -file.id))

    def of_day(self, day: date) -> list[CaseFile]:
        """Return the cases on that day's trades, the open ones first."""
        return [file for file in self.current(day) if file.entries[0].trading_date == str(day)]

    def holding(self, trade: Trade, day: date) -> CaseFile | None:
        return next((file for file in self.of_day(day) if trade in file.trades), None)

    def barred(self, case: Case, own: CaseFile | None = None) -> dict[Trade, CaseFile]:
        """Return those of a case's trades that it may not have, each with the other case that has it."""
        may_reopen = case.ground in (Ground.VICE_PRESIDENT, Ground.HARMS_MARKET)  # both may be invoked at any time
        files, found = self.of_day(case.day), {}
        for each in case.trades:
            other = next((file for file in files if each.trade in file.trades), None)
            if other and (own is None or other.id != own.id) and (other.is_open or not may_reopen):
                found[each.trade] = other
        return found

    def open(self, case: Case, criteria: str = "", sources: Sequence[SourceFile] = ()) -> CaseFile:
        return self._save(CaseOpened, None, case, self.console.rules_on(case.day), sources, criteria)

    def update(self, file: CaseFile, case: Case, criteria: str = "") -> CaseFile:
        return self._save(CaseUpdated, file, case, file.rules, sources_of(file.record, file.entries[0]), criteria)

    def ready_to_decide(self, file: CaseFile, case: Case, criteria: str, at: Instant | None = None) -> Case:
        """Return the case as decided now or at the given time, or raise what stands in the way."""
        case = replace(case, decided_at=self.console.clock() if at is None else at)
        if at is not None and not case.requested_at <= at <= self.console.clock():
            raise InputError(_("The time of the decision must be after the request, and not in the future."))
        judgements = judge(file.rules, case, 0)
        if waiting := [each.trade.id for each in judgements if each.ruling is None]:
            raise InputError(_("These trades have no outcome yet: {names}.").format(names=some_of(waiting)))
        if any(each.departs for each in judgements) and not criteria.strip():
            raise InputError(
                _("A ruling that departs from the outcome that the rules give needs a reason."), field="criteria"
            )
        require_likely_prices(judgements)
        self.console.signing_name()
        return case

    def decide(self, file: CaseFile, case: Case, criteria: str = "", at: Instant | None = None) -> CaseFile:
        case = self.ready_to_decide(file, case, criteria, at)
        return self._save(CaseDecided, file, case, file.rules, sources_of(file.record, file.entries[0]), criteria)

    def decide_as_confirmed(self, file: CaseFile, confirmed: Case, criteria: str) -> CaseFile:
        """Decide at the present time, unless a deadline has changed the outcome since `ready_to_decide` gave it."""
        now = self.console.clock()
        shown, present = judge(file.rules, confirmed, now), judge(file.rules, replace(confirmed, decided_at=now), now)
        if [each.ruling for each in shown] != [each.ruling for each in present]:
            raise InputError(
                _("A deadline passed before you confirmed, and the outcome changed. Read it, then decide again.")
            )
        return self.decide(file, confirmed, criteria, now)

    def _save(
        self,
        kind: type[CaseStep],
        file: CaseFile | None,
        case: Case,
        rules: Rules,
        sources: Sequence[SourceFile],
        criteria: str,
    ) -> CaseFile:
        if case.requested_at < case.traded_at:
            raise InputError(_("A request cannot come before its trade."), field="requested_at")
        seen = self.console.record.head()[0]
        self._check_unchanged(file, case)
        if case.scope and file and kind is CaseUpdated:
            step: Act = CaseEdited(root=_product_of(case), changes=changes_between(file.case, case))
        else:
            step = self._whole(kind, rules, case)
        attachments = provenance(rules, sources)
        if file and isinstance(step, CaseDecided):
            attachments |= notices_due(_parties_to_tell(file, step))
        draft = step.draft(case.day, rules.name, attachments, criteria, file.id if file else None)
        (entry,) = self.console.log([draft], (case.day, seen))
        return self.refresh().files[entry.refers_to or entry.id]

    def _whole(self, kind: type[CaseStep], rules: Rules, case: Case) -> CaseStep:
        now = self.console.clock()
        judgements = judge(rules, case, now)
        step = kind(root=_product_of(case), case=case, judged_at=now, judgements=judgements)
        if case.scope:
            return step
        price = judgements[0].ruling.price if judgements[0].ruling and kind is CaseDecided else None
        return replace(step, symbol=case.symbol, price=price)

    def _check_unchanged(self, file: CaseFile | None, case: Case) -> None:
        self.refresh()
        if file and not self.files[file.id].is_open:
            raise InputError(_("Case {number} is decided, and decisions are final.").format(number=file.number))
        if file and (latest := self.files[file.id].entries[-1]).id != file.entries[-1].id:
            message = _("{official} has just changed case {number}. Nothing was saved: look again, then save.")
            raise StaleViewError(message.format(official=latest.official, number=file.number))
        if barred := self.barred(case, file):
            trade, other = next(iter(barred.items()))
            raise InputError(
                _("Trade {trade} is already in case {number}.").format(trade=trade.id, number=other.number)
            )


def _parties_to_tell(file: CaseFile, decision: CaseDecided) -> list[str]:
    """List who must be told of a decision.

    The market hears of a decision that changes a trade, and of any that it was warned to expect.
    """
    case = decision.case
    has_effect = any(each.ruling and each.ruling.outcome != TradeOutcome.STANDS for each in decision.judgements)
    told = {(each.notice.about, each.notice.participant) for each in sendings(file.record, case.day)}
    was_warned = case.warned_at is not None or (file.id, MARKET) in told
    return parties_of(case) + ([MARKET] if has_effect or was_warned else [])


def _product_of(case: Case) -> str:
    """Return the product that a case's entries name. A mass case on several names none, and so concerns them all."""
    if case.scope is None:
        return min(instrument(case.symbol).roots)
    roots = {root for symbol in {each.trade.symbol for each in case.trades} for root in instrument(symbol).roots}
    return min(roots) if len(roots) == 1 else ""


def require_likely_prices(judgements: Sequence[Judgement]) -> None:
    """Refuse an adjusted price that looks mistyped, since a decision is final."""
    if slips := unlikely_prices(judgements):
        raise InputError(next(iter(slips.values())))


def unlikely_prices(judgements: Sequence[Judgement]) -> dict[str, str]:
    """Return a warning, by trade id, for each adjusted price that is neither in the range nor on the way to it."""
    slips = {}
    message = _(
        "{price} lies beyond both trade {trade} and the range, {low} to {high}: check it, and the market price."
    )
    for each in judgements:
        price, low, high = each.ruling.price if each.ruling else None, each.low, each.high
        if price is None or low is None or high is None:
            continue
        if not min(low, each.trade.price) <= price <= max(high, each.trade.price):
            figures = {"price": number(price), "low": number(low), "high": number(high)}
            slips[each.trade.id] = message.format(trade=each.trade.id, **figures)
    return slips
