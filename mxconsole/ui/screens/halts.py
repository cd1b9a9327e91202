"""The halts screen: the record's halts, the form that declares or updates one, and its notice to the market."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QPlainTextEdit

from mxconsole.desk.entries.on_halts import HALT_KINDS
from mxconsole.desk.entries.on_notices import Notice
from mxconsole.desk.halts import declaring
from mxconsole.desk.halts.announcement import halt_notice, unannounced
from mxconsole.desk.halts.files import HaltFile, HaltState
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.venue import venue
from mxconsole.record.entries import Entry
from mxconsole.style import Space
from mxconsole.ui.dialogs import confirm, file_to_save
from mxconsole.ui.fields import Fields
from mxconsole.ui.notices.actions import NoticeActions
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import STRETCH, Message, Verdict, button, column, line_edit, row, text_label, yielding

_COLUMNS = ("state", "halt", "products", "start", "pre_opening", "resumption", "cause")
_ICONS = {
    HaltState.ANNOUNCED: "review",
    HaltState.HALTED: "failed",
    HaltState.PRE_OPENING: "review",
    HaltState.RESUMED: "ok",
    HaltState.WITHDRAWN: "info",
}


class HaltsScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        # The halt that the form shows, as it was when the form was filled. It is None for a new one.
        self.file: HaltFile | None = None
        self._states: list[HaltState] = []
        self.table = yielding(Table(_("Halts"), _COLUMNS, "state", "cause", sortable=False))
        self.title, self.advice = text_label(role="strong"), text_label(role="muted", wrap=True)
        self.fields, self.problem = Fields(declaring.HALT_FIELDS), Message()
        self.reason = line_edit(_("Criteria"), _("Why it is corrected or withdrawn"))
        self.notice = yielding(QPlainTextEdit(readOnly=True, tabChangesFocus=True))
        self.notice.setAccessibleName(_("Notice to the market"))
        self.notice.setPlaceholderText(_("The notice to the market appears once the halt is saved."))
        self.sent = Verdict("strong")
        actions = NoticeActions(self, session, self._show_problem)
        self._notice_buttons = [
            button(_("Copy"), lambda: actions.copy(self._notices), "F6"),
            button(_("Save…"), lambda: actions.save(self._notices), "F8"),
            button(_("Mark as sent"), lambda: actions.mark_sent(self._notices), "F9"),
        ]
        self.save_button = button(_("Save (Enter)"), self._save, primary=True)
        self.withdraw_button = button(_("Withdraw…"), self._withdraw)
        self.trades_button = button(_("Review its trades"), self._review_trades, "F4")
        self._lay_out()
        offer_reasons(self.reason, session, HALT_KINDS)
        self.table.picked.connect(lambda: self._show(self._file_numbered(self.table.item)))
        self.table.entered.connect(self._focus_form)
        self.fields.entered.connect(self._save)
        self.reason.returnPressed.connect(self._save)
        session.ticked.connect(self._follow_the_clock)
        self._show(None)
        self._show(next((file for file in reversed(session.halts) if file.awaits_resumption), None))

    def _lay_out(self) -> None:
        new = button(_("New halt") + " (Ctrl+N)", self._start_new, "Ctrl+N")
        report = button(_("Incident report") + " (Ctrl+P)", self._print, "Ctrl+P")
        buttons = row(self.trades_button, STRETCH, self.withdraw_button, self.save_button)
        form = column(self.title, self.fields, self.reason, self.advice, self.problem, buttons, STRETCH)
        notice = column(self.sent, (self.notice, 1), row(STRETCH, *self._notice_buttons))
        body = row((form, 1), (notice, 1))
        body.setSpacing(Space.WIDE)
        header = row(text_label(_("Halts"), "strong"), STRETCH, new, report)
        self.setLayout(column((body, 3), header, (self.table, 1)))

    def _file_numbered(self, halt_id: int | None) -> HaltFile | None:
        return next((file for file in self.session.halts if file.id == halt_id), None)

    def refresh(self) -> None:
        """A colleague's change replaces the form only if nothing was typed. Otherwise the save is refused as stale."""
        self.fields.show_examples(self.session.console, self.session.date)
        if self.file and (latest := self._file_numbered(self.file.id)) != self.file and not self._is_edited():
            self._show(latest)
        self._fill_table()
        self._show_notice()

    def _is_edited(self) -> bool:
        return self.file is not None and self.fields.texts() != declaring.texts_of(self.file)

    def reveal(self, what: Any) -> None:
        self._show(self._file_numbered(what))
        self._fill_table()
        self._focus_form()

    def _fill_table(self) -> None:
        now, files = self.session.console.clock(), self.session.halts
        self._states = [file.state(now) for file in files]
        rows = [file.as_row(now) | {"_item": file.id, "_status": _ICONS[file.state(now)]} for file in reversed(files)]
        self.table.fill(rows, keep=lambda halt_id: self.file is not None and halt_id == self.file.id)

    def _follow_the_clock(self) -> None:
        now = self.session.console.clock()
        if self.isVisible() and self._states != [file.state(now) for file in self.session.halts]:
            self._fill_table()

    def _show(self, file: HaltFile | None) -> None:
        self.file, can_change = file, file is not None and not file.is_withdrawn
        self.title.setText(_("Halt {id}").format(id=file.id) if file else _("New halt"))
        self.fields.set_texts(declaring.texts_of(file) if file else dict.fromkeys(self.fields.inputs, ""))
        self.reason.clear()
        self.reason.setVisible(can_change)
        self.withdraw_button.setVisible(can_change)
        self.problem.say(self.fields.mark())
        # The next thing to type is the first that the halt lacks.
        next_field = "roots" if file is None else "resumption" if file.halt.pre_opening else "pre_opening"
        self.setFocusProxy(self.fields.inputs[next_field])
        self._show_notice()

    def _show_notice(self) -> None:
        file, record = self.file, self.session.console.record
        advice = _("A time without a date is taken as on {day}, in {city}.")
        self.advice.setText(advice.format(day=file.day if file else self.session.date, city=venue().city))
        for each in self._notice_buttons:
            each.setEnabled(file is not None)
        self.trades_button.setEnabled(bool(file and not file.is_withdrawn and file.day == self.session.date))
        self.notice.clear()
        self.sent.say(_("Notice to the market"))
        if file:
            with self.session.reporting(self._show_problem):
                self.notice.setPlainText(halt_notice(self.session.console, file).text)
                if unannounced(record, [file]):
                    self.sent.say(_("The notice to the market is not marked as sent"), "review")
                else:
                    self.sent.say(_("No notice is owed to the market"), "ok")

    def _notices(self) -> list[Notice]:
        return [halt_notice(self.session.console, self.file)] if self.file else []

    def _focus_form(self) -> None:
        self.setFocus()

    def _start_new(self) -> None:
        self.reveal(None)

    def _show_problem(self, error: InputError) -> None:
        self.problem.say(self.fields.mark(error.problems))
        if error.problems[0].field == "criteria":
            self.reason.setFocus()

    def _save(self) -> None:
        session, file = self.session, self.file
        known = [*(session.board.all_roots if session.board else ()), *(file.halt.roots if file else ())]

        def save() -> list[Entry]:
            halt = declaring.typed_halt(session.console, self.fields.texts(), file.day if file else session.date, known)
            if file is None:
                return declaring.declare(session.console, halt)
            return declaring.update(session.console, file, halt, self.reason.text())

        self._write(save)

    def _review_trades(self) -> None:
        if self.file:
            self.session.go_to.emit("cases", self.file.halt)

    def _withdraw(self) -> None:
        if file := self.file:
            question = _("Withdraw halt {id}?").format(id=file.id)
            if confirm(self, question, _("It will count as never having happened."), _("Withdraw")):
                self._write(lambda: declaring.withdraw(self.session.console, file, self.reason.text()))

    def _write(self, write: Callable[[], list[Entry]]) -> None:
        entries: list[Entry] | None = None
        with self.session.saving(self._show_failure):
            entries = write()
            self.session.announce_saved(entries)
        if entries:
            self.reveal(entries[-1].refers_to or entries[-1].id)

    def _show_failure(self, error: InputError) -> None:
        if self.file and (latest := self._file_numbered(self.file.id)) != self.file:
            self._show(latest)
        self._show_problem(error)

    def _print(self) -> None:
        from mxconsole.desk.halts.report import print_incident  # the PDF library is slow to load

        console, day = self.session.console, self.file.day if self.file else self.session.date
        if path := file_to_save(self, f"incident-{day}.pdf", ".pdf"):
            self.session.write_file(path, lambda: print_incident(console, day, path), self._show_problem)
