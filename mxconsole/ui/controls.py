"""Shows the dialogs for signing in, for the desk's controls and officials, and for the queue of approvals."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from mxconsole.desk.console import Console
from mxconsole.desk.controls import approving, custody, officials, policy
from mxconsole.desk.controls.queue import ANSWERS
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.ui.dialogs import Dialog
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import STRETCH, Message, button, line_edit, row, text_label
from mxconsole.wording.sentences import number


def _secret(name: str) -> QLineEdit:
    field = line_edit(name)
    field.setEchoMode(QLineEdit.EchoMode.Password)
    return field


class SignInDialog(Dialog):
    def __init__(self, parent: QWidget, console: Console) -> None:
        self._console, self.passphrase = console, _secret(_("Passphrase"))
        name = text_label(console.official_name, "strong")
        super().__init__(parent, _("Sign in"), name, self.passphrase, verb=_("Sign in"))
        self.setMinimumWidth(420)
        self.passphrase.setFocus()

    def apply(self) -> None:
        self._console.sign_in(self.passphrase.text())


class EnrolDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._console, self.said = session.console, ""
        self.passphrase, self.again = _secret(_("Passphrase")), _secret(_("Passphrase again"))
        warning = _("Once an official has enrolled, this record takes only signed entries. That cannot be undone.")
        parts = text_label(session.console.official_name, "strong"), text_label(warning, wrap=True)
        super().__init__(parent, _("Enrol"), *parts, self.passphrase, self.again, verb=_("Enrol"))
        self.setMinimumWidth(460)
        self.passphrase.setFocus()

    def apply(self) -> None:
        if self.passphrase.text() != self.again.text():
            raise InputError(_("The two passphrases differ."))
        self.said = officials.enrolment_text(self._console, officials.enrol(self._console, self.passphrase.text()))


class ControlsDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session, console = session, session.console
        self.state, self.said = text_label(role="strong", wrap=True), Message("muted")
        self.switch = button("", partial(self._save_and_refresh, self._switch))
        self.table = Table(_("Officials"), officials.COLUMNS, stretch="official")
        self.reason = line_edit(_("Criteria"), _("Note or criteria for the record"))
        actions = row(
            button(_("Enrol, or replace my key…"), self._enrol),
            button(_("Approve the request"), partial(self._save_and_refresh, self._approve)),
            button(_("Ask to remove"), partial(self._save_and_refresh, self._remove)),
            STRETCH,
            button(
                _("Log an incident"),
                partial(self._save_and_refresh, lambda: custody.log_incident(console, self.reason.text())),
            ),
        )
        about = text_label(_("Officials who sign the record"), "strong")
        parts = row((self.state, 1), self.switch), about, (self.table, 1), self.reason, actions, self.said
        super().__init__(parent, _("The desk's controls"), *parts)
        self.resize(820, 440)
        self._save_and_refresh(lambda: None)

    def _save_and_refresh(self, act: Callable[[], object]) -> None:
        console = self._session.console
        self.problem.say()
        with self._session.saving(self.problem.say):
            act()
            self.reason.clear()
        with self._session.reporting(self.problem.say):
            self.state.setText(policy.approval_text(console))
            self.switch.setText(
                _("Switch it off") if policy.requires_approval(console, console.today) else _("Switch it on")
            )
            self.table.fill([cells | {"_item": cells} for cells in officials.official_rows(console)])

    def _switch(self) -> None:
        console = self._session.console
        policy.set_approval(console, not policy.requires_approval(console, console.today), self.reason.text())

    def _enrol(self) -> None:
        dialog = EnrolDialog(self, self._session)
        if dialog.exec():
            self._save_and_refresh(lambda: self.said.say(dialog.said))

    def _approve(self) -> None:
        if not (self.table.item and self.table.item.get("entry")):
            raise InputError(_("Select a request."))
        console, request_id = self._session.console, self.table.item["entry"]
        officials.approve_request(console, request_id, self.reason.text())
        self.said.say(officials.still_waiting_text(console, request_id))

    def _remove(self) -> None:
        if self.table.item is None:
            raise InputError(_("Select an official."))
        officials.ask_removal(self._session.console, self.table.item["official"], self.reason.text())


class QueueDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, sheet: Sheet) -> None:
        self._session, self._sheet, self._seen = session, sheet, sheet.log.last_id
        self.table = Table(
            _("To approve"), ("id", "official", "decision", "criteria"), stretch="criteria", sortable=False
        )
        self.moves = Table(_("Prices moved"), ("symbol", "before", "after"))
        self.note = line_edit(_("Criteria"), _("A note, if you wish. Enter saves."))
        self.criteria = text_label(wrap=True)
        parts = (self.table, 1), self.criteria, (self.moves, 2), self.note
        super().__init__(parent, _("To approve"), *parts, verb=_("Approve"))
        self.resize(860, 520)
        self.table.picked.connect(self._show_moves)
        self.table.entered.connect(self.note.setFocus)
        self.table.fill([approving.waiting_row(sheet.board, each) | {"_item": each} for each in sheet.queue.waiting()])
        self.table.pick(lambda _waiting: True)

    def _show_moves(self) -> None:
        waiting, moves = self.table.item, self.table.item.moves
        # The answers are too long for a cell, and must be read before they are approved.
        self.criteria.setText(approving.waiting_row(self._sheet.board, waiting)["criteria"])
        self.criteria.setVisible(waiting.subject == ANSWERS)
        self.moves.fill([{"symbol": symbol, "before": number(old), "after": number(new)} for symbol, old, new in moves])

    def apply(self) -> None:
        if self.table.item is None:
            raise InputError(_("Nothing awaits approval."))
        failures: list[InputError] = []
        with self._session.saving(failures.append):
            entries = approving.approve(self._sheet, (), self.note.text(), self._seen, [self.table.item.key])
            self._session.announce_saved(entries)
            if waits := approving.still_waiting_text(self._sheet.board):
                self._session.said.emit(waits)
        if failures:
            raise failures[0]
