"""Builds the main window from its strip, side bar, screens and menus, and opens days in it."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QMainWindow,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
)

from mxconsole import paths
from mxconsole.desk.console import SAMPLE_TODAY_DATE, Console, clear_practice_record
from mxconsole.desk.forms.examples import examples_on
from mxconsole.errors import InputError
from mxconsole.files.propose.questions import UnclearFileError
from mxconsole.language import _
from mxconsole.style import Space
from mxconsole.ui import dialogs
from mxconsole.ui.badge import Badge
from mxconsole.ui.banner import Banner
from mxconsole.ui.explanation import add_notes_switch
from mxconsole.ui.help import show_about, show_glossary, show_help
from mxconsole.ui.routine import Routine
from mxconsole.ui.screens.base import DayScreen, Screen
from mxconsole.ui.screens.catalogue import GROUPS, PAGES
from mxconsole.ui.screens.today import TodayScreen
from mxconsole.ui.session import Session
from mxconsole.ui.shift import Shift
from mxconsole.ui.sidebar import Sidebar
from mxconsole.ui.status_bar import StatusBar
from mxconsole.ui.strip import Strip
from mxconsole.ui.topics import Topic
from mxconsole.ui.widgets import button, column, holding, row, scrolling, split

if TYPE_CHECKING:
    from mxconsole.procedures.settlement.checks.model import Doubt


class MainWindow(QMainWindow):
    settings_changed = Signal()
    first_painted = Signal()
    rule_wanted = Signal(str)  # A link in any explanation sends this, with a root or a symbol.

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.setWindowTitle("mxconsole")
        self.setAcceptDrops(True)
        # A window that starts on the practice record stays on it, so that a demo never writes to the real record.
        self._first_console, self._is_painted = console, False
        self.session = session = Session(console, self)
        console.official = (
            console.official or session.setting("official", "") or (_("Trainee") if console.is_practice else "")
        )
        self.screens: dict[str, Screen] = {}
        self.strip, self.banner, self.stack = Strip(session), Banner(session), QStackedWidget()
        self.routine = Routine(self, session, self.banner)
        # The board is there from the start, so that it can be prepared before its day.
        self._build("settlement")
        today = self._build("today")
        assert isinstance(today, TodayScreen)
        self.today, self.shift = today, Shift(self, session, today.watch, self.go_to)
        self.sidebar = Sidebar()
        # A magnified display scrolls. The splitter keeps wrapped labels from asking for height that they do not need.
        body = row(self.sidebar, (column(scrolling(split("", True, (self.stack, 1))), margin=Space.NEAR), 1))
        self.badge = Badge(session)
        whole = column(self.strip, self.badge, self.banner, (body, 1))
        for layout in (body, whole):
            layout.setSpacing(0)
        self.setCentralWidget(holding(whole))
        self.status_bar = StatusBar(session)
        self.setStatusBar(self.status_bar)
        self._build_menus()

        self.sidebar.turned_to.connect(self._turn_to)
        if console.venue_notice:
            self.banner.add(console.venue_notice, Topic.NEWS)
        session.go_to.connect(self.go_to)
        for signal in (session.alerts_found, session.day_opened, today.watch.updated):
            signal.connect(self._show_counts)
        today.item_wanted.connect(self.shift.deal_with)
        self.shift.queue_wanted.connect(self._show_queue)
        self.rule_wanted.connect(partial(self.go_to, "rulebook"))
        session.sign_in_needed.connect(self._sign_in)
        session.day_wanted.connect(self._ask_for_day)
        session.question_wanted.connect(self._set_up_open_day)
        session.day_opened.connect(self._day_opened)
        session.loader.failed.connect(self._load_failed)
        session.loader.following_changed.connect(self.follow_action.setChecked)
        self.resize(QSize(1366, 740).boundedTo(self.screen().availableSize()))
        self.restoreGeometry(_bytes(session.setting("geometry", "")))
        self.go_to("today")

    def _build_menus(self) -> None:
        file = self.menuBar().addMenu(_("&File"))
        file.addAction(_("Open today"), "Ctrl+D", lambda: self.routine.open_date())
        file.addAction(_("Open a day's folder…"), "Ctrl+O", partial(self._ask_for_day, "folder"))
        file.addAction(_("Open a file…"), "Ctrl+Shift+O", partial(self._ask_for_day, "file"))
        self._recent = file.addMenu(_("Recent days"))
        self._recent.aboutToShow.connect(self._list_recent)
        self.follow_action = file.addAction(_("Follow the day's files as they grow"), "Ctrl+L", self._follow)
        self.follow_action.setCheckable(True)
        file.addAction(_("What was read…"), "Ctrl+I", self._show_summary)
        file.addAction(_("How to read these files…"), partial(self._set_up_open_day, None))
        file.addAction(_("The desk's folders…"), self.routine.edit_places)
        file.addAction(_("Firms and letterhead…"), "Ctrl+Shift+F", self.routine.edit_directory)
        file.addAction(_("Write the day's exports again"), "Ctrl+Shift+E", self.routine.write_exports)
        file.addSeparator()
        file.addAction(_("Practise on the sample day"), self.open_sample)
        file.addAction(_("Practise on a sample of today's market"), partial(self._ask_for_day, "today"))
        file.addAction(_("Start the practice afresh…"), self._practise_afresh)
        file.addSeparator()
        file.addAction(_("Sign in…"), self._sign_in)
        file.addAction(_("Pending approvals…"), "Ctrl+Shift+A", self.shift.go_to_approvals)
        file.addAction(_("The desk's controls…"), "Ctrl+Shift+K", self._edit_controls)
        self._carry_in_action = file.addAction(_("Carry in my earlier files…"), self._carry_in)
        self._carry_in_action.setVisible(False)
        file.addAction(_("Settings…"), "Ctrl+,", self._edit_settings)
        self.quit_action = file.addAction(_("Quit"), "Ctrl+Q", self._quit)
        view = self.menuBar().addMenu(_("&View"))
        for names in GROUPS.values():
            view.addSeparator()
            for name in names:
                view.addAction(_(PAGES[name].title), PAGES[name].keys, partial(self.go_to, name, None))
        view.addSeparator()
        add_notes_switch(view)
        about = self.menuBar().addMenu(_("&Help"))
        about.addAction(_("Help on this screen"), "F1", self._show_help)
        about.addAction(_("Glossary"), "Shift+F1", partial(show_glossary, self))
        about.addAction(_("About"), partial(show_about, self))

    def go_to(self, name: str, what: object = None) -> Screen:
        self.sidebar.select(name)
        screen = self.screens[name]
        screen.setFocus()
        if what is not None:
            screen.reveal(what)
        return screen

    def _build(self, name: str) -> Screen:
        self.screens[name] = PAGES[name].build(self.session)
        self.stack.addWidget(self.screens[name])
        return self.screens[name]

    def _turn_to(self, name: str) -> None:
        if name not in self.screens:
            self._build(name)
        self._restore_splitters()
        self.stack.setCurrentWidget(self.screens[name])
        # A stack would otherwise ask for the room of its largest screen.
        for screen in self.screens.values():
            policy = QSizePolicy.Policy.Preferred if screen is self.screens[name] else QSizePolicy.Policy.Ignored
            screen.setSizePolicy(policy, policy)

    def _show_counts(self) -> None:
        self.sidebar.show_counts(self.shift.counts())

    def prepare_board(self) -> None:
        if isinstance(screen := self.screens["settlement"], DayScreen):
            screen.prepare()

    def _restore_splitters(self) -> None:
        saved = self.session.setting("splitters", {})
        for splitter in self.findChildren(QSplitter):
            if not splitter.property("restored") and splitter.objectName() in saved:
                splitter.restoreState(_bytes(saved[splitter.objectName()]))
            splitter.setProperty("restored", True)

    def open_day(self, path: Path, day: date | None = None) -> None:
        wants_practice = path in paths.SAMPLES.values()
        if not self._first_console.is_practice and wants_practice != self.session.console.is_practice:
            self.session.use(
                self._practice_console(self._first_console.official) if wants_practice else self._first_console
            )
            self.session.catch_up(announce=True)
        if self.stack.currentWidget() is self.today:
            self.go_to("settlement")
        self.session.loader.open(path, day)

    def _practice_console(self, official: str) -> Console:
        return Console.practice(
            official or _("Trainee"), self._first_console.real_record or self._first_console.desk_record
        )

    def open_sample(self) -> None:
        self.open_day(paths.SAMPLE_DAY)

    def _practise_afresh(self) -> None:
        if dialogs.confirm(self, _("Erase the practice record?"), _("The real record is not touched."), _("Erase")):
            with self.session.reporting(lambda error: self.banner.add(str(error))):
                is_on_today = self.session.date == SAMPLE_TODAY_DATE
                clear_practice_record()
                self.session.use(self._practice_console(self.session.console.official))
                self.session.catch_up(announce=True)
                self.open_day(paths.SAMPLE_TODAY if is_on_today else paths.SAMPLE_DAY)

    def _ask_for_day(self, kind: str) -> None:
        if kind == "sample":
            self.open_sample()
        elif kind == "usual":
            self.routine.open_date()
        elif kind == "today":
            self.open_day(paths.SAMPLE_TODAY)
        elif (
            chosen := QFileDialog.getExistingDirectory(self, _("Open a day's folder"))
            if kind == "folder"
            else dialogs.file_to_open(self)
        ):
            self.open_day(Path(chosen))

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self.session.setting("recent", []):
            self._recent.addAction(str(path).replace("&", "&&"), partial(self.open_day, Path(str(path)), None))
        if self._recent.isEmpty():
            self._recent.addAction(_("None.")).setEnabled(False)

    def _follow(self) -> None:
        self.session.loader.follow(self.follow_action.isChecked())

    def _day_opened(self) -> None:
        self.setWindowTitle(f"{self.session.date} – mxconsole")
        self._restore_splitters()

    def _show_summary(self) -> None:
        opened = self.session.opened
        dialogs.show_text(
            self,
            _("What was read"),
            "\n".join([*opened.summary(), *opened.warnings]) if opened else _("No day is open."),
        )

    def _load_failed(self, path: Path, day: date | None, error: InputError) -> None:
        from mxconsole.files.propose.trading_date import DateNeededError

        if isinstance(error, UnclearFileError):
            self._set_up_files(path, day, error)
        elif isinstance(error, DateNeededError):
            asking = dialogs.DateDialog(self, str(error), error.dates)
            if asking.exec():
                self.session.loader.open(path, asking.day)
        else:
            mend = button(_("How to read these files…"), partial(self._set_up_files, path, day, error))
            dialogs.show_text(self, _("The day could not be opened"), str(error), *([mend] if path.exists() else []))

    def _set_up_open_day(self, doubt: "Doubt | None") -> None:
        if opened := self.session.opened:
            self._set_up_files(opened.loaded.path, self.session.date, doubt=doubt)
        else:
            self.banner.add(_("No day is open."))

    def _set_up_files(
        self, path: Path, day: date | None, why: InputError | None = None, doubt: "Doubt | None" = None
    ) -> None:
        from mxconsole.ui.file_setup.setup_dialog import SetupDialog

        with self.session.reporting(lambda error: self.banner.add(str(why or error))):
            dialog = SetupDialog(self, self.session.console, path, day, why)
            if doubt:
                dialog.turn_to(str(doubt.why.values["file"]), str(doubt.why.values["heading"]))
            if dialog.exec():
                self.session.loader.open(path, day)

    def _sign_in(self) -> None:
        from mxconsole.ui.controls import SignInDialog

        if SignInDialog(self, self.session.console).exec():
            self.session.said.emit(_("Signed in. If a save was refused, try it again."))

    def _show_queue(self) -> None:
        from mxconsole.ui.controls import QueueDialog

        if sheet := self.session.sheet:
            QueueDialog(self, self.session, sheet).exec()

    def _edit_controls(self) -> None:
        from mxconsole.ui.controls import ControlsDialog

        ControlsDialog(self, self.session).exec()

    def look_at_the_setup(self) -> None:
        """Say why answers may differ from a colleague's, and ask at once if earlier files conflict with the record."""
        console = self.session.console
        with self.session.reporting(lambda error: self.banner.add(str(error))):
            self._carry_in_action.setVisible(bool(console.setup.earlier.names))
            for notice in filter(None, [*console.setup.notices, console.absence_notice()]):
                self.banner.add(notice, Topic.NEWS)
            if console.setup.conflicts:
                self._carry_in()

    def _carry_in(self) -> None:
        from mxconsole.ui.carrying import CarryInDialog

        with self.session.reporting(lambda error: self.banner.add(str(error))):
            if not self.session.console.setup.earlier.names:
                self.session.said.emit(_("You have no earlier file to carry into the record."))
            elif CarryInDialog(self, self.session).exec():
                self.banner.clear()
                self.look_at_the_setup()

    def _edit_settings(self) -> None:
        with self.session.reporting(lambda error: self.banner.add(str(error))):
            if dialogs.SettingsDialog(self, self.session).exec():
                self.settings_changed.emit()
                self.session.rules_changed()

    def _show_help(self) -> None:
        show_help(self, PAGES[self.sidebar.current_name], examples_on(self.session.console, self.session.date))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._is_painted:
            self._is_painted = True
            self.first_painted.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """Open the dropped file or folder. If several files are dropped, open the folder that holds them."""
        dropped = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.open_day(dropped[0] if len(dropped) == 1 else dropped[0].parent)

    def _quit(self) -> None:
        if self.shift.may_quit():
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous() and not self.shift.may_quit():  # The Quit menu has already asked.
            event.ignore()
            return
        splitters = {
            each.objectName(): _text(each.saveState()) for each in self.findChildren(QSplitter) if each.objectName()
        }
        self.session.remember(
            geometry=_text(self.saveGeometry()), splitters=self.session.setting("splitters", {}) | splitters
        )
        self.session.close()
        super().closeEvent(event)


def _text(state: QByteArray) -> str:
    return bytes(state.data()).hex()


def _bytes(text: object) -> QByteArray:
    return QByteArray.fromHex(str(text).encode())
