"""Shows the trading date, the edition, the nearest deadline, the official and the clock above every screen."""

from PySide6.QtWidgets import QApplication, QFrame

from mxconsole.desk.console import PRACTICE_STARTS
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.times import SECOND, clock_text
from mxconsole.market.venue import venue
from mxconsole.style import Space
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import (
    STRETCH,
    Choice,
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
    return _("{clock} due in {time}").format(clock=clock, time=f"{minutes} min {seconds:02} s")


class Strip(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("strip")
        self._session, self._nearest_case, self._shown_halt = session, 0, 0
        self.date, self.clock = text_label(role="title"), text_label(role="title")
        self.city = text_label(venue().city, "muted")
        self._practice = yielding(text_label(role="badge"), height=False)
        self._practice.hide()
        self.edition, self.official = Choice(_("Edition")), line_edit(_("Official"), _("Your name"), width=170)
        self.official.setMinimumWidth(90)
        self.deadline = button("", lambda: session.go_to.emit("cases", self._nearest_case))
        self.deadline.setProperty("role", "deadline")
        self.halt = button("", lambda: session.go_to.emit("halts", self._shown_halt))
        self.halt.setProperty("role", "deadline")
        name = text_label(_("&Official"), "muted")
        name.setBuddy(self.official)
        layout = row(
            text_label(_("Trading date"), "muted"),
            self.date,
            text_label(_("Edition"), "muted"),
            self.edition,
            self._practice,
            STRETCH,
            self.halt,
            self.deadline,
            STRETCH,
            name,
            self.official,
            self.city,
            self.clock,
        )
        layout.setContentsMargins(Space.APART, Space.NEAR, Space.APART, Space.NEAR)
        layout.setSpacing(Space.APART)
        self.setLayout(layout)
        self.official.textChanged.connect(self._name_typed)
        self.official.editingFinished.connect(self._remember_name)
        self.edition.activated.connect(self._edition_chosen)
        session.changed.connect(self.refresh)
        session.ticked.connect(self._show_clocks)
        session.official_needed.connect(self._ask_for_name)
        self.deadline.hide()
        self.halt.hide()

    def refresh(self) -> None:
        console = self._session.console
        self.city.setText(venue().city)
        self.city.setToolTip(tooltip(venue().name))
        practice = _("Practice: synthetic day") if self._session.date in PRACTICE_STARTS else _("Practice record")
        self._practice.setText(_("Practice") if self._session.halts else practice)  # A halt needs the room.
        self._practice.setVisible(console.is_practice)
        if self.official.text() != console.official:
            self.official.setText(console.official)
        with self._session.reporting(lambda error: self._session.warned.emit(str(error))):
            self._show_edition()
        self._show_clocks()

    def _show_edition(self) -> None:
        console, day = self._session.console, self._session.date
        rules = console.rules_on(day)
        if console.edition:
            default = _("By date")
        elif console.picks_by_date:
            default = _("{name}, by date").format(name=rules.name)
        else:
            default = rules.name
        names = [] if console.rulebook else [file.name for file in console.library.venue_editions]
        self.edition.offer([("", default), *((name, name) for name in names)])
        self.edition.choose(console.edition)
        vintage = rules.edition.vintage
        is_old = vintage and vintage.through and day > vintage.through
        age = _("The procedures are those of {year}. A figure that the desk has not confirmed may have changed.")
        self.edition.setToolTip(tooltip(age.format(year=vintage.name)) if vintage and is_old else "")

    def _show_clocks(self) -> None:
        now = self._session.console.clock()
        self.date.setText(str(self._session.date))
        self.clock.setText(clock_text(now)[:8])
        self._show_halt(now)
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

    def _show_halt(self, now: int) -> None:
        """Name the latest halt in force today or on the open day, else the latest of those dates."""
        dates = self._session.date, self._session.console.today
        files = [file for file in self._session.halts if any(map(file.counts_on, dates)) and not file.is_withdrawn]
        in_force = [file for file in files if file.is_in_force(now)]
        self.halt.setVisible(bool(files))
        if files:
            *others, file = in_force or files
            self._shown_halt = file.id
            self.halt.setText(file.headline(now) + (f" (+{len(others)})" if others else ""))
            self.halt.setToolTip(tooltip(file.halt.cause))
            set_flag(self.halt, "urgent", bool(in_force))

    def _name_typed(self, name: str) -> None:
        self._session.console.official = name
        set_flag(self.official, "problem", False)

    def _remember_name(self) -> None:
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
