"""One cancellation case, from the call to the decision. Every change is saved as it is made."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedLayout

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.cases import CaseFile, unlikely_prices
from mxconsole.desk.entries.case_steps import CASE_KINDS
from mxconsole.errors import InputError, Problem
from mxconsole.language import _
from mxconsole.procedures.cancellation.model import Case, Judgement, TradeOutcome
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.ui.dialogs import confirm, file_to_save
from mxconsole.ui.explanation import Steps
from mxconsole.ui.fields import Fields, SavingChoice
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.base import Moment, Screen
from mxconsole.ui.screens.cancellation.evidence_tab import EvidenceTab
from mxconsole.ui.screens.cancellation.notices_tab import Notices
from mxconsole.ui.screens.cancellation.parties import Answers, CallLog
from mxconsole.ui.screens.cancellation.verdicts import outcome_counts, silence_warning, trade_row, verdict_of
from mxconsole.ui.session import Session
from mxconsole.ui.strip import time_left
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    STRETCH,
    Message,
    Verdict,
    button,
    column,
    holding,
    is_being_typed,
    line_edit,
    prompt,
    row,
    scrolling,
    set_flag,
    shortcut,
    tabs,
    text_label,
)
from mxconsole.wording.sentences import label, number, sentence

_LEFT_WIDTH = 410


class CaseView(Screen):
    source_wanted = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown_entry = 0
        self._judged: Sequence[Judgement] = ()
        # By case: what was typed, and not yet saved.
        self._reasons: dict[int, str] = {}
        self._notes: dict[int, str] = {}
        self.list = Table(_("Cases"), ("number", "time", "symbol", "status"), "status", "symbol", sortable=False)
        self.fields, self.answers, self.calls = Fields(case_edits.CASE_FIELDS, saves=True), Answers(), CallLog()
        self.verdict, self.clocks, self.problem = Verdict(), [Verdict("strong") for _clock in range(3)], Message()
        keys = ("id", "quantity", "price", "buyer", "seller", "inside", "adjusted_price", "outcome", "dollar_effect")
        self.trades = Table(_("Trades"), keys, "outcome", "outcome", sortable=False)
        self.ruling = SavingChoice(_("Ruling"), [("", _("As derived")), *((key, label(key)) for key in TradeOutcome)])
        self.ruled_price = line_edit(_("Price"), width=90)
        self.ruling_problem, self.silence = Message(), Message("badge")
        self.evidence, self.steps = EvidenceTab(), Steps()
        self.notices = Notices(session)
        self.reason = line_edit(_("Criteria"), _("The reason: needed where a ruling departs from the derived outcome"))
        offer_reasons(self.reason, session, CASE_KINDS)
        self.decide_button = button(_("Decide"), self.decide, "Ctrl+Return", primary=True)
        self._pages = QStackedLayout(self)
        self._lay_out()
        self.setFocusProxy(self.fields.inputs["market_price"])
        self.list.picked.connect(self._show_case)
        self.answers.answered.connect(self._consent)
        self.calls.note.returnPressed.connect(self._log_call)
        shortcut(self, "F3", self._go_to_answers)
        self.trades.picked.connect(self._show_trade)
        self.fields.edited.connect(self._show_outcome)
        self.fields.settled.connect(lambda: self._edit(lambda case: case))
        self.ruling.activated.connect(self._rule)
        self.ruled_price.textEdited.connect(lambda: self._show_outcome())
        self.ruled_price.editingFinished.connect(self._rule)
        self.reason.textEdited.connect(lambda text: self._reasons.update({self.list.item: text}))
        self.calls.note.textChanged.connect(lambda text: self._notes.update({self.list.item: text}))
        session.ticked.connect(lambda: self._show_outcome(only_if_changed=True) if self.isVisible() else None)

    def _lay_out(self) -> None:
        sources = (_("Scan the day"), _("Pick from the tape"), _("Type a trade"))
        ways_in = (button(text, partial(self.source_wanted.emit, place)) for place, text in enumerate(sources, 1))
        self._pages.addWidget(prompt(_("No case is open."), *ways_in))
        self._inputs = holding(
            column(
                self.fields, text_label(_("Do the parties agree to cancel?") + " (F3)", "strong"), self.answers, STRETCH
            )
        )
        left = holding(column((self.list, 1), (scrolling(self._inputs), 3)))
        left.setFixedWidth(_LEFT_WIDTH)
        remove = button(
            _("Take out of the case"), lambda: self._edit(lambda case: case_edits.without_trade(case, self.trades.item))
        )
        self._rulings = holding(
            row(text_label(_("Ruling on the selected trade")), self.ruling, self.ruled_price, STRETCH, remove)
        )
        self.details = tabs(
            (_("Evidence"), self.evidence),
            (_("Reasons"), self.steps),
            (_("Notices"), self.notices),
            (_("Calls"), self.calls),
        )
        bottom = row(
            (self.reason, 1),
            button(_("Book"), self._replay, "F7"),
            button(_("Print…"), self._print, "Ctrl+P"),
            self.decide_button,
        )
        right = column(
            self.verdict,
            self.silence,
            row(*((clock, 1) for clock in self.clocks)),
            (self.trades, 2),
            self._rulings,
            self.ruling_problem,
            (self.details, 5),
            self.problem,
            bottom,
        )
        layout = row(left, (right, 1))
        layout.setSpacing(14)
        self._pages.addWidget(holding(layout))

    @property
    def file(self) -> CaseFile | None:
        return self.session.cases.files.get(self.list.item)

    def reveal(self, case_id: int) -> None:
        self.refresh()
        self.list.pick(lambda other: bool(other == case_id))

    def refresh(self) -> None:
        files = self.session.cases.current(self.session.date)
        files += [self.file] if self.file and self.file not in files else []
        self.list.fill([(cells := file.as_row()) | {"_item": file.id, "_status": cells["status"]} for file in files])
        self._pages.setCurrentIndex(bool(files))
        if self.list.item is None:
            self.list.pick(lambda _case_id: True)
        self._show_case()

    def _show_case(self) -> None:
        if (file := self.file) is None:
            return
        if self._shown_entry != file.entries[-1].id:
            self._shown_entry = file.entries[-1].id
            self.fields.set_texts(case_edits.field_texts(file.case))
            self.reason.setText(self._reasons.get(file.id, "") if file.is_open else file.entries[-1].criteria)
            self.calls.note.setText(self._notes.get(file.id, ""))
            self.problem.say()
        self._show_parties(file.case)
        for each in (self._inputs, self._rulings, self.reason, self.decide_button):
            each.setEnabled(file.is_open)
        self._show_outcome()

    def _show_parties(self, case: Case) -> None:
        self.answers.show_case(case, after=list(self.fields.inputs.values())[-1])
        self.calls.show_case(case)

    def _typed_case(self, file: CaseFile) -> Case:
        self.fields.adapt(case_edits.subject_of_case(file.rules, file.case, self.fields.texts()))
        return case_edits.with_fields(file.rules, file.case, self.fields.texts())

    def _with_typed_ruling(self, case: Case) -> Case:
        file, typed = self.file, self.ruled_price.text().strip()
        if file and file.is_open and typed and is_being_typed(self.ruled_price):
            return case_edits.with_ruling(file.rules, case, self.trades.item, typed)
        return case

    def _show_outcome(self, only_if_changed: bool = False) -> None:
        if (file := self.file) is None:
            return
        now = self.session.console.clock()
        deadlines = list(file.live_deadlines(now).items())
        for place, clock in enumerate(self.clocks):
            clock.setVisible(place < len(deadlines))
            for name, due in deadlines[place : place + 1]:
                clock.say(time_left(name, due - now), "failed" if file.is_urgent(due, now) else "pending")
        try:
            case = self._with_typed_ruling(self._typed_case(file))
            judged = judge(file.rules, case, now) if file.is_open else file.judgements(now)
        except InputError as error:
            self._mark_ruling(self.fields.mark(error.problems))
            self.verdict.say(_("See the marked field."))
            return
        if only_if_changed and judged == self._judged:
            return
        self._judged = judged
        doubts = (step for step in judged[0].steps if step.code == "far_from_evidence")
        self.fields.mark(Problem(sentence(step), field="market_price") for step in doubts)
        self.verdict.say(*verdict_of(file, judged))
        self.silence.say(silence_warning(case, judged))
        self.trades.fill([trade_row(each) for each in judged])
        if self.trades.item is None:
            self.trades.pick(lambda _trade_id: True)
        self.evidence.show_case(case, judged)
        self.notices.show_case(file.rules, case, judged)
        self._show_trade()

    def _show_trade(self) -> None:
        for judged, each in zip(self._judged, self.file.case.trades if self.file else (), strict=False):
            if each.trade.id == self.trades.item:
                self.steps.show_parts([(f"{_('Trade')} {each.trade.id}, {each.trade.symbol}", judged.steps)])
                if not self.ruled_price.hasFocus():
                    self.ruling.choose(each.ruling.outcome if each.ruling else "")
                    self.ruled_price.setText(number(each.ruling and each.ruling.price))
        self.ruled_price.setVisible(self.ruling.key == TradeOutcome.ADJUSTED)
        is_open = bool(self.file and self.file.is_open)
        self._mark_ruling(unlikely_prices(self._judged).get(self.trades.item, "") if is_open else "")

    def _mark_ruling(self, problem: str) -> None:
        self.ruling_problem.say(problem)
        set_flag(self.ruled_price, "problem", bool(problem))

    def _edit(self, change: Callable[[Case], Case]) -> None:
        if (file := self.file) and file.is_open:
            with self.session.saving(self._refused):
                if (case := change(self._typed_case(file))) != file.case:
                    self.session.cases.update(file, case)

    def _refused(self, error: InputError) -> None:
        if self.file:
            self._show_parties(self.file.case)
        self.problem.say(self.fields.mark(error.problems))

    def _consent(self, party: str, agrees: bool | None, typed_time: str) -> None:
        if self.file and not typed_time and agrees is case_edits.consent_of(self.file.case, party):
            return  # the same answer again must not move the time at which it was given
        now = self.session.console.clock()
        self._edit(
            lambda case: case_edits.with_consent(case, party, agrees, case_edits.time_of_call(case, typed_time, now))
        )

    def _log_call(self) -> None:
        text, now = self.calls.note.text(), self.session.console.clock()
        self._edit(lambda case: case_edits.with_note(case, text, case_edits.time_of_call(case, "", now)))
        if self.file and self.file.case.calls and self.file.case.calls[-1].note == text.strip():
            self.calls.note.clear()

    def _go_to_answers(self) -> None:
        """To the first party that has not answered."""
        if choices := list(self.answers.choices.values()):
            next((each for each in choices if not each.key), choices[0]).setFocus()

    def _rule(self) -> None:
        typed = self.ruled_price.text() if self.ruling.key == TradeOutcome.ADJUSTED else self.ruling.key
        if self.ruling.key == TradeOutcome.ADJUSTED and not typed:
            self.ruled_price.show()
            self.ruled_price.setFocus()
        elif file := self.file:
            self._edit(lambda case: case_edits.with_ruling(file.rules, case, self.trades.item, typed))
            self._show_outcome()  # a price that was refused must leave the verdict once it is given up

    def decide(self) -> None:
        self._edit(self._with_typed_ruling)  # saves the field being typed now, not while the confirmation is open
        if (file := self.file) is None:
            return
        with self.session.saving(self._refused):
            typed = self._with_typed_ruling(self._typed_case(file))
            case = self.session.cases.ready_to_decide(file, typed, self.reason.text())
            question = _("Decide case {number}? {outcome}").format(
                number=file.number, outcome=outcome_counts(judge(file.rules, case, 0))
            )
            silence = silence_warning(typed, judge(file.rules, typed, self.session.console.clock()))
            if confirm(self, question, "\n\n".join(filter(None, (silence, _("Decisions are final.")))), _("Decide")):
                self.session.cases.decide_as_confirmed(file, case, self.reason.text())
                self.details.setCurrentWidget(self.notices)
                self.notices.setFocus()

    def _replay(self) -> None:
        """Just before the first trade."""
        if (file := self.file) and self.session.sheet and file.case.day == self.session.date:
            self.session.go_to.emit("replay", Moment(file.case.symbol, file.case.traded_at - 1))
        else:
            self.problem.say(_("Open the case's trading day first."))

    def _print(self) -> None:
        from mxconsole.desk.cancellation.report import print_case

        if (file := self.file) and (path := file_to_save(self, f"case-{file.number}", ".pdf")):
            self.session.write_file(path, lambda: print_case(self.session.console, file, path), self.problem.say)
