"""Asks before a case is decided, and keeps the window painted while a large case is judged or saved."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.language import _
from mxconsole.procedures.cancellation.model import Case, Judgement, TradeOutcome
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.ui.dialogs import confirm
from mxconsole.ui.screens.cancellation.effect_tab import effect_of
from mxconsole.ui.screens.cancellation.verdicts import silence_warning
from mxconsole.ui.session import Session
from mxconsole.wording.mass_cases import outcome_counts
from mxconsole.wording.sentences import number

T = TypeVar("T")
_ADJUSTMENTS_SAID = 6


def work_on(session: Session, file: CaseFile, work: Callable[[], T]) -> T:
    """Do the work, in a worker if the case is a large one."""
    return session.wait_for(_("Judging the trades…"), lambda _progress: work()) if file.is_large else work()


def decide_if_confirmed(parent: QWidget, session: Session, file: CaseFile, typed: Case, reason: str) -> bool:
    """Say what the decision would do, and save it if the official agrees."""
    cases, board, now = session.cases, session.board, session.console.clock()

    def prepare() -> tuple[Case, str, list[str]]:
        case = cases.ready_to_decide(file, typed, reason)
        judged = judge(file.rules, case, now)
        question = _("Decide case {number}? {outcome}").format(number=file.number, outcome=outcome_counts(judged))
        effect = effect_of(file, judged, board).summary if case.scope else _adjustments(judged)
        return case, question, [effect, silence_warning(typed, judge(file.rules, typed, now))]

    case, question, cautions = work_on(session, file, prepare)
    if not confirm(parent, question, "\n\n".join([*filter(None, cautions), _("Decisions are final.")]), _("Decide")):
        return False
    work_on(session, file, lambda: cases.decide_as_confirmed(file, case, reason))
    return True


def _adjustments(judgements: Sequence[Judgement]) -> str:
    """Give the old and the new price of each trade that the decision would adjust."""
    said = _("Trade {id} at {price} is adjusted to {adjusted}.")
    lines = [
        said.format(id=each.trade.id, price=number(each.trade.price), adjusted=number(each.ruling.price))
        for each in judgements
        if each.ruling and each.ruling.outcome == TradeOutcome.ADJUSTED
    ]
    if (more := len(lines) - _ADJUSTMENTS_SAID) > 0:
        lines[_ADJUSTMENTS_SAID:] = [_("and {count} more").format(count=more)]
    return "\n".join(lines)
