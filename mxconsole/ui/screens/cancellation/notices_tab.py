"""Shows the notices of a case: one for each party, and one for the market."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.desk.cancellation.notices import CaseNotices, NoticeState
from mxconsole.desk.entries.on_notices import MARKET, Notice, party_name
from mxconsole.desk.notices.directory import UNNAMED_SIDES
from mxconsole.language import _, ngettext
from mxconsole.ui.dialogs import confirm
from mxconsole.ui.fields import SavingChoice
from mxconsole.ui.notices.actions import NoticeActions
from mxconsole.ui.notices.directory_dialog import LANGUAGE_NAMES, FirmDialog, LetterheadDialog, save_change
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, Choice, Message, Verdict, button, column, row
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import moment, word

# The notices of a larger case are written in the background.
_MOST_TRADES_AT_ONCE = 100
_ICONS = {NoticeState.SENT: "passed", NoticeState.CHANGED: "review", NoticeState.UNSENT: "pending"}


class Notices(QWidget):
    """Writes each notice from the case as it was last saved, since nothing else may be sent."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._writer = session, Job(self)
        self._file: CaseFile | None = None
        self._notices: CaseNotices | None = None
        # The languages chosen for sides that name no firm, which the directory therefore cannot keep.
        self._side_languages: dict[str, str] = {}
        self.party = Choice(_("Notice"), shrinks=True)
        self.language = SavingChoice(_("Language"), LANGUAGE_NAMES.items())
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName(_("Notice"))
        self.state, self.problem = Verdict("strong"), Message()
        self._actions = actions = NoticeActions(self, session, self.problem.say)
        self._contact = button(_("Contact…"), self._edit_contact)
        buttons = column(
            button(_("Copy"), partial(self._on_shown, actions.copy), "F6"),
            button(_("Save…"), partial(self._on_shown, actions.save), "F8"),
            button(_("Mark as sent"), partial(self._on_shown, actions.mark_sent), "F9"),
            STRETCH,
            button(_("Save all… (Shift+F8)"), self._save_all, "Shift+F8"),
            button(_("Mark all… (Shift+F9)"), self._mark_all, "Shift+F9"),
        )
        top = row((self.party, 1), self.language, self._contact)
        self.setLayout(column(top, row(column((self.text, 1), self.state), buttons), self.problem))
        self.setFocusProxy(self.party)
        self.party.activated.connect(self._write)
        self.language.activated.connect(self._language_chosen)

    def show_case(self, file: CaseFile) -> None:
        self._file = file
        if self.isVisible():
            self._read()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._read()

    def _read(self) -> None:
        if self._file is None:
            return
        self.problem.say()
        with self._session.reporting(self.problem.say):
            self._notices, before = None, self._notices
            self._notices = notices = CaseNotices.of(self._session.console, self._file, self._side_languages)
            self.party.offer((party, _party_text(notices, party)) for party in (*notices.firms, MARKET))
            if before is None or before.about != notices.about:
                self.party.setCurrentIndex(0)
            self._write()

    def _write(self) -> None:
        if (notices := self._notices) is None:
            return
        party = self.party.key
        self.language.choose(notices.directory.language_of(party))
        self._contact.setEnabled(party not in UNNAMED_SIDES)
        if len(notices.case.trades) <= _MOST_TRADES_AT_ONCE:
            self._writer.forget()
            self._show(notices, notices.to(party))
        else:
            self.text.clear()  # one firm's text must never stand under another's name
            self.state.say("")
            self._writer.start(lambda: notices.to(party), partial(self._show, notices))

    def _show(self, notices: CaseNotices, notice: Notice) -> None:
        if notice.text != self.text.toPlainText():
            self.text.setPlainText(notice.text)
        state = notices.state(notice)
        said = [_state_text(notices, notice, state), notices.directory.letterhead.warning]
        self.state.say(" ".join(filter(None, said)), _ICONS.get(state, "info"))

    def _on_shown(self, act: Callable[[Callable[[], list[Notice]]], None]) -> None:
        if notices := self._notices:
            party = self.party.key
            act(lambda: [notices.to(party)])

    def _save_all(self) -> None:
        if notices := self._notices:
            self._actions.save(lambda: [*map(notices.to, notices.recipients)])

    def _mark_all(self) -> None:
        if (notices := self._notices) is None:
            return
        if not (left := [*filter(notices.is_unsent, notices.recipients)]):
            self._session.said.emit(_("Every notice of this case is marked as sent."))
            return
        question = ngettext("Mark {count} notice as sent?", "Mark {count} notices as sent?", len(left))
        detail = _("The console sends nothing. The record keeps each text, with your name and the time.")
        if confirm(self, question.format(count=len(left)), detail, _("Mark as sent")):
            self._actions.mark_sent(lambda: [*map(notices.to, left)])

    def _language_chosen(self) -> None:
        party, code = self.party.key, self.language.key
        if party in UNNAMED_SIDES:
            self._side_languages[party] = code
            self._read()
        else:
            with self._session.saving(self.problem.say):
                save_change(self._session, lambda directory: directory.with_language_of(party, code))
            self._write()

    def _edit_contact(self) -> None:
        if self.party.key == MARKET:
            LetterheadDialog(self, self._session).exec()
        elif self._notices:
            FirmDialog(self, self._session, self._notices.directory.firm(self.party.key)).exec()


def _party_text(notices: CaseNotices, party: str) -> str:
    firm, sent = notices.directory.firm(party), "" if notices.is_unsent(party) else word(NoticeState.SENT)
    return "  ·  ".join(filter(None, (party_name(party), sent, firm.telephone, firm.name)))


def _state_text(notices: CaseNotices, notice: Notice, state: NoticeState) -> str:
    if sending := notices.sent.get(notice.participant):
        if state is NoticeState.SENT:
            text = _("Sent by {official}, {time}.")
        else:
            text = _("Sent by {official}, {time}, with the other wording or address that entry {id} keeps.")
        entry = sending.entry
        return text.format(official=entry.official, time=moment(entry.recorded_at)[:16], id=entry.id)
    if state is NoticeState.NOT_NEEDED:
        return _("This notice need not be sent.")
    left = sum(map(notices.is_unsent, notices.recipients))
    text = ngettext(
        "This notice is not marked as sent. {count} notice is left to send.",
        "This notice is not marked as sent. {count} notices are left to send.",
        left,
    )
    return text.format(count=left)
