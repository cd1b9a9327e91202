"""Starts the window, and keeps it up through unexpected errors."""

import signal
import sys
from datetime import date
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QLibraryInfo, Qt, QTranslator
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.faults import report_unexpected
from mxconsole.errors import InputError
from mxconsole.language import _, language
from mxconsole.ui.dialogs import Dialog, show_text
from mxconsole.ui.garbage import collect_on_the_gui_thread
from mxconsole.ui.theme import apply_theme
from mxconsole.ui.window import MainWindow
from mxconsole.ui.work import Job


def show_window(
    application: QApplication, console: Console, day: Path | None = None, trading_date: date | None = None
) -> MainWindow:
    def follow_theme() -> None:
        apply_theme(application, window.session.setting("theme", ""))
        window.session.changed.emit()

    def begin() -> None:
        # This is imported before the background imports start, so that two threads never import one module at once.
        import_module("mxconsole.ui.screens.forms.plain")
        window.session.catch_up(announce=True)
        window.look_at_the_setup()
        Job(window).start(lambda: None, lambda _nothing: window.prepare_board())  # once the libraries have loaded
        if day and paths.means_today(day):
            window.routine.open_date(trading_date)
        elif day:
            window.session.loader.open(day, trading_date)

    collect_on_the_gui_thread(application)
    window = MainWindow(console)
    apply_theme(application, window.session.setting("theme", ""))
    window.settings_changed.connect(follow_theme)
    application.styleHints().colorSchemeChanged.connect(window.settings_changed)
    if day:
        window.go_to("settlement")
    window.show()
    window.first_painted.connect(begin, Qt.ConnectionType.QueuedConnection)
    return window


def show_unexpected(
    window: MainWindow, _kind: type[BaseException], error: BaseException, _trace: TracebackType | None
) -> None:
    if isinstance(error, InputError):
        window.banner.add(str(error))
        return
    message = report_unexpected(error)
    if not window.findChildren(Dialog):  # An error that repeats must not bury the window.
        show_text(window, _("Unexpected error"), message)


def new_application() -> QApplication:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = QApplication(["mxconsole"])
    application.setDesktopFileName("mxconsole")
    application.setWindowIcon(QIcon(str(paths.RESOURCES / "icons" / "mxconsole.png")))
    qt_words = QTranslator(application)
    if qt_words.load(f"qtbase_{language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(qt_words)
    return application


def run(console: Console, day: Path | None, trading_date: date | None) -> int:
    application = new_application()
    window = show_window(application, console, day, trading_date)
    sys.excepthook = lambda *failure: show_unexpected(window, *failure)
    return application.exec()
