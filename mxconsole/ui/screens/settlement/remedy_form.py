"""The form for one decision on many contracts: its choices, every price that would move, and one reason."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mxconsole.desk.console import written_criteria
from mxconsole.desk.settlement.cautions import cautions, override_cautions
from mxconsole.desk.settlement.lines import Line, prices_of, require_the_prices_seen
from mxconsole.desk.settlement.remedies import CLOSING_KINDS, Remedy
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import AfterSavingError, InputError, StaleViewError
from mxconsole.language import _, ngettext
from mxconsole.procedures.explanation import Json, Note
from mxconsole.procedures.settlement.model import Move
from mxconsole.ui.dialogs import confirm_cautions
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    Choice,
    Criteria,
    Message,
    button,
    column,
    line_edit,
    row,
    shortcut,
    text_label,
    yielding,
)
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import count, sentence

_COLUMNS = ("symbol", "now", "other_price", "why")
_MOST_REASONS_SHOWN = 2


class RemedyForm(QWidget):
    saved = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._previewer = session, Job(self)
        self._remedies: dict[str, Remedy] = {}
        # These are the record's last entry and the remedies, as they were when the typing began.
        self._seen: int | None = None
        self._remedies_seen: dict[str, Remedy] = {}
        self._faults: list[Json] = []
        self.choice, self.value = Choice(_("Decision"), shrinks=True), line_edit(_("Value"), width=100)
        self.preview = Table(_("Prices that would move"), _COLUMNS, "why", "why")
        self.preview.wraps = True
        self.summary, self.criteria, self.problem = Message("muted"), Criteria(), Message()
        self.save_button, name = button(_("Save"), self.save, primary=True), text_label(_("&Decision"), "strong")
        name.setBuddy(self.choice)
        last = row((self.criteria, 1), self.save_button)
        self.setLayout(
            column(
                row(name, (self.choice, 1), self.value), (yielding(self.preview), 1), self.summary, last, self.problem
            )
        )
        for place in range(9):
            shortcut(self, f"Alt+{place + 1}", partial(self._choose, place))
        self.setTabOrder(self.value, self.criteria)
        self.choice.activated.connect(self._choose)
        self.value.textChanged.connect(self._show_moves)
        self.value.returnPressed.connect(self.criteria.setFocus)
        self.criteria.entered.connect(self.save)
        offer_reasons(self.criteria, session, CLOSING_KINDS)
        self.criteria.textChanged.connect(self._began_typing)

    @property
    def remedy(self) -> Remedy | None:
        return self._remedies.get(self.choice.key)

    @property
    def is_begun(self) -> bool:
        return bool(self.value.text() or self.criteria.toPlainText())

    def clear(self) -> None:
        self.value.clear()
        self.criteria.clear()
        self._seen = None

    def offer(self, remedies: Sequence[Remedy], faults: Sequence[object] = (), is_another: bool = False) -> None:
        """Offer these remedies, below the faults of any rows that cannot be used.

        With `is_another` the subject has changed, so whatever was typed for the last one is cleared.
        """
        self._remedies = {each.key: each for each in remedies}
        self._faults = [{"why": str(fault), "_status": "failed"} for fault in faults]
        self.choice.offer((each.key, each.name) for each in remedies)
        if is_another:
            self.choice.setCurrentIndex(0)
            self.clear()
        self.save_button.setEnabled(bool(remedies))
        self._show_moves()

    def take_focus(self) -> None:
        (self.value if self.remedy and self.remedy.hint else self.criteria).setFocus()

    def begin_typing(self, text: str) -> None:
        self.take_focus()
        (self.value.insert if self.value.hasFocus() else self.criteria.insertPlainText)(text)

    def _choose(self, place: int) -> None:
        if place < self.choice.count():
            self.choice.setCurrentIndex(place)
            self.value.clear()
            self._show_moves()
            self.take_focus()

    def _began_typing(self) -> None:
        if not self.criteria.toPlainText():
            self._seen = None
        elif self._seen is None:
            self._note_what_is_seen()

    def _note_what_is_seen(self) -> None:
        if sheet := self._session.sheet:
            self._seen, self._remedies_seen = sheet.log.last_id, self._remedies

    def _require_what_was_seen(self, remedy: Remedy) -> None:
        """Refuse a remedy whose values came from a market that has since moved. A typed value is never stale."""
        if self._seen is None or remedy.hint:
            return
        seen = self._remedies_seen.get(remedy.key)
        if remedy.sign:
            require_the_prices_seen(remedy.lines, prices_of(seen.lines if seen else ()))
        elif seen is None or seen.decisions("") != remedy.decisions(""):
            raise StaleViewError(_("The market has changed since these criteria were drafted. Nothing was saved."))

    def _show_moves(self) -> None:
        sheet, remedy, typed = self._session.sheet, self.remedy, self.value.text()
        self.problem.say()
        self.value.setVisible(bool(remedy and remedy.hint))
        self.save_button.setText(_("Open") if remedy and remedy.asks else _("Save"))
        if remedy and remedy.asks:
            self.criteria.setPlaceholderText(_("Enter opens the question."))
        if sheet is None or remedy is None or remedy.asks:
            self._previewer.forget()
            self.preview.fill(self._faults)
            self.summary.say()
            return
        self.value.setPlaceholderText(remedy.hint)
        hint = (
            _("The criteria for this decision. Enter saves.")
            if remedy.needs_reason
            else _("A note, if you wish. Enter saves.")
        )
        self.criteria.setPlaceholderText(hint)
        self._previewer.start(
            lambda: (remedy.moves(sheet, typed), override_cautions(sheet.board, remedy.decisions_so_far(typed))),
            lambda found: self._fill(sheet, *found),
            self._refused,
        )

    def _fill(self, sheet: Sheet, moves: list[Move], price_cautions: list[Note]) -> None:
        """Fill the preview. A price that deserves a second look comes first, with the reason."""
        caution_of = {each.values["symbol"]: each for each in price_cautions}
        rows = [
            _preview_row(move, sheet.lines.get(move.symbol), caution_of.get(move.symbol))
            for move in sorted(moves, key=lambda move: move.symbol not in caution_of)
        ]
        moved = sum(move.before != move.after for move in moves)
        self.preview.fill([*self._faults, *rows], [key for key in _COLUMNS if moved or key != "other_price"])
        summary = ngettext("{count} price would move.", "{count} prices would move.", moved)
        self.summary.say(summary.format(count=count(moved)) if moved else _("No price would move."))

    def save(self) -> None:
        sheet, remedy, typed, criteria = (
            self._session.sheet,
            self.remedy,
            self.value.text(),
            self.criteria.toPlainText(),
        )
        if sheet is None or remedy is None:
            return
        if remedy.asks:
            self._session.question_wanted.emit(remedy.asks)
            return
        seen = sheet.log.last_id if self._seen is None else self._seen
        with self._session.saving(self._refused):
            if remedy.needs_reason:
                written_criteria(criteria)
            sheet.console.signing_name()
            self._require_what_was_seen(remedy)
            asked = self._session.wait_for(
                _("Settling"), lambda _progress: cautions(sheet.board, remedy.decisions(typed))
            )
            if confirm_cautions(self, asked):
                entries = self._session.wait_for(
                    _("Saving"), lambda _progress: remedy.save(sheet, typed, criteria, seen)
                )
                self.clear()
                self._session.announce_saved(entries)
                self.saved.emit()

    def _refused(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        if isinstance(error, AfterSavingError):  # This form closes with its cause, so the window must say it.
            self.clear()
            self._session.warned.emit(str(error))
            self.saved.emit()
            return
        if isinstance(error, StaleViewError):
            self._note_what_is_seen()
        self.problem.say(error)


def _preview_row(move: Move, line: Line | None, caution: Note | None) -> Json:
    reasons = _reasons(line)[:_MOST_REASONS_SHOWN] if line else ()
    return {
        "symbol": move.symbol,
        "now": move.before,
        "other_price": move.after if move.after != move.before else None,
        "why": sentence(caution) if caution else " ".join(map(sentence, reasons)),
        "_item": move.symbol,
        "_status": "review" if caution else None,
    }


def _reasons(line: Line) -> tuple[Note, ...]:
    """Return a line's open marks or, if it has no price, the steps that gave none."""
    if line.settlement.price is None:
        return tuple(step for step in line.settlement.steps if step.outcome == "skipped")
    return line.open_marks
