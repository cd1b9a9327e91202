"""Keeps the list of what is outstanding up to date, in the background."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from mxconsole.errors import InputError, RecordBusyError
from mxconsole.language import _
from mxconsole.ui.session import Session
from mxconsole.ui.work import Job

if TYPE_CHECKING:
    from mxconsole.desk.today.agenda import Agenda

# The audit of a heavy day takes a second, so it lets the screens paint first, and keeps out of the way of a feed.
_AFTER_A_CHANGE_MILLISECONDS = 500
_WHILE_FOLLOWING_MILLISECONDS = 60_000


class AgendaWatch(QObject):
    updated = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._job = session, Job(self)
        self.agenda: Agenda | None = None
        # This says why there is no agenda, or why the record behind it cannot be trusted.
        self.problem = ""
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._look_unless_busy)
        session.ticked.connect(self._follow_the_clock)
        session.changed.connect(self._look_soon)
        session.alerts_found.connect(self._look_soon)
        session.closed.connect(self._soon.stop)

    def _follow_the_clock(self) -> None:
        """Update the agenda when a close, a deadline or the date passes, since none of these changes the record."""
        console, agenda = self._session.console, self.agenda
        if agenda and (console.today != agenda.today or agenda.changes_by(console.clock())):
            self._look_unless_busy()

    def _look_soon(self) -> None:
        if not self._soon.isActive():
            is_following = self._session.is_following
            self._soon.start(_WHILE_FOLLOWING_MILLISECONDS if is_following else _AFTER_A_CHANGE_MILLISECONDS)

    def _look_unless_busy(self) -> None:
        session = self._session
        # A busy feed is always being read, so waiting for its reading to end would take for ever.
        is_opening = not session.is_following and (session.loader.is_busy or session.is_looking_for_alerts)
        if session.is_waiting or is_opening or self._job.is_busy:
            self._soon.start(_AFTER_A_CHANGE_MILLISECONDS)
        else:
            self.look()

    def look(self) -> None:
        self._soon.stop()
        self._job.start(self._work(), lambda found: self._set_agenda(*found), self._failed)

    def look_and_wait(self) -> "Agenda":
        """Return the agenda as it is this moment, for a question that must not rest on a stale one."""
        self._job.forget()
        work = self._work()
        agenda, problem = self._session.wait_for(_("Today"), lambda _progress: work())
        self._set_agenda(agenda, problem)
        return agenda

    def _work(self) -> "Callable[[], tuple[Agenda, str]]":
        """Take what the worker needs from the session now, on the window's thread."""
        session = self._session
        console, sheet, alerts = session.console, session.sheet, session.current_alerts
        cases = list(session.cases.files.values())

        def work() -> "tuple[Agenda, str]":
            from mxconsole.desk.controls.losses import loss_text
            from mxconsole.desk.today.agenda import agenda_of
            from mxconsole.desk.today.handover import open_files_of

            agenda = agenda_of(console, open_files_of(sheet, alerts) if sheet else None, cases)
            return agenda, console.venue_notice or loss_text(console.record)

        return work

    def _set_agenda(self, agenda: "Agenda | None", problem: str) -> None:
        self.agenda, self.problem = agenda, problem
        self.updated.emit()

    def _failed(self, error: BaseException) -> None:
        if isinstance(error, RecordBusyError):
            self._look_soon()
        elif isinstance(error, InputError):
            self._set_agenda(None, str(error))
        else:
            raise error
