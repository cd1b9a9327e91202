"""The quiet line above the board, which tells how the checks went and which rules the desk has yet to confirm."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from mxconsole.desk.rulebooks.standings import roots_with_unconfirmed_close, unconfirmed_close_text
from mxconsole.desk.settlement.headlines import check_status, checks_text, rules_to_confirm_text
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import with_colon
from mxconsole.ui.icons import icon
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, button, row, set_flag, tooltip, yielding
from mxconsole.wording.sentences import label, word


class StatusLine(QWidget):
    checks_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._root_to_confirm = ""
        self.checks = _quiet_button(self.checks_wanted.emit, "F4")
        self.rules = _quiet_button(lambda: session.go_to.emit("rulebook", self._root_to_confirm), "F12")
        self.setLayout(row(self.checks, self.rules, STRETCH))
        yielding(self, height=False)

    def refresh(self, sheet: Sheet) -> None:
        self._show_checks(sheet)
        self._show_rules(sheet)

    def _show_checks(self, sheet: Sheet) -> None:
        statuses = {check.code: check_status(sheet.board, check) for check in sheet.checks.checks}
        self.checks.setText(f"{checks_text(list(statuses.values()))} (F4)")
        self.checks.setIcon(icon(next((s for s in ("doubt", "passed") if s in statuses.values()), "not_run")))
        outcomes = [with_colon(label(code), word(status)) for code, status in statuses.items()]
        self.checks.setToolTip(tooltip("\n".join(outcomes)))
        set_flag(self.checks, "doubt", "doubt" in statuses.values())

    def _show_rules(self, sheet: Sheet) -> None:
        unconfirmed = roots_with_unconfirmed_close(sheet.board)
        borrowing = [root for root in sheet.priced if sheet.board.provenance(root).is_borrowed]
        self._root_to_confirm = next(iter([*unconfirmed, *borrowing]), "")
        self.rules.setVisible(bool(self._root_to_confirm))
        self.rules.setText(f"{rules_to_confirm_text(unconfirmed, borrowing)} (F12)")
        self.rules.setIcon(icon("info"))
        self.rules.setToolTip(tooltip(unconfirmed_close_text(sheet.board)))


def _quiet_button(on_click: Callable[[], object], key: str) -> QPushButton:
    made = button("", on_click, key)
    made.setProperty("role", "check")
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    return made
