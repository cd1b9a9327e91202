"""The form in which an official decides on a contract. It shows which prices would move before anything is saved."""

from dataclasses import dataclass, field
from decimal import Decimal

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QCheckBox, QWidget

from mxconsole.desk.console import written_criteria
from mxconsole.desk.controls import approving
from mxconsole.desk.entries.decisions import CloseMoved, Decision, Override
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.desk.settlement.candidates import Candidate, candidates
from mxconsole.desk.settlement.cautions import cautions
from mxconsole.desk.settlement.inspection import Event
from mxconsole.desk.settlement.lines import Line, prices_of, require_the_prices_seen
from mxconsole.desk.settlement.remedies import CLOSING_KINDS
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, StaleViewError
from mxconsole.language import _
from mxconsole.market.events import Basis
from mxconsole.procedures.settlement.model import Move
from mxconsole.record.entries import Entry
from mxconsole.ui.dialogs import confirm_cautions
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.settlement.actions import (
    AMENDMENTS,
    MOVES_OF_THE_CLOSE,
    SIGN_OFFS,
    Action,
    action_on,
    actions_for,
    decisions_for,
    lines_concerned,
    lines_to_amend,
    value_hint,
)
from mxconsole.ui.screens.settlement.candidate_buttons import MOST_CANDIDATES, CandidateButtons
from mxconsole.ui.session import Session
from mxconsole.ui.topics import Topic
from mxconsole.ui.widgets import (
    Choice,
    Criteria,
    Message,
    button,
    column,
    line_edit,
    row,
    set_flag,
    shortcut,
    text_label,
)
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import label, moves_text, number

_PREVIEW_LENGTH = 130
# A board with more lines than this is previewed in the background, so that the typing is not held up.
_MOST_LINES_PREVIEWED_AT_ONCE = 300


@dataclass
class _Draft:
    """Keeps what was typed for one contract, with the record's last entry and the prices when the typing began."""

    action: str = ""
    value: str = ""
    criteria: str = ""
    seen: int | None = None
    prices_seen: dict[str, Decimal | None] = field(default_factory=dict)
    candidate: Candidate | None = None


class DecisionForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._previewer = session, Job(self)
        self._sheet: Sheet | None = None
        self._line: Line | None = None
        self._event: Event | None = None
        self._drafts: dict[str, _Draft] = {}
        self._candidates: list[Candidate] = []
        self.action, self.value = Choice(_("Decision"), shrinks=True), line_edit(_("Price"), width=110)
        self.basis = Choice(_("Basis"), [(key, label(key)) for key in Basis])
        self.early = QCheckBox(_("Early close"))
        self.criteria, self.preview, self.problem = Criteria(), Message("muted"), Message()
        self.save_button = button(_("Save"), self.save, primary=True)
        self.offers = CandidateButtons(self._take_candidate)
        for place, offer in enumerate(self.offers.buttons):
            shortcut(self, f"Alt+{place + 1}", offer.click)
        name = text_label(_("&Decision"), "strong")
        name.setBuddy(self.action)
        first_row = row(name, (self.action, 1), self.value, self.basis, self.early)
        self.setLayout(
            column(self.offers, first_row, self.preview, row((self.criteria, 1), self.save_button), self.problem)
        )
        self.action.activated.connect(self._action_chosen)
        for signal in (self.value.textChanged, self.criteria.textChanged, self.basis.activated, self.early.clicked):
            signal.connect(self._edited)
        self.value.returnPressed.connect(
            lambda: self.save() if self.criteria.toPlainText().strip() else self.criteria.setFocus()
        )
        self.criteria.entered.connect(self.save)
        offer_reasons(self.criteria, session, CLOSING_KINDS)

    @property
    def _draft(self) -> _Draft:
        return self._drafts.setdefault(self._line.symbol if self._line else "", _Draft())

    @property
    def is_begun(self) -> bool:
        return bool(self._draft.value or self._draft.criteria)

    def forget_drafts(self) -> None:
        self._drafts.clear()

    def take_focus(self) -> None:
        (self.value if value_hint(self.action.key) else self.criteria).setFocus()

    def begin_typing(self, text: str) -> None:
        """Take the focus, with the text that was typed at a table."""
        self.take_focus()
        (self.value.insert if value_hint(self.action.key) else self.criteria.insertPlainText)(text)

    def show_line(self, sheet: Sheet, line: Line) -> None:
        if self._line is None or self._line.symbol != line.symbol:
            self._event = None
            self.problem.say()
        self._sheet, self._line = sheet, line
        self._candidates = candidates(sheet.board, line)[:MOST_CANDIDATES]
        self.offers.offer(self._candidates)
        self._show_draft()

    def show_event(self, event: Event | None, picked: bool = False) -> None:
        self._event = event
        if picked and event:
            self._draft.action = action_on(event).value
        self._show_draft()

    def _show_draft(self) -> None:
        line, draft = self._line, self._draft
        if line is None or self._sheet is None:
            return
        self.action.offer(actions_for(self._sheet, line, self._event))
        self.action.choose(draft.action)
        action = self.action.key
        with QSignalBlocker(self.value), QSignalBlocker(self.criteria):
            if self.value.text() != draft.value:
                self.value.setText(draft.value)
            if self.criteria.toPlainText() != draft.criteria:
                self.criteria.setPlainText(draft.criteria)
                self.criteria.moveCursor(QTextCursor.MoveOperation.End)
        self.value.setPlaceholderText(value_hint(action))
        self.value.setVisible(bool(value_hint(action)))
        self.basis.setVisible(action == Action.VOLATILITY)
        self.early.setVisible(action in MOVES_OF_THE_CLOSE)
        self.offers.setVisible(action == Action.OVERRIDE and bool(self._candidates))
        is_optional = action == Action.APPROVE or (
            action == Action.ACKNOWLEDGE and not self._sheet.board.doubts_marking([line])
        )
        self.criteria.setPlaceholderText(
            _("A note, if you wish. Enter saves.") if is_optional else _("The criteria for this decision. Enter saves.")
        )
        self._show_moves()

    def _action_chosen(self) -> None:
        self._draft.action, self._draft.value = self.action.key, ""
        self.problem.say()
        self._show_draft()

    def _edited(self) -> None:
        draft = self._draft
        draft.action, draft.value, draft.criteria = self.action.key, self.value.text(), self.criteria.toPlainText()
        if (taken := draft.candidate) and draft.value != number(taken.price):
            # Criteria that were drafted for one price must not be saved with another.
            self._drop_candidate(taken)
        if not (draft.value or draft.criteria):
            draft.seen = None
        elif draft.seen is None:
            self._note_what_is_seen()
        self.problem.say()
        set_flag(self.criteria, "problem", False)
        self._show_moves()

    def _note_what_is_seen(self) -> None:
        if self._sheet and self._line:
            self._draft.seen = self._sheet.log.last_id
            self._draft.prices_seen = prices_of([self._line, *lines_to_amend(self._sheet)])

    def _take_candidate(self, place: int) -> None:
        if place < len(self._candidates):
            self._draft.action = Action.OVERRIDE.value
            self._show_draft()
            chosen, earlier = self._candidates[place], self._draft.candidate
            own_words = self._draft.criteria.replace(earlier.criteria if earlier else "", "").strip()
            self.value.setText(number(chosen.price))
            self._draft.candidate = chosen
            self.criteria.setPlainText(f"{chosen.criteria} {own_words}".strip())
            self.criteria.moveCursor(QTextCursor.MoveOperation.End)
            self.criteria.setFocus()

    def _decisions(self, sheet: Sheet, line: Line) -> list[Decision]:
        return decisions_for(
            sheet,
            line,
            self.action.key,
            typed=self.value.text().strip(),
            event=self._event,
            basis=Basis(self.basis.key),
            is_early_close=self.early.isChecked(),
        )

    def _show_moves(self) -> None:
        sheet, line = self._sheet, self._line
        self._previewer.forget()
        self.preview.say()
        set_flag(self.value, "problem", False)
        if sheet is None or line is None:
            return
        try:
            wanted = self._decisions(sheet, line)
        except InputError as error:
            self.problem.say(error)
            set_flag(self.value, "problem", True)
            return
        if self.action.key in AMENDMENTS:
            lines = lines_concerned(sheet, line, self.action.key)
            moves = [
                (each.symbol, each.published.entry.price, each.settlement.price) for each in lines if each.published
            ]
            self.preview.say(moves_text(moves), longest=_PREVIEW_LENGTH)
        elif wanted and (isinstance(wanted[0], CloseMoved) or len(sheet.lines) > _MOST_LINES_PREVIEWED_AT_ONCE):
            self._previewer.start(lambda: sheet.board.preview(wanted), self._say_moves)
        elif wanted:
            self._say_moves(sheet.board.preview(wanted))

    def _say_moves(self, moves: list[Move]) -> None:
        self.preview.say(
            _("This would move {moves}.").format(moves=moves_text(moves)) if moves else _("No price would move."),
            longest=_PREVIEW_LENGTH,
        )

    def save(self) -> None:
        sheet, line, draft = self._sheet, self._line, self._draft
        if sheet is None or line is None:
            return
        with self._session.saving(self._refused):
            self._require_what_was_seen(sheet, line)
            entries = self._commit(sheet, line, draft.criteria, sheet.log.last_id if draft.seen is None else draft.seen)
            if entries:
                self._drafts.pop(line.symbol, None)
                for other in self._drafts.values():  # An official's own entries make none of their drafts stale.
                    other.seen = entries[-1].id if other.seen == entries[0].id - 1 else other.seen
                self._session.announce_saved(entries)

    def _require_what_was_seen(self, sheet: Sheet, line: Line) -> None:
        draft, action = self._draft, self.action.key
        if draft.seen is not None and action in SIGN_OFFS:
            require_the_prices_seen(lines_concerned(sheet, line, action), draft.prices_seen)
        if draft.candidate and draft.candidate not in self._candidates:
            self._drop_candidate(draft.candidate)
            raise StaleViewError(_("The market has changed since these criteria were drafted. Nothing was saved."))

    def _drop_candidate(self, taken: Candidate) -> None:
        self._draft.candidate = None
        self.criteria.setPlainText(self._draft.criteria.replace(taken.criteria, "").strip())

    def _commit(self, sheet: Sheet, line: Line, criteria: str, seen: int) -> list[Entry]:
        action = self.action.key
        if action == Action.ACKNOWLEDGE:
            return publishing.acknowledge(sheet, [line.symbol], criteria, seen)
        if action == Action.APPROVE:
            return approving.approve(sheet, [line.symbol], criteria, seen)
        if action in AMENDMENTS:
            symbols = [each.symbol for each in lines_concerned(sheet, line, action)]
            amended = self._session.wait_for(
                _("Publishing"), lambda _progress: publishing.amend(sheet, symbols, criteria, seen)
            )
            if amended.warnings:
                self._session.noticed.emit(amended.warnings, Topic.NEWS)
            return amended.entries
        wanted = self._decisions(sheet, line)
        if not wanted:
            raise InputError(_("Type a value first."))
        written_criteria(criteria)
        sheet.console.signing_name()
        question = verb = ""
        if isinstance(wanted[0], Override):
            question = _("Set {symbol} at {price}?").format(symbol=line.symbol, price=number(wanted[0].price))
            verb = _("Set the price")
        if not confirm_cautions(self, cautions(sheet.board, wanted), question, verb):
            return []
        return self._session.wait_for(_("Saving"), lambda _progress: deciding.save(sheet, wanted, criteria, seen))

    def _refused(self, error: InputError) -> None:
        if isinstance(error, StaleViewError):
            self._note_what_is_seen()
        self.problem.say(error)
        if error.problems[0].field == "criteria":
            set_flag(self.criteria, "problem", True)
            self.criteria.setFocus()
