"""The strip above every screen, and the banner under it."""

from collections.abc import Callable

from PySide6.QtWidgets import QApplication, QFrame, QLabel

from mxconsole.desk.console import PRACTICE_STARTS
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.times import SECOND, clock_text
from mxconsole.market.venue import venue
from mxconsole.ui.dialogs import tell
from mxconsole.ui.session import Session
from mxconsole.ui.theme import icon
from mxconsole.ui.widgets import (
    STRETCH,
    Choice,
    Message,
    button,
    line_edit,
    row,
    set_flag,
    text_label,
    tooltip,
    yielding,
)
from mxconsole.wording.sentences import label


def time_left(name: str, nanoseconds: int) -> str:
    clock = _("Consent") if name == "agreement" else label(name)
    if nanoseconds < 0:
        return _("{clock}: time is up").format(clock=clock)
    minutes, seconds = divmod(nanoseconds // SECOND, 60)
    return _("{clock} due in {time}").format(clock=clock, time=f"{minutes}:{seconds:02}")


class Strip(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("strip")
        self._session, self._nearest_case = session, 0
        self.date, self.clock = text_label(role="title"), text_label(role="title")
        self.city = text_label(venue().city, "muted")
        self._practice = text_label(role="badge")
        self._practice.hide()
        self.vintage = yielding(text_label(role="muted"), height=False)
        self.vintage.setToolTip(tooltip(_("A figure that the desk has not confirmed may have changed since.")))
        self.edition, self.official = Choice(_("Edition")), line_edit(_("Official"), _("Your name"), width=170)
        self.official.setMinimumWidth(90)
        self.deadline = button("", lambda: session.go_to.emit("cases", self._nearest_case))
        self.deadline.setProperty("role", "deadline")
        name = text_label(_("&Official"), "muted")
        name.setBuddy(self.official)
        layout = row(
            *(
                text_label(_("Trading date"), "muted"),
                self.date,
                text_label(_("Edition"), "muted"),
                self.edition,
                self.vintage,
                self._practice,
            ),
            *(STRETCH, self.deadline, STRETCH, name, self.official, self.city, self.clock),
        )
        layout.setContentsMargins(12, 6, 12, 6)
        layout.setSpacing(10)
        self.setLayout(layout)
        self.official.textChanged.connect(self._name_typed)
        self.official.editingFinished.connect(self._name_settled)
        self.edition.activated.connect(self._edition_chosen)
        session.changed.connect(self.refresh)
        session.ticked.connect(self._show_clocks)
        session.official_needed.connect(self._ask_for_name)
        self.deadline.hide()

    def refresh(self) -> None:
        console = self._session.console
        self.city.setText(venue().city)
        self.city.setToolTip(tooltip(venue().name))
        self._practice.setText(
            _("Practice: synthetic day") if self._session.date in PRACTICE_STARTS else _("Practice record")
        )
        self._practice.setVisible(console.is_practice)
        if self.official.text() != console.official:
            self.official.setText(console.official)
        with self._session.reporting(lambda error: self._session.warned.emit(str(error))):
            rules = console.rules_on(self._session.date)
            chosen = (
                _("By date")
                if console.edition
                else rules.name
                if not console.picks_by_date
                else _("{name}, by date").format(name=rules.name)
            )
            self.edition.offer(
                [("", chosen), *((file.name, file.name) for file in console.library.files_here if not console.rulebook)]
            )
            self.edition.choose(console.edition)
            vintage = rules.edition.vintage
            is_old = vintage and vintage.through and self._session.date > vintage.through
            self.vintage.setText(_("Procedures of {year}").format(year=vintage.name) if vintage and is_old else "")
        self._show_clocks()

    def _show_clocks(self) -> None:
        now = self._session.console.clock()
        self.date.setText(str(self._session.date))
        self.clock.setText(clock_text(now)[:8])
        files = [file for file in self._session.cases.files.values() if file.is_open]
        running = [
            (due, name, file)
            for file in files
            for name, due in file.live_deadlines(now).items()
            if due >= now or name == "decision"
        ]
        self.deadline.setVisible(bool(running))
        if running:
            # A clock that can still be met matters more than one that has run out.
            due, name, file = min(running, key=lambda each: (each[0] < now, each[0]))
            self._nearest_case = file.id
            self.deadline.setText(f"{_('Case')} {file.number}  ·  {time_left(name, due - now)}")
            if file.is_urgent(due, now) and not self.deadline.property("urgent"):
                QApplication.alert(self.window())
            set_flag(self.deadline, "urgent", file.is_urgent(due, now))

    def _name_typed(self, name: str) -> None:
        self._session.console.official = name
        set_flag(self.official, "problem", False)

    def _name_settled(self) -> None:
        if self.official.isModified():
            self._session.remember(official=self.official.text().strip())

    def _ask_for_name(self) -> None:
        set_flag(self.official, "problem", True)
        self.official.setFocus()

    def _edition_chosen(self) -> None:
        console, before = self._session.console, self._session.console.edition
        console.edition = self.edition.key
        try:
            self._session.rules_changed()
        except InputError as error:
            console.edition = before
            self.edition.choose(before)
            self._session.warned.emit(str(error))


class Banner(QFrame):
    """Says what the supervisor must know, without stopping them. Messages gather until it is closed."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.messages: list[str] = []
        self._of_the_day: set[str] = set()
        self._words, self._mark = Message(""), QLabel()
        details = button(_("Details"), lambda: tell(self.window(), _("Messages"), "\n\n".join(self.messages)))
        self.setLayout(row(self._mark, (self._words, 1), details, button(_("Close"), self.clear), margin=6))
        self.hide()

    def forget_the_day(self) -> None:
        self.withdraw(self._of_the_day.__contains__)

    def withdraw(self, is_outdated: Callable[[str], bool]) -> None:
        kept = [(message, message in self._of_the_day) for message in self.messages if not is_outdated(message)]
        self.clear()
        for message, is_of_the_day in reversed(kept):
            self.add(message, is_of_the_day)

    def add(self, message: str, is_of_the_day: bool = False) -> None:
        self._of_the_day |= {message} if is_of_the_day else set()
        self.messages = [message, *(other for other in self.messages if other != message)][:50]
        self._mark.setPixmap(icon("review").pixmap(18))
        self._words.say(message, lines=1, longest=330)
        self.show()

    def clear(self) -> None:
        self.messages, self._of_the_day = [], set()
        self.hide()
