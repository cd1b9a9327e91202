"""Runs slow work off the GUI thread.

A worker touches no widget, and reports only by its result or by a signal. In a Job it may read the open day and its
sheet, but not change them. Work that saves or refreshes goes through `wait_for`, during which the window takes no
input.
"""

import threading
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from mxconsole import tuning
from mxconsole.errors import LoadCancelledError
from mxconsole.language import _
from mxconsole.wording.sentences import count

T = TypeVar("T")

_QUIET_MILLISECONDS = 300
_TURN_SECONDS = 0.1
# Qt calls Python for each cell that it paints, and beside a busy worker it waits its turn each time.
PAINT_SECONDS = 0.15
_LIBRARIES = ("numpy", "mxconsole.ui.screens.settlement.board", "mxconsole.desk.settlement.summary")
_importing, _loaded = threading.Lock(), threading.Event()


def load_libraries() -> None:
    """Import Polars and the charts, which takes a second. The lock keeps another thread from importing them too."""
    with _importing:
        if not _loaded.is_set():
            for name in _LIBRARIES:
                import_module(name)
            count(1000)  # This loads Babel's number formats, which the board's first cell would otherwise wait for.
            tuning.stop_tracking_what_exists()
            _loaded.set()


class RightOfWay:
    """Makes a background worker pause for an urgent one, since two that need Python slow each other severalfold."""

    def __init__(self) -> None:
        self.urgent, self._turn_ends = threading.Lock(), 0.0

    def give(self) -> None:
        """Wait while `urgent` is held, and while its result is painted.

        A short turn follows, so that a busy feed cannot stop the caller for good.
        """
        if self.urgent.locked() and time.monotonic() > self._turn_ends:
            with self.urgent:
                pass
            time.sleep(PAINT_SECONDS)
            self._turn_ends = time.monotonic() + _TURN_SECONDS


class Job(QObject):
    """Runs one function at a time. A newer one takes the place of one that waits, and only the newest is answered."""

    _finished = Signal(object, object)

    def __init__(self, parent: QObject, head_start: float = 0) -> None:
        """Make a job whose work waits `head_start` seconds, so that the window can paint before the work slows it."""
        super().__init__(parent)
        self._head_start = head_start
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._wanted: (
            tuple[Callable[[], Any], Callable[[Any], object], Callable[[BaseException], object] | None] | None
        ) = None
        self._thread: threading.Thread | None = None

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def start(
        self,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[BaseException], object] | None = None,
    ) -> None:
        self._wanted = work, done, failed
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
            self._thread.start()

    def ends_within(self, seconds: float) -> bool:
        """Wait up to `seconds` for the running function, and tell whether it has ended.

        If it has, its result is handed to its callback now, so that a quick answer shows with no flicker.
        """
        if self._thread:
            self._thread.join(seconds)
            QCoreApplication.sendPostedEvents(self, QEvent.Type.MetaCall)
        return not self.is_busy

    def forget(self) -> None:
        self._wanted = None

    def finish(self) -> None:
        self.forget()
        if self._thread:
            self._thread.join()

    def _run(self, work: Callable[[], Any]) -> None:
        try:
            time.sleep(self._head_start)
            load_libraries()
            outcome = work()
        except BaseException as error:  # A Polars panic is not an Exception.
            outcome = error
        self._finished.emit(work, [outcome])

    def _deliver(self, work: object, outcome: list[Any]) -> None:
        if self._thread:  # It may still be inside `emit`, and this job must outlive that.
            self._thread.join()
        self._thread, wanted, self._wanted = None, self._wanted, None
        if wanted is None:
            return
        if wanted[0] is not work:
            self.start(*wanted)
        elif not isinstance(outcome[0], BaseException):
            wanted[1](outcome[0])
        elif wanted[2]:
            wanted[2](outcome[0])
        else:
            raise outcome[0]


def wait_for(parent: QWidget, title: str, work: Callable[[Callable[[float], None]], T], cancellable: bool = False) -> T:
    """Run work that the user waits for, while the window keeps painting. Its errors are raised here."""
    share, is_cancelled, outcome = 0.0, False, []

    def on_progress(done: float) -> None:
        nonlocal share
        share = done
        if is_cancelled:
            raise LoadCancelledError

    def finished(result: Any) -> None:
        outcome.append(result)
        loop.quit()

    def watch() -> None:
        nonlocal is_cancelled
        is_cancelled = cancellable and dialog.wasCanceled()
        dialog.setMaximum(100 if share else 0)
        dialog.setValue(min(int(share * 100), 99))

    loop = QEventLoop()
    Job(loop).start(lambda: work(on_progress), finished, finished)
    timer = QTimer(loop, interval=_QUIET_MILLISECONDS)
    timer.timeout.connect(loop.quit)
    timer.start()
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if not outcome:
        dialog = QProgressDialog(title, _("Cancel"), 0, 0, parent)
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        if not cancellable:
            dialog.setCancelButton(None)
        dialog.show()
        while not outcome:
            loop.exec(
                QEventLoop.ProcessEventsFlag.AllEvents
                if dialog.isVisible()
                else QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents
            )
            watch()
        dialog.hide()
        dialog.deleteLater()
    timer.stop()
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    result: T = outcome[0]
    return result
