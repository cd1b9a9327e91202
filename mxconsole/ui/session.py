"""What the screens share: the console, the open day and the cases. It announces every change to them."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from mxconsole.desk.console import Console, remember, settings
from mxconsole.errors import InputError, LoadCancelledError, RecordBusyError
from mxconsole.files.sources import Watch, file_state
from mxconsole.language import _
from mxconsole.market.times import SECOND
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record
from mxconsole.ui.work import Job, wait_for
from mxconsole.wording.sentences import saved_text

if TYPE_CHECKING:
    from mxconsole.desk.cancellation.cases import CaseBook
    from mxconsole.desk.settlement.sheet import Sheet
    from mxconsole.desk.settlement.summary import OpenDay

T = TypeVar("T")

_RECENT_DAYS = 8
_LOCK_WAIT_SECONDS = 2
# While files do not grow, orders still age and a feed may have stalled.
_RECHECK = 10 * SECOND


class Session(QObject):
    changed = Signal()
    ticked = Signal()
    day_wanted = Signal(str)
    day_opened = Signal()
    day_read_again = Signal(object)  # with the reading before
    load_failed = Signal(object, object, object)
    load_progress = Signal(float)
    said = Signal(str)
    warned = Signal(str)
    official_needed = Signal()
    go_to = Signal(str, object)

    def __init__(self, console: Console, parent: QWidget) -> None:
        super().__init__(parent)
        self._window, self._loader, self._watch = parent, Job(self), Watch()
        self.is_following = False
        self._is_waiting = False
        self.use(console)
        self._timer = QTimer(self, interval=1000)
        self._timer.timeout.connect(self.tick)
        self._timer.start()

    def use(self, console: Console) -> None:
        """Start afresh on a record: the real one or the practice one."""
        self.cancel_load()
        console.record.wait_seconds = _LOCK_WAIT_SECONDS
        self.console = console
        vars(self).pop("cases", None)
        self.opened: OpenDay | None = None
        self._head: object = None
        self._files: object = None
        self._stale: object = None
        self._last_warning = self._last_notice = ""

    @cached_property
    def cases(self) -> "CaseBook":
        from mxconsole.desk.cancellation.cases import CaseBook

        return CaseBook(self.console)

    @property
    def sheet(self) -> "Sheet | None":
        return self.opened.sheet if self.opened else None

    @property
    def date(self) -> datetime.date:
        return self.opened.sheet.day.date if self.opened else self.console.today

    @property
    def is_loading(self) -> bool:
        return self._loader.is_busy

    def setting(self, name: str, default: Any) -> Any:
        try:
            value = settings().get(name, default)
        except InputError:
            return default
        return value if isinstance(value, type(default)) else default

    def remember(self, **changes: Any) -> None:
        try:
            remember(**changes)
        except InputError as error:
            self._warn_once(str(error))

    def open(self, path: Path, day: datetime.date | None = None, again: bool = False) -> None:
        """`again` reloads a day that is being followed: quietly, and without losing the supervisor's place."""
        self.cancel_load()
        console, files = self.console, file_state(path)
        watch = self._watch = Watch(None if again else self.load_progress.emit, growing=self.is_following)

        def work() -> "OpenDay":
            from mxconsole.desk.opening import open_day

            return open_day(console, path, day, watch)

        def failed(error: BaseException) -> None:
            self.load_progress.emit(-1)
            if not isinstance(error, InputError | LoadCancelledError):
                raise error
            if again:
                self._files = files
                self._warn_once(_("The prices are those of the last good reading. {why}").format(why=error))
            elif isinstance(error, InputError):
                self.load_failed.emit(path, day, error)

        def done(opened: "OpenDay") -> None:
            earlier, self.opened, self._files, self._head = self.opened, opened, files, None
            console.keep_time_for(self.date)
            self.load_progress.emit(-1)
            if not again:
                recent = [str(path.resolve()), *self.setting("recent", [])]
                if not console.is_practice:
                    self.remember(recent=list(dict.fromkeys(recent))[:_RECENT_DAYS])
            self.catch_up(announce=True)
            if again:
                self.day_read_again.emit(earlier)
            else:
                self.day_opened.emit()

        self._loader.start(work, done, failed)
        if not again:
            self.load_progress.emit(0)

    def cancel_load(self) -> None:
        self._watch.cancelled = True
        self._loader.forget()
        self.load_progress.emit(-1)

    def rules_changed(self) -> None:
        """Settle the open day again, without reading its files."""
        if (opened := self.opened) is not None:
            from mxconsole.desk.settlement.summary import settle_loaded

            self.opened = self.wait_for(
                _("Settling"), lambda _progress: settle_loaded(self.console, opened.loaded, opened.sheet.pricer.now)
            )
        self.changed.emit()

    def tick(self) -> None:
        self.ticked.emit()
        if self._is_waiting:
            return
        self.catch_up()
        if self.is_following and (opened := self.opened) and not self.is_loading:
            if file_state(opened.loaded.path) != self._files:
                self.open(opened.loaded.path, self.date, again=True)
            elif opened.sheet.is_before_a_close and self.console.clock() - opened.sheet.pricer.now > _RECHECK:
                from mxconsole.desk.settlement.summary import settle_loaded

                now = self.console.clock()
                self._loader.start(lambda: settle_loaded(self.console, opened.loaded, now), self._settled_again)

    def _settled_again(self, opened: "OpenDay") -> None:
        self.opened, self._head = opened, None
        self.catch_up(announce=True)

    def catch_up(self, announce: bool = False) -> None:
        """Take in what anyone has written to the record. It never waits for a lock: the next tick tries again."""
        try:
            head = Record(self.console.record.path, wait_seconds=0).head()
            if head != self._head:
                self.cases.refresh()
                if self.opened:
                    self.opened.sheet.refresh()
                self._head, announce = head, True
        except InputError as error:
            if not isinstance(error, RecordBusyError):
                self._warn_once(str(error))
        if announce:
            self.changed.emit()
        if (
            self.opened
            and self.opened.sheet.needs_reading_again
            and not self.is_loading
            and self._stale is not self.opened
        ):
            self._stale = self.opened
            self.open(self.opened.loaded.path, self.date, again=True)

    def announce_saved(self, entries: Sequence[Entry]) -> None:
        self.said.emit(saved_text([entry.id for entry in entries]))

    def _warn_once(self, message: str) -> None:
        if message != self._last_warning:
            self._last_warning = message
            self.warned.emit(message)

    @contextmanager
    def saving(self, on_problem: Callable[[InputError], object]) -> Iterator[None]:
        """Around a write. A failure goes to `on_problem` and skips the rest of the block, which clears the form."""
        try:
            yield
        except InputError as error:
            self.catch_up()
            on_problem(error)
            if error.problems[0].field == "official":
                self.official_needed.emit()
        else:
            self.catch_up(announce=True)

    @contextmanager
    def reporting(self, on_problem: Callable[[InputError], object]) -> Iterator[None]:
        """Around work that writes nothing to the record."""
        try:
            with suppress(LoadCancelledError):
                yield
        except InputError as error:
            on_problem(error)

    def write_file(self, path: Path, write: Callable[[], object], on_problem: Callable[[InputError], object]) -> None:
        with self.reporting(on_problem):
            self.wait_for(_("Writing"), lambda _progress: write())
            self.said.emit(_("Written: {file}").format(file=path))

    def note_once(self, notice: str) -> None:
        """Once for good, and not at every start."""
        if notice and notice != self._last_notice and notice != self.setting("notice_shown", ""):
            self._last_notice = notice
            self.remember(notice_shown=notice)
            self.warned.emit(notice)

    def wait_for(self, title: str, work: Callable[[Callable[[float], None]], T], cancellable: bool = False) -> T:
        self._is_waiting = True
        try:
            return wait_for(self._window, title, work, cancellable)
        finally:
            self._is_waiting = False

    def close(self) -> None:
        self._timer.stop()
        self.cancel_load()
        for job in self._window.findChildren(Job):
            job.finish()
