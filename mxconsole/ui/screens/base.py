"""Provides the base classes of the screens. Each redraws when the session changes, but only while it is visible."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from mxconsole.language import _
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import button, column, prompt, tabs, text_label, yielding


class Moment(NamedTuple):
    """Names the instrument and the instant at which the book replay opens."""

    symbol: str
    time: int
    participant: str = ""


class Screen(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._shown_change = session, -1
        session.changed.connect(self._catch_up)

    def refresh(self) -> None:
        """Redraw from the session, keeping whatever is being typed."""

    def reveal(self, what: Any) -> None:
        """Show what another screen sent the supervisor here for."""

    def mark_stale(self) -> None:
        """Redraw this screen for a change that concerns no other."""
        self._shown_change = -1
        self._catch_up()

    def _catch_up(self) -> None:
        """Refresh once for each change, even if that change both shows the screen and is announced to it."""
        if self.isVisible() and self._shown_change != self.session.changes:
            self._shown_change = self.session.changes
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()


class Tabbed(Screen):
    """Shows several screens as tabs. What is revealed goes to the first, unless `tab_of_type` has its type."""

    def __init__(self, session: Session, *pages: tuple[str, Screen]) -> None:
        super().__init__(session)
        self.pages, self.tabs = [page for _title, page in pages], tabs(*pages)
        self.tab_of_type: dict[type, int] = {}
        self.setLayout(column(self.tabs))
        self.setFocusProxy(self.pages[0])
        self.tabs.currentChanged.connect(lambda place: self.setFocusProxy(self.pages[place]))

    def reveal(self, what: Any) -> None:
        place = self.tab_of_type.get(type(what), 0)
        self.tabs.setCurrentIndex(place)
        self.pages[place].reveal(what)
        self.turn_to(place)

    def turn_to(self, place: int) -> None:
        self.tabs.setCurrentIndex(place)
        self.pages[place].setFocus()


class DayScreen(Screen):
    """Says how to open a day, then that it is being read, and only then builds the screen that needs it."""

    def __init__(self, session: Session, advice: str, build: Callable[[Session], Screen]) -> None:
        super().__init__(session)
        self.content: Screen | None = None
        self._build, self._pages = build, QStackedLayout(self)
        ways = {
            "sample": _("Try the sample day"),
            "today": _("Try a sample of today's market"),
            "folder": _("Open a day's folder…"),
            "file": _("Open a file…"),
        }
        first = "folder" if session.setting("recent", []) else "sample"
        self.buttons = {
            way: button(text, partial(session.day_wanted.emit, way), primary=way == first) for way, text in ways.items()
        }
        self._advice, self.loading = yielding(prompt(advice, *self.buttons.values())), text_label("", "prompt", True)
        self.loading.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages.addWidget(self._advice)
        self._pages.addWidget(self.loading)
        session.loader.progressed.connect(self._show_progress)
        self._first_button = self.buttons[first]
        self.setFocusProxy(self._first_button)

    def prepare(self) -> None:
        """Build the screen ahead of its day, so that the two pauses do not add up."""
        if self.content is None:
            self.content = self._build(self.session)
            self._pages.addWidget(self.content)
            self.content.ensurePolished()

    def reveal(self, what: Any) -> None:
        self.refresh()
        if self.content and self.session.sheet:
            self.content.reveal(what)

    def refresh(self) -> None:
        if self.session.sheet:
            self.prepare()
        if self.content and self.session.sheet:
            self.setFocusProxy(self.content)
            self._pages.setCurrentWidget(self.content)
        elif path := self.session.loader.being_read:
            self.loading.setText(_("Reading {day}… Esc cancels.").format(day=path.name))
            self._pages.setCurrentWidget(self.loading)
        else:
            self.setFocusProxy(self._first_button)
            self._pages.setCurrentWidget(self._advice)

    def _show_progress(self) -> None:
        if self.session.sheet is None:
            self.refresh()
