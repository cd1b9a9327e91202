"""Shows one cancellation case, from the call to the decision. Every change is saved as it is made."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedLayout

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.desk.entries.case_steps import CASE_KINDS
from mxconsole.errors import InputError, Problem
from mxconsole.language import _
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Ground, Judgement, TradeOutcome
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.style import Space
from mxconsole.ui.dialogs import file_to_save
from mxconsole.ui.explanation import Steps
from mxconsole.ui.fields import Fields, SavingChoice
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.base import Moment, Screen
from mxconsole.ui.screens.cancellation.deciding import decide_if_confirmed, work_on
from mxconsole.ui.screens.cancellation.evidence_tab import EvidenceTab
from mxconsole.ui.screens.cancellation.mass_controls import MassControls, mass_columns
from mxconsole.ui.screens.cancellation.notices_tab import Notices
from mxconsole.ui.screens.cancellation.parties import Answers, CallLog
from mxconsole.ui.screens.cancellation.verdicts import Outcome, outcome_of
from mxconsole.ui.session import Session
from mxconsole.ui.strip import time_left
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    STRETCH,
    Message,
    Verdict,
    button,
    column,
    fit_to_rows,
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
    top_aligned,
)
from mxconsole.wording.sentences import label, number, sentence

_LEFT_WIDTH = 400
_COLUMNS = ("id", "quantity", "price", "buyer", "seller", "inside", "adjusted_price", "outcome", "dollar_effect")


class CaseView(Screen):
    source_wanted = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown_case = self._shown_entry = 0
        self._outcome: Outcome | None = None
        # These hold, by case, what was typed and is not yet saved.
        self._reasons: dict[int, str] = {}
        self._notes: dict[int, str] = {}
        self.list = Table(_("Cases"), ("number", "time", "symbol", "status"), "status", "symbol", sortable=False)
        self.fields, self.answers, self.calls = Fields(case_edits.CASE_FIELDS, saves=True), Answers(session), CallLog()
        self.verdict, self.clocks, self.problem = Verdict(), [Verdict("strong") for _clock in range(3)], Message()
        self.trades = Table(_("Trades"), _COLUMNS, "outcome", "outcome")
        self.mass = MassControls(self, session)
        self.ruling = SavingChoice(_("Ruling"))
        self.ruled_price = line_edit(_("Price"), width=90)
        self.ruling_problem, self.silence = Message(), Message("badge")
        self.evidence, self.steps = EvidenceTab(), Steps(boxed=False)
        self.notices = Notices(session)
        self.reason = line_edit(_("Criteria"), _("The reason, if a ruling departs from the rules"))
        offer_reasons(self.reason, session, CASE_KINDS)
        self.decide_button = button(_("Decide"), self.decide, "Ctrl+Return", primary=True)
        self._pages = QStackedLayout(self)
        self._lay_out()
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
        self.details.currentChanged.connect(self._show_evidence_of_the_trade)
        self.mass.ruling.activated.connect(self._rule_on_all)
        self.mass.market_price.editingFinished.connect(self._enter_market_price)
        self.mass.filter.textChanged.connect(self._show_trades)
        self.mass.filter.returnPressed.connect(self.trades.setFocus)
        self.reason.textEdited.connect(lambda text: self._reasons.update({self.list.item: text}))
        self.calls.note.textChanged.connect(lambda text: self._notes.update({self.list.item: text}))
        session.ticked.connect(lambda: self._show_outcome(only_if_changed=True) if self.isVisible() else None)

    def _lay_out(self) -> None:
        sources = (_("Scan the day"), _("Pick from the tape"), _("Type a trade"), _("Many trades"))
        ways_in = (button(text, partial(self.source_wanted.emit, place)) for place, text in enumerate(sources, 1))
        self._pages.addWidget(prompt(_("No case is open."), *ways_in))
        self._consents = holding(
            column(text_label(_("Do the parties agree to cancel?") + " (F3)", "strong"), self.answers)
        )
        self._inputs = holding(column(self.fields, self._consents, STRETCH))
        left = holding(column((self.list, 1), self.mass.about, (scrolling(self._inputs), 3)))
        left.setFixedWidth(_LEFT_WIDTH)
        remove = button(_("Take out of the case"), self._take_out)
        self._rulings = holding(
            row(text_label(_("Ruling on the selected trade")), self.ruling, self.ruled_price, STRETCH, remove)
        )
        self.details = tabs(
            (_("Evidence"), self.evidence),
            (_("Reasons"), holding(top_aligned((self.steps, 1)))),
            (_("Notices"), self.notices),
            (_("Calls"), self.calls),
            (_("Effect"), self.mass.effect),
        )
        bottom = row(
            (self.reason, 1),
            button(_("Replay the book"), self._replay, "F7"),
            button(_("Print…"), self._print, "Ctrl+P"),
            self.decide_button,
        )
        self._right = right = column(
            self.verdict,
            self.silence,
            row(*((clock, 1) for clock in self.clocks)),
            (self.trades, 2),
            self._rulings,
            self.ruling_problem,
            (self.details, 5),
            self.problem,
            self.mass.on_all,
            bottom,
        )
        layout = row(left, (right, 1))
        layout.setSpacing(Space.APART)
        self._pages.addWidget(holding(layout))

    @property
    def file(self) -> CaseFile | None:
        return self.session.cases.files.get(self.list.item)

    def reveal(self, case_id: int) -> None:
        self.refresh()
        self.list.pick(lambda other: bool(other == case_id))
        if self.file and not self.file.is_open:
            self.details.setCurrentWidget(self.notices)
            self.notices.setFocus()

    def refresh(self) -> None:
        self.fields.show_examples(self.session.console, self.session.date)
        files = self.session.cases.current(self.session.date)
        files += [self.file] if self.file and self.file not in files else []
        self.list.fill([(cells := file.as_row()) | {"_item": file.id, "_status": cells["status"]} for file in files])
        fit_to_rows(self.list)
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
        if self._shown_case != file.id:
            self._turn_to(file)
        no_ruling = _("As ruled on all") if file.case.ruling_on_all else _("As the rules give")
        self.ruling.offer([("", no_ruling), *((key, label(key)) for key in TradeOutcome)])
        self.mass.show_case(file.case)
        self._show_parties(file.case)
        for each in (self._inputs, self._rulings, self.reason, self.decide_button):
            each.setEnabled(file.is_open)
        self._show_outcome()

    def _turn_to(self, file: CaseFile) -> None:
        """Put away the case that was shown, and lay the view out for this one."""
        is_mass = file.case.scope is not None
        self._shown_case, self._outcome = file.id, None
        self.mass.clear()
        self.trades.fill([])
        self.details.setTabVisible(self.details.indexOf(self.mass.effect), is_mass)
        self._right.setStretchFactor(self.trades, 4 if is_mass else 2)
        self.setFocusProxy(self.mass.ruling if is_mass else self.fields.inputs["market_price"])
        if is_mass:
            self.details.setCurrentWidget(self.mass.effect)
            self.verdict.say(_("Judging the trades…"))

    def _show_parties(self, case: Case) -> None:
        """Show the parties and their calls. A mass case has too many, so it lists those of the selected trade."""
        self.calls.show_case(case)
        self._consents.setVisible(case.scope is None or case.ground == Ground.REQUEST)
        if case.scope:
            selected = self._selected
            case = replace(case, trades=(selected[0] if selected else case.trades[0],))
        self.answers.show_case(case, after=list(self.fields.inputs.values())[-1])

    @property
    def _selected(self) -> tuple[CaseTrade, Judgement] | None:
        return self._outcome.by_key.get(self.trades.item) if self._outcome else None

    def _typed_case(self, file: CaseFile) -> Case:
        subject = case_edits.subject_of_case(file.rules, file.case, self.fields.texts())
        self.fields.adapt(subject, without=case_edits.OF_ONE_PRICE if file.case.scope else ())
        return case_edits.with_fields(file.rules, file.case, self.fields.texts())

    def _with_typed_ruling(self, case: Case) -> Case:
        file, typed = self.file, self.ruled_price.text().strip()
        if file and file.is_open and typed and self._selected and is_being_typed(self.ruled_price):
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
            if case.scope:
                self.mass.judge(file, now, only_if_changed, partial(self._show, file))
                return
            judged = judge(file.rules, case, now) if file.is_open else file.judgements(now)
        except InputError as error:
            self._mark_ruling(self.fields.mark(error.problems))
            self.verdict.say(_("See the marked field."))
            return
        if not (only_if_changed and self._outcome and judged == self._outcome.judgements):
            self._show(file, outcome_of(file, case, judged))

    def _show(self, file: CaseFile, outcome: Outcome) -> None:
        self._outcome = outcome
        doubts = (step for step in outcome.judgements[0].steps if step.code == "far_from_evidence")
        self.fields.mark(Problem(sentence(step), field="market_price") for step in doubts)
        self.verdict.say(*outcome.verdict)
        self.silence.say(outcome.silence)
        if outcome.case.scope is None:
            self.evidence.show_case(outcome.case, outcome.judgements)
        self.notices.show_case(file)
        self._show_trades()

    def _show_trades(self) -> None:
        if self._outcome:
            columns = mass_columns(self._outcome.rows) if self._outcome.case.scope else _COLUMNS
            self.trades.fill(self.mass.matching(self._outcome.rows), columns)
            if self._outcome.case.scope:  # The filter must not make the tabs below it jump.
                self.trades.setMaximumHeight(self.maximumHeight())
            else:
                fit_to_rows(self.trades)
            if self.trades.item is None:
                self.trades.pick(lambda _key: True)
            self._show_trade()

    def _show_trade(self) -> None:
        if self._outcome is None or (selected := self._selected) is None:
            return
        (held, judged), case = selected, self._outcome.case
        self.steps.show_parts([(f"{_('Trade')} {held.trade.id}, {held.trade.symbol}", judged.steps)])
        if not self.ruled_price.hasFocus():
            self.ruling.choose(held.ruling.outcome if held.ruling else "")
            self.ruled_price.setText(number(held.ruling and held.ruling.price))
        self.ruled_price.setVisible(self.ruling.key == TradeOutcome.ADJUSTED)
        self._mark_ruling(self._outcome.slips.get(held.trade.id, ""))
        if case.scope:
            self.mass.show_trade(held)
            self._show_parties(case)
            self._show_evidence_of_the_trade()

    def _show_evidence_of_the_trade(self) -> None:
        if self._outcome and self._outcome.case.scope and (selected := self._selected) and self.evidence.isVisible():
            self.mass.show_evidence(self._outcome.case, *selected, self.evidence)

    def _mark_ruling(self, problem: str) -> None:
        self.ruling_problem.say(problem)
        set_flag(self.ruled_price, "problem", bool(problem))

    def _edit(self, change: Callable[[Case], Case]) -> None:
        # A field loses the focus to a progress dialog, and must not start a second save during the first.
        if (file := self.file) and file.is_open and not self.session.is_waiting:
            with self.session.saving(self._refused):
                if (case := change(self._typed_case(file))) != file.case:
                    work_on(self.session, file, lambda: self.session.cases.update(file, case))

    def _take_out(self) -> None:
        keys = [row["_item"] for row in self.trades.selected_rows()]
        self._edit(lambda case: case_edits.without_trades(case, keys))

    def _rule_on_all(self) -> None:
        self._edit(lambda case: case_edits.with_ruling_on_all(case, self.mass.ruling.key))

    def _enter_market_price(self) -> None:
        field, key = self.mass.market_price, self.trades.item
        if field.isModified() and key and not self.session.is_waiting:
            field.setModified(False)
            self._edit(lambda case: case_edits.with_market_price(case, key, field.text()))

    def _refused(self, error: InputError) -> None:
        if self.file:
            self.mass.show_case(self.file.case)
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
        """Move the focus to the first party that has not answered."""
        if choices := list(self.answers.choices.values()):
            next((each for each in choices if not each.key), choices[0]).setFocus()

    def _rule(self) -> None:
        typed = self.ruled_price.text() if self.ruling.key == TradeOutcome.ADJUSTED else self.ruling.key
        if self.ruling.key == TradeOutcome.ADJUSTED and not typed:
            self.ruled_price.show()
            self.ruled_price.setFocus()
        elif (file := self.file) and (key := self.trades.item):
            self._edit(lambda case: case_edits.with_ruling(file.rules, case, key, typed))
            self._show_outcome()  # a price that was refused must leave the verdict once it is given up

    def decide(self) -> None:
        # The field that is being typed is saved now, and not while the confirmation is open.
        self._enter_market_price()
        self._edit(self._with_typed_ruling)
        if (file := self.file) is None:
            return
        with self.session.saving(self._refused):
            typed = self._with_typed_ruling(self._typed_case(file))
            if decide_if_confirmed(self, self.session, file, typed, self.reason.text()):
                self.details.setCurrentWidget(self.notices)
                self.notices.setFocus()

    def _replay(self) -> None:
        """Open the book's replay just before the first trade or, in a mass case, the selected one."""
        if (file := self.file) and self.session.sheet and file.case.day == self.session.date:
            moment = Moment(file.case.symbol, file.case.traded_at - 1)
            if file.case.scope and (selected := self._selected):
                moment = Moment(selected[0].trade.symbol, selected[0].trade.time - 1)
            self.session.go_to.emit("replay", moment)
        else:
            self.problem.say(_("Open the case's trading day first."))

    def _print(self) -> None:
        from mxconsole.desk.cancellation.report import print_case

        if (file := self.file) and (path := file_to_save(self, f"case-{file.number}", ".pdf")):
            self.session.write_file(path, lambda: print_case(self.session.console, file, path), self.problem.say)
