"""Reads the session's day in the background and, while it is followed, again whenever its files change."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from PySide6.QtCore import QObject, QTimer, Signal

from mxconsole.desk.console import Console
from mxconsole.errors import InputError, LoadCancelledError
from mxconsole.files.source.base import POLL_SECONDS, FileState, Watch, file_state
from mxconsole.language import _
from mxconsole.ui.garbage import Sweeper
from mxconsole.ui.topics import Topic
from mxconsole.ui.work import Job, RightOfWay

if TYPE_CHECKING:
    from mxconsole.desk.settlement.summary import OpenDay


class LoaderSession(Protocol):
    """Describes what the loader needs from the session for which it reads."""

    console: Console
    opened: "OpenDay | None"
    is_waiting: bool

    def adopt_reading(self, opened: "OpenDay", again: bool) -> None: ...

    def warn_once(self, message: str, topic: Topic) -> None: ...


class DayLoader(QObject):
    progressed = Signal(float)  # The value is the share that is done, or -1 when the reading is over.
    failed = Signal(object, object, object)
    following_changed = Signal(bool)

    def __init__(self, session: LoaderSession, way: RightOfWay, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._way, self._job, self._watch = session, way, Job(self), Watch()
        self.is_following = False
        self._path = Path()
        self._poller = QTimer(self, interval=int(POLL_SECONDS * 1000))
        self._poller.timeout.connect(self.read_on)
        self._sweeper = Sweeper(self)
        self.forget()

    def forget(self) -> None:
        self.cancel()
        self._files: FileState | None = None
        # This is a followed day that has no data yet, with the state of its files when it was last tried.
        self._awaited: tuple[Path, datetime.date | None, FileState] | None = None
        self._has_failed = False
        # These are the desk's answers about its files, as they were when the last reading began.
        self._answers: object = None

    @property
    def is_busy(self) -> bool:
        return self._job.is_busy

    @property
    def being_read(self) -> Path | None:
        return self._path if self.is_busy else None

    def open(self, path: Path, day: datetime.date | None = None, follows: bool | None = None) -> None:
        """Open a day. Unless `follows` says otherwise, it is followed if the last one was."""
        if follows is not None:
            self._set_following(follows)
        self._awaited = None
        self._start(path, day, None)
        self.progressed.emit(0)

    def read_again(self) -> None:
        """Read the open day again, with no progress bar and without losing the supervisor's place."""
        if (opened := self._session.opened) and not self.is_busy:
            self._start(opened.loaded.path, opened.sheet.day.date, opened)

    def _start(self, path: Path, day: datetime.date | None, earlier: "OpenDay | None") -> None:
        self.cancel()
        self._path = path
        session, console, files = self._session, self._session.console, file_state(path)
        self._answers = console.state_of_answers()
        watch = self._watch = Watch(None if earlier else self.progressed.emit, growing=self.is_following)

        def work() -> "OpenDay":
            from mxconsole.desk.opening import open_day

            with self._way.urgent:
                return open_day(console, path, day, watch, earlier)

        def failed(error: BaseException) -> None:
            self.progressed.emit(-1)
            if not isinstance(error, InputError | LoadCancelledError):
                raise error
            if earlier:
                self._files, self._has_failed = files, True
                text = _("The prices are those of the last good reading. {why}")
                session.warn_once(text.format(why=error), Topic.MISSING_READING)
            elif isinstance(error, InputError):
                self._wait_or_fail(path, day, files, error)

        def done(opened: "OpenDay") -> None:
            self._files, self._has_failed = files, False
            self.progressed.emit(-1)
            if session.opened:
                self._sweeper.sweep_soon()
            session.adopt_reading(opened, again=earlier is not None)

        self._job.start(work, done, failed)

    def _wait_or_fail(self, path: Path, day: datetime.date | None, files: FileState, error: InputError) -> None:
        from mxconsole.desk.settlement.awaiting_data import no_data_yet_text

        if self.is_following and (why := no_data_yet_text(error, files)):
            self.await_files(path, day, why, files)
        else:
            self.failed.emit(path, day, error)

    def await_files(self, path: Path, day: datetime.date | None, why: str, files: FileState = ()) -> None:
        """Follow a day that cannot be opened yet, and try again whenever its files change."""
        self._set_following(True)
        self._awaited = path, day, files
        text = _("{why} The day will open when its rows come. To stop waiting, stop following (Ctrl+L).")
        self._session.warn_once(text.format(why=why), Topic.MISSING_READING)

    def _set_following(self, is_following: bool) -> None:
        self.is_following = is_following
        self._poller.start() if is_following else self._poller.stop()
        self.following_changed.emit(is_following)

    def follow(self, is_following: bool) -> None:
        self._set_following(is_following)
        if self._awaited and self._awaited[2]:
            self.open(*self._awaited[:2])
        else:
            self._awaited = None
            self.read_again()

    def read_on(self, even_if_unchanged: bool = False) -> None:
        opened = self._session.opened
        if not self.is_following or self.is_busy or self._session.is_waiting:
            return
        is_answered = self._session.console.state_of_answers() != self._answers
        is_wanted = is_answered or (even_if_unchanged and not self._has_failed)
        if self._awaited and (is_answered or file_state(self._awaited[0]) != self._awaited[2]):
            self.open(*self._awaited[:2])
        elif opened and (is_wanted or file_state(opened.loaded.path) != self._files):
            self.read_again()

    def cancel(self) -> None:
        self._watch.cancelled = True
        self._job.forget()
        self.progressed.emit(-1)

    def close(self) -> None:
        self._poller.stop()
        self._sweeper.stop()
        self.cancel()
