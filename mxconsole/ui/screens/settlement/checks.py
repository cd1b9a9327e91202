"""The checks of the day's files: a line that always shows them, and the page on which a doubt is dealt with."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QWidget

from mxconsole.desk.settlement.doubts import is_a_question, remedy, remedy_of
from mxconsole.desk.settlement.publishing import acknowledge_together
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.time_line import time_line
from mxconsole.language import _, with_colon
from mxconsole.procedures.settlement.checks.model import Check, CheckOutcome, Doubt
from mxconsole.record.entries import Entry
from mxconsole.style import Space
from mxconsole.ui.charts.spans import SpanChart
from mxconsole.ui.icons import icon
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
    set_flag,
    text_label,
    tooltip,
    yielding,
)
from mxconsole.wording.sentences import label, sentence, word


def status_of(sheet: Sheet, check: Check) -> str:
    is_cleared = check.doubts and all(map(sheet.board.cleared_by, check.doubts))
    return "applied" if is_cleared else check.outcome


def _identity(item: Check | Doubt | None) -> str | None:
    """It outlasts the counts and times in a growing file's doubt."""
    return item.key if isinstance(item, Doubt) else item.code if item else None


class CheckLine(QWidget):
    wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        self._passed: list[str] = []
        self._opener, self.passed_together = button(_("Checks"), self.wanted.emit, "F4"), self._chip()
        self._row = row(self._opener, self.passed_together, STRETCH)
        self._row.setSpacing(Space.HAIR)
        self.setLayout(self._row)
        yielding(self, height=False)

    def _chip(self) -> QPushButton:
        made = button("", self.wanted.emit)
        made.setProperty("role", "check")
        made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        made.setMinimumWidth(24)
        return made

    def show_checks(self, sheet: Sheet) -> None:
        for check in sheet.checks.checks:
            if check.code not in self.buttons:
                self.buttons[check.code] = self._chip()
                self._row.insertWidget(len(self.buttons), self.buttons[check.code])
            status, shown = status_of(sheet, check), self.buttons[check.code]
            outcome = word("acknowledged" if status == "applied" else status)
            shown.setText(
                label(check.code) if status == CheckOutcome.PASSED else with_colon(label(check.code), outcome)
            )
            shown.setIcon(icon(status))
            shown.setToolTip(tooltip("\n".join([label(check.code), *map(sentence, check.notes)])))
            shown.setAccessibleName(shown.text())
            set_flag(shown, "doubt", status == CheckOutcome.DOUBT)
        self._passed = [check.code for check in sheet.checks.checks if check.outcome == CheckOutcome.PASSED]
        self.passed_together.setText(_("Checks passed: {count}").format(count=len(self._passed)))
        self.passed_together.setIcon(icon(CheckOutcome.PASSED))
        self.passed_together.setToolTip(tooltip(", ".join(map(label, self._passed))))
        self._fit()

    def _fit(self) -> None:
        """Where the names would be cut, the checks that passed are counted instead."""
        widths = (each.sizeHint().width() + self._row.spacing() for each in (self._opener, *self.buttons.values()))
        counted = self._passed if sum(widths) > self.width() else []
        self.passed_together.setVisible(bool(counted))
        for code, each in self.buttons.items():
            each.setVisible(code not in counted)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()


class ChecksPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.title, self.said, self.problem = Verdict("title"), text_label(wrap=True), Message()
        self.table = Table(
            _("Checks of the day's files"), ("check", "outcome", "why"), "outcome", "why", sortable=False
        )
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

    def show_checks(self, sheet: Sheet) -> None:
        rows, open_doubts = [], sheet.open_doubts
        for check in sheet.checks.checks:
            for doubt in check.doubts or [None]:
                is_cleared = doubt and sheet.board.cleared_by(doubt)
                cells = {
                    "check": check.code,
                    "outcome": "acknowledged" if is_cleared else check.outcome,
                    "why": sentence(doubt.why if doubt else check.why),
                }
                rows.append(cells | {"_item": doubt or check, "_status": "applied" if is_cleared else check.outcome})
        earlier = _identity(self.table.item)
        self.table.fill(
            sorted(rows, key=lambda cells: cells["_item"] not in open_doubts),
            keep=lambda item: _identity(item) == earlier,
        )
        item = self.table.item
        is_overtaken = bool(self.criteria.toPlainText()) and not (
            isinstance(item, Doubt) and not sheet.board.cleared_by(item)
        )
        if is_overtaken:  # the rest of the reason must reach no other doubt, and no other field
            self.criteria.clear()
            self.table.setFocus()
        if item is None or (open_doubts and item not in open_doubts and not self.criteria.toPlainText()):
            self.table.pick(lambda _item: True)
        if open_doubts:
            self.title.say(_("Doubts about the day's files: {count}").format(count=len(open_doubts)), "doubt")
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
        said, cleared = [sentence(item.why)], sheet.board.cleared_by(item) if isinstance(item, Doubt) else None
        if isinstance(item, Doubt):
            said.append(_("Contracts that it touches: {count}.").format(count=len(item.symbols)))
            self.remedy_button.setText(f"{remedy_of(item)} (F7)")
            self.remedy_button.setVisible(bool(remedy_of(item)))
        if cleared:
            said.append(
                _("Acknowledged by {official}: {criteria}").format(
                    official=cleared.official, criteria=cleared.criteria[:200]
                )
            )
        self.said.setText(" ".join(said))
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
