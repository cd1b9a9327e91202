"""The page that lists the checks of the day's files, on which an official remedies or acknowledges a doubt."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from mxconsole.desk.settlement.doubts import is_a_question, remedy, remedy_of
from mxconsole.desk.settlement.publishing import acknowledge_together
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.time_line import time_line
from mxconsole.language import _, ngettext, with_colon
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.record.entries import Entry
from mxconsole.ui.charts.spans import SpanChart
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    STRETCH,
    Criteria,
    Message,
    Verdict,
    button,
    column,
    holding,
    row,
    yielding,
)
from mxconsole.wording.sentences import count, label, sentence, word

_LONGEST_CRITERIA_SHOWN = 200


def _identity(item: Check | Doubt | None) -> str | None:
    """Return what identifies a row, even as the counts and times in a growing file's doubt change."""
    if isinstance(item, Doubt):
        return item.key
    return item.code if item else None


def _row(sheet: Sheet, check: Check, doubt: Doubt | None) -> Json:
    status = "acknowledged" if doubt and sheet.board.cleared_by(doubt) else check.outcome
    text = f"{with_colon(label(check.code), word(status))}. {sentence(doubt.why if doubt else check.why)}"
    return {"why": text, "_item": doubt or check, "_status": "applied" if status == "acknowledged" else status}


class ChecksPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.title, self.said, self.problem = Verdict("title"), Message(""), Message()
        self.table = Table(_("Checks of the day's files"), ("why",), "why", "why", sortable=False)
        self.table.horizontalHeader().hide()
        self.table.wraps = True
        self.chart, self.criteria = SpanChart(), Criteria()
        self.remedy_button = button("", self._remedy, "F7", primary=True)
        self.acknowledge_button = button(_("Acknowledge"), self._acknowledge)
        self.criteria.setPlaceholderText(_("Why the prices can be relied on all the same. Enter saves."))
        self._actions = holding(
            column(row(self.remedy_button, STRETCH), row((self.criteria, 1), self.acknowledge_button))
        )
        self.setLayout(
            column(self.title, (yielding(self.table), 5), (self.chart, 3), self.said, self._actions, self.problem)
        )
        self.table.picked.connect(self._show_doubt)
        self.table.entered.connect(self.criteria.setFocus)
        self.criteria.entered.connect(self._acknowledge)
        session.day_opened.connect(self.criteria.clear)

    def refresh(self, sheet: Sheet) -> None:
        open_doubts = sheet.open_doubts
        rows = [_row(sheet, check, doubt) for check in sheet.checks.checks for doubt in check.doubts or [None]]
        earlier = _identity(self.table.item)
        self.table.fill(
            sorted(rows, key=lambda cells: cells["_item"] not in open_doubts),
            keep=lambda item: _identity(item) == earlier,
        )
        item = self.table.item
        is_overtaken = bool(self.criteria.toPlainText()) and not (
            isinstance(item, Doubt) and not sheet.board.cleared_by(item)
        )
        if is_overtaken:  # The rest of the reason must reach no other doubt, and no other field.
            self.criteria.clear()
            self.table.setFocus()
        if item is None or (open_doubts and item not in open_doubts and not self.criteria.toPlainText()):
            self.table.pick(lambda _item: True)
        if open_doubts:
            text = ngettext("The files raise {count} doubt", "The files raise {count} doubts", len(open_doubts))
            self.title.say(text.format(count=len(open_doubts)), "doubt")
        else:
            self.title.say(_("Checks of the day's files"), "info")
        self.chart.show_day(time_line(sheet.board))
        self._show_doubt()
        if is_overtaken:
            self.problem.say(_("The doubt that you were deciding has ended."))

    def take_focus(self) -> None:
        (self.criteria if self._actions.isVisible() else self.table).setFocus()

    def _show_doubt(self) -> None:
        sheet, item = self._session.sheet, self.table.item
        if sheet is None or item is None:
            return
        said, cleared = [], sheet.board.cleared_by(item) if isinstance(item, Doubt) else None
        if isinstance(item, Doubt):
            touched = len(item.symbols)
            text = ngettext("This doubt touches {count} contract.", "This doubt touches {count} contracts.", touched)
            said.append(text.format(count=count(touched)))
            self.remedy_button.setText(f"{remedy_of(item)} (F7)")
            self.remedy_button.setVisible(bool(remedy_of(item)))
        if cleared:
            text = _("Acknowledged by {official}: {criteria}")
            said.append(text.format(official=cleared.official, criteria=cleared.criteria[:_LONGEST_CRITERIA_SHOWN]))
        self.said.say(" ".join(said))
        self._actions.setVisible(isinstance(item, Doubt) and not cleared)
        self.problem.say()

    def _remedy(self) -> None:
        if isinstance(doubt := self.table.item, Doubt) and is_a_question(doubt):
            self._session.question_wanted.emit(doubt)
        else:
            self._save(remedy)

    def _acknowledge(self) -> None:
        self._save(lambda sheet, doubt, reason: acknowledge_together(sheet, {}, [doubt], reason))

    def _save(self, act: Callable[[Sheet, Doubt, str], list[Entry]]) -> None:
        sheet, doubt, reason = self._session.sheet, self.table.item, self.criteria.toPlainText()
        if sheet and isinstance(doubt, Doubt):
            with self._session.saving(self.problem.say):
                entries = self._session.wait_for(_("Settling"), lambda _progress: act(sheet, doubt, reason))
                self.criteria.clear()
                self._session.announce_saved(entries)
