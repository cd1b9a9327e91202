"""Holds what the screens share, which is the console, the open day and the cases, and announces every change."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from mxconsole.desk.console import Console, remember, settings
from mxconsole.desk.controls.overwriting import refuse_to_overwrite_evidence
from mxconsole.desk.setup.current import ConflictError, Setup
from mxconsole.errors import InputError, LoadCancelledError, RecordBusyError
from mxconsole.language import _
from mxconsole.market.events import Trade
from mxconsole.market.times import trading_date_of
from mxconsole.record.entries import Entry
from mxconsole.record.store import Record
from mxconsole.ui.day_loader import DayLoader
from mxconsole.ui.topics import Topic
from mxconsole.ui.work import PAINT_SECONDS, Job, RightOfWay, wait_for
from mxconsole.wording.sentences import saved_text

if TYPE_CHECKING:
    from mxconsole.desk.cancellation.cases import CaseBook
    from mxconsole.desk.halts.files import HaltFile
    from mxconsole.desk.settlement.board import Board
    from mxconsole.desk.settlement.sheet import Sheet
    from mxconsole.desk.settlement.summary import OpenDay
    from mxconsole.desk.surveillance.alerting import DayAlerts
    from mxconsole.procedures.cancellation.model import Case, Ground
    from mxconsole.procedures.forms.positions import Position

T = TypeVar("T")

_RECENT_DAYS = 8
_LOCK_WAIT_SECONDS = 2


def _needs_reading_again(sheet: "Sheet") -> bool:
    with suppress(InputError):  # `catch_up` has said why the answers cannot be read.
        if sheet.has_outdated_answers:
            return True
    return sheet.needs_reading_again


class Session(QObject):
    changed = Signal()
    ticked = Signal()
    day_wanted = Signal(str)
    question_wanted = Signal(object)  # It carries the doubt that an answer about a file would end.
    day_opened = Signal()
    day_read_again = Signal(object)  # It carries the previous reading.
    said = Signal(str)
    warned = Signal(str)  # It carries the reason why an action failed.
    noticed = Signal(str, Topic)
    resolved = Signal(Topic)
    official_needed = Signal()
    sign_in_needed = Signal()
    go_to = Signal(str, object)
    closed = Signal()
    alerts_found = Signal(object)  # It carries the alerts that are new.

    def __init__(self, console: Console, parent: QWidget) -> None:
        super().__init__(parent)
        self._window, self._alerter, self._way = parent, Job(self, head_start=PAINT_SECONDS), RightOfWay()
        self.loader = DayLoader(self, self._way, parent=self)
        self.changes = 0
        self.changed.connect(self._count_change)
        self.changed.connect(self.look_for_alerts)
        self.is_waiting = False
        self.use(console)
        self._timer = QTimer(self, interval=1000)
        self._timer.timeout.connect(self.tick)
        self._timer.start()

    def _count_change(self) -> None:
        self.changes += 1

    def use(self, console: Console) -> None:
        """Start afresh on a record: the real one or the practice one."""
        self.loader.forget()
        self._alerter.forget()
        console.record.wait_seconds = _LOCK_WAIT_SECONDS
        console.enter_venue()
        self.console = console
        vars(self).pop("cases", None)
        self.halts: Sequence[HaltFile] = ()
        self.opened: OpenDay | None = None
        # This is true if the day that was last opened has the same date as the one that was open before it.
        self.is_reopened = False
        self.alerts: DayAlerts | None = None
        self.positions: tuple[Position, ...] = ()
        self._alerts_of: object = None
        self._head: object = None
        self._stale: object = None
        self._setup: Setup | None = None
        self._last_warnings: dict[Topic, str] = {}

    @cached_property
    def cases(self) -> "CaseBook":
        from mxconsole.desk.cancellation.cases import CaseBook

        return CaseBook(self.console)

    @property
    def sheet(self) -> "Sheet | None":
        return self.opened.sheet if self.opened else None

    @property
    def board(self) -> "Board | None":
        return self.opened.sheet.board if self.opened else None

    @property
    def date(self) -> datetime.date:
        return self.opened.sheet.day.date if self.opened else self.console.today

    @property
    def is_following(self) -> bool:
        return self.loader.is_following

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
            self.warn_once(str(error), Topic.FAILED_ACTION)

    def adopt_reading(self, opened: "OpenDay", again: bool) -> None:
        """Make a reading the open day, and announce it. `again` is true for a new reading of the same day."""
        earlier, self.opened, self._head = self.opened, opened, None
        self._resolve(Topic.MISSING_READING)
        if not again or opened.loaded.replaced:
            self._alerter.forget()
            self.alerts, self.positions = None, self.positions if again else ()
        self.console.use_clock_for(self.date)
        if not again:
            self.is_reopened = earlier is not None and earlier.sheet.day.date == self.date
            recent = [str(opened.loaded.path.resolve()), *self.setting("recent", [])]
            if not self.console.is_practice:
                self.remember(recent=list(dict.fromkeys(recent))[:_RECENT_DAYS])
        self.catch_up(announce=True)
        if again:
            self.day_read_again.emit(earlier)
        else:
            self.day_opened.emit()

    def look_for_alerts(self) -> None:
        """Search for alerts in the background, if the prices may have changed. A search that has begun runs on."""
        sheet, earlier, positions = self.sheet, self.alerts if self.is_following else None, self.positions
        if (
            sheet is None
            or self._alerter.is_busy
            or (basis := (sheet, sheet.log.last_id, positions)) == self._alerts_of
        ):
            return

        def work() -> "DayAlerts":
            from mxconsole.desk.surveillance.alerting import find_alerts

            return find_alerts(sheet, earlier, positions, pause=self._way.give)

        def done(found: "DayAlerts") -> None:
            new, self.alerts, self._alerts_of = found.new_since(self.alerts), found, basis
            self.alerts_found.emit(new)
            self.look_for_alerts()

        def failed(error: BaseException) -> None:
            if not isinstance(error, InputError):
                raise error
            self.warn_once(str(error), Topic.FAILED_ACTION)

        self._alerter.start(work, done, failed)

    @property
    def is_looking_for_alerts(self) -> bool:
        return self._alerter.is_busy

    @property
    def current_alerts(self) -> "DayAlerts | None":
        """Return the open day's alerts, or None if the day has changed since the last search."""
        sheet = self.sheet
        return self.alerts if sheet and self._alerts_of == (sheet, sheet.log.last_id, self.positions) else None

    def alerts_now(self, sheet: "Sheet") -> "DayAlerts":
        """Return the sheet's current alerts, and search for them now if the background search is behind."""
        from mxconsole.desk.surveillance.alerting import find_alerts

        if self.alerts and self._alerts_of == (sheet, sheet.log.last_id, self.positions):
            return self.alerts
        earlier = self.alerts if self.is_following else None
        return self.wait_for(_("Alerts"), lambda _progress: find_alerts(sheet, earlier))

    def rules_changed(self) -> None:
        """Settle the open day again, without reading its files."""
        if (opened := self.opened) is not None:
            from mxconsole.desk.settlement.summary import settle_loaded

            self.opened = self.wait_for(
                _("Settling"), lambda _progress: settle_loaded(self.console, opened.loaded, opened.sheet.read_at)
            )
        self.changed.emit()

    def tick(self) -> None:
        self.ticked.emit()
        if not self.is_waiting:
            self.catch_up()
            self.loader.read_on(even_if_unchanged=bool(self.opened and self.opened.is_due))

    def open_case(
        self,
        trades: "Sequence[Trade]",
        on_problem: Callable[[InputError], object],
        ground: "Ground | None" = None,
        filled: "Callable[[Case], Case]" = lambda case: case,
    ) -> bool:
        """Open a case on the trades, or go to the case that already holds the first. Tell whether there is a case."""
        from mxconsole.desk.cancellation.case_edits import new_case
        from mxconsole.procedures.cancellation.model import Ground

        day, file = trading_date_of(trades[0].time), None
        board = self.board if self.date == day else None
        with self.saving(on_problem):
            file = self.cases.holding(trades[0], day)
            if file is None:
                case = self.wait_for(
                    _("Opening the case"),
                    lambda _progress: new_case(self.console, day, trades, board, ground or Ground.REQUEST),
                )
                free = tuple(each for each in case.trades if self.cases.holding(each.trade, day) is None)
                file = self.cases.open(filled(replace(case, trades=free)), sources=board.day.sources if board else ())
        if file:
            self.go_to.emit("cases", file.id)
        return file is not None

    def catch_up(self, announce: bool = False) -> None:
        """Take in what anyone has written to the record. It never waits for a lock: the next tick tries again."""
        try:
            head = Record(self.console.record.path, wait_seconds=0).head()
            if head != self._head:
                self._follow_the_setup()
                self._take_in_entries()
                self._head, announce = head, True
                self._resolve(Topic.CONFLICT)
            self._resolve(Topic.UNREADABLE_RECORD)
        except ConflictError as error:
            self._head, announce = head, True
            self.warn_once(str(error), Topic.CONFLICT)
        except InputError as error:
            if not isinstance(error, RecordBusyError):
                self.warn_once(str(error), Topic.UNREADABLE_RECORD)
        if announce:
            self.changed.emit()
        opened = self.opened
        if opened and not self.loader.is_busy and self._stale is not opened and _needs_reading_again(opened.sheet):
            self._stale = opened
            self.loader.read_again()

    def _take_in_entries(self) -> None:
        """Bring the halts, the cases and the open day up to date. A large case that has changed is read by a worker."""
        from mxconsole.desk.halts.files import halt_files

        self.halts = halt_files(self.console.record)
        files, now = self.cases.refresh().current(self.date), self.console.clock()
        large = [file for file in files if file.is_large and not file.is_prepared]

        def work() -> None:
            for file in large:
                file.prepare(now)
            if self.opened:
                self.opened.sheet.refresh()

        if large:
            self.wait_for(_("Judging the trades…"), lambda _progress: work())
        else:
            work()

    def _follow_the_setup(self) -> None:
        """Take in a change to the desk's editions, dates or answers, and say so if it is a colleague's."""
        self.console.catch_up()
        before, self._setup = self._setup, self.console.setup
        if before is not self._setup:
            self._stale, latest = None, self._setup.recorded.latest
            if before and latest and latest != before.recorded.latest and latest.id > self.console.last_saved:
                text = _("{official} has changed the desk's rules, dates or answers (entry {id}). They now apply here.")
                self.noticed.emit(text.format(official=latest.official, id=latest.id), Topic.NEWS)
        self._setup.refuse(self._setup.conflicts)
        if self.opened and self.opened.sheet.has_outdated_rules:
            self.rules_changed()

    def announce_saved(self, entries: Sequence[Entry]) -> None:
        self.said.emit(saved_text([entry.id for entry in entries]))

    def warn_once(self, message: str, topic: Topic) -> None:
        """Warn of a fault that is met again at each tick, without bringing back a banner that was closed."""
        if message != self._last_warnings.get(topic):
            self._last_warnings[topic] = message
            self.noticed.emit(message, topic)

    def _resolve(self, topic: Topic) -> None:
        self._last_warnings.pop(topic, None)
        self.resolved.emit(topic)

    @contextmanager
    def saving(self, on_problem: Callable[[InputError], object]) -> Iterator[None]:
        """Wrap a save. A failure goes to `on_problem` and skips the rest of the block, so the form is not cleared."""
        try:
            yield
        except InputError as error:
            self.catch_up()
            on_problem(error)
            if error.problems[0].field == "official":
                self.official_needed.emit()
            elif error.problems[0].field == "passphrase":
                self.sign_in_needed.emit()
        else:
            self.catch_up(announce=True)

    @contextmanager
    def reporting(self, on_problem: Callable[[InputError], object]) -> Iterator[None]:
        """Wrap work that writes nothing to the record, and pass its failure to `on_problem`."""
        try:
            with suppress(LoadCancelledError):
                yield
        except InputError as error:
            on_problem(error)

    def write_file(self, path: Path, write: Callable[[], object], on_problem: Callable[[InputError], object]) -> None:
        def checked_write(_progress: object) -> None:
            refuse_to_overwrite_evidence(self.console, path)
            write()

        with self.reporting(on_problem):
            self.wait_for(_("Writing"), checked_write)
            self.said.emit(_("The file {file} was written.").format(file=path))

    def wait_for(self, title: str, work: Callable[[Callable[[float], None]], T], cancellable: bool = False) -> T:
        self.is_waiting = True
        try:
            return wait_for(self._window, title, work, cancellable)
        finally:
            self.is_waiting = False

    def close(self) -> None:
        self._timer.stop()
        self.closed.emit()
        self.loader.close()
        for job in self._window.findChildren(Job):
            job.finish()
