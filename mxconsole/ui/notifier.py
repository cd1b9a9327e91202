"""Calls for the supervisor's attention outside the window."""

import shutil

from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QApplication, QSystemTrayIcon, QWidget

from mxconsole.ui.icons import icon

_PROGRAM = "mxconsole"


def is_a_linux_desktop() -> bool:
    return QApplication.platformName().startswith(("xcb", "wayland"))


class Notifier:
    """Sends desktop notifications. On Linux the text goes as the title, since a body may be read as markup."""

    def __init__(self, within: QWidget) -> None:
        self._within = within
        self._tray: QSystemTrayIcon | None = None

    def notify(self, text: str) -> None:
        window = self._within.window()
        QApplication.alert(window)
        if self._tray is None and QSystemTrayIcon.isSystemTrayAvailable():
            self._tray = QSystemTrayIcon(icon("finding"), window)
            self._tray.messageClicked.connect(window.activateWindow)
            self._tray.show()
        if self._tray:
            title, body = (text, _PROGRAM) if is_a_linux_desktop() else (_PROGRAM, text)
            self._tray.showMessage(title, body, QSystemTrayIcon.MessageIcon.Warning)
        elif is_a_linux_desktop() and (sender := shutil.which("notify-send")):  # GNOME has no tray.
            QProcess.startDetached(sender, [f"--app-name={_PROGRAM}", "--icon=dialog-warning", "--", text])
