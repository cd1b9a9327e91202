"""Works the window as a supervisor does: keys go to whatever has the focus."""

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit, QProgressDialog

from mxconsole.ui.work import Job


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self._answerer = qtbot, window, None

    @property
    def screen(self):
        return next(screen for screen in self.window.screens.values() if screen.isVisible())

    @property
    def board(self):
        return self.window.screens["settlement"].content

    @property
    def sheet(self):
        return self.window.session.sheet

    def activate(self):
        if QApplication.activeModalWidget() is None:
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)
        self.rest()

    def rest(self):
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: not any(job.is_busy for job in self.window.findChildren(Job)), timeout=30_000)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        QApplication.processEvents()

    def press(self, *keys):
        for key in keys:
            press(QApplication.focusWidget() or self.window, key)
            self.activate()

    def type(self, *texts):
        """Each text replaces a field's, and Tab goes from one field to the next."""
        for place, text in enumerate(texts):
            if place:
                self.press("Tab")
            focused = QApplication.focusWidget()
            press(focused, "Ctrl+A")
            QTest.keyClicks(focused, text) if text else press(focused, "Del")
            if popup := QApplication.activePopupWidget():
                press(popup, "Esc")
            self.activate()

    def click(self, what, within=None):
        """A widget, or the visible button that has this text."""
        if isinstance(what, str):
            shown = [b for b in (within or self.window).findChildren(QAbstractButton) if b.isVisible()]
            (what,) = [b for b in shown if b.text() == what] or [b for b in shown if b.text().startswith(what)]
        QTest.mouseClick(what, Qt.MouseButton.LeftButton)
        self.activate()

    def click_row(self, table, wanted, modifier=Qt.KeyboardModifier.NoModifier):
        place = next(n for n, row in enumerate(table.rows) if wanted(row))
        index = table.model().index(place, int(table.source.keys[0] == "fold"))
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, modifier, table.visualRect(index).center())
        self.rest()

    def click_tab(self, tabs, place):
        QTest.mouseClick(tabs.tabBar(), Qt.MouseButton.LeftButton, pos=tabs.tabBar().tabRect(place).center())
        self.rest()

    def choose(self, choice, key):
        """From the open list, by arrow keys and Enter."""
        choice.setFocus()
        press(choice, "Space")
        view = choice.view()
        for stroke in ["Home", *["Down"] * choice.findData(key), "Return"]:
            press(view, stroke)
        self.activate()
        assert choice.key == key

    def answer_dialog(self, *keys, text="", then=None):
        """Answers the next modal dialog. The list that is returned gets its words."""
        said, timer = [], self._answerer
        if timer:
            timer.stop()
        timer = self._answerer = QTimer(self.window, interval=5)

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog and not isinstance(dialog, QProgressDialog):
                timer.stop()
                said.append(dialog.text() if hasattr(dialog, "text") else dialog.windowTitle())
                try:
                    if then:
                        then(dialog)
                    target = dialog.findChild(QLineEdit) if text else dialog.focusWidget() or dialog
                    if text:
                        target.setText(text)
                    for key in keys:
                        press(target, key)
                finally:
                    if dialog.isVisible():  # so that the test fails, and does not hang
                        dialog.reject()

        timer.timeout.connect(answer)
        timer.start()
        return said


def press(widget, key):
    combination = QKeySequence(key)[0]
    QTest.keyClick(widget, combination.key(), combination.keyboardModifiers())
