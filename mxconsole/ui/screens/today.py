"""Shows the first screen: what is outstanding from any date, today's closes, and the notes for the next shift."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent

from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.language import _
from mxconsole.market.times import clock_text
from mxconsole.ui.agenda_watch import AgendaWatch
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.session import Session
from mxconsole.ui.table_model import Row
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    STRETCH,
    Message,
    Verdict,
    button,
    column,
    holding,
    line_edit,
    row,
    shortcut,
    split,
    text_label,
    yielding,
)
from mxconsole.wording.today import due_text, time_left_text

_CLOSE_ICONS = {"published": "published", "to_come": "provisional", "closed": "info"}


def _identity(item: Item) -> tuple[object, ...]:
    """Return what identifies an item, so that it stays selected while its count and its words change."""
    return item.kind, item.date, item.entry_id, item.keys[:1] if item.kind is ItemKind.MISSING_DATE else ()


class TodayScreen(Screen):
    item_wanted = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.watch = AgendaWatch(session, self)
        self.verdict, self.problem, self.fault = Verdict(), Message(), Message()
        keys = ("state", "date", "outstanding", "time_left")
        self.table = yielding(Table(_("Outstanding"), keys, "state", "outstanding", sortable=False))
        self.closes = yielding(
            Table(_("Closes"), ("closes_at", "products", "countdown"), "countdown", "products", sortable=False)
        )
        self.notes = yielding(Table(_("Notes for the next shift"), ("note",), stretch="note", sortable=False))
        self.table.wraps = self.closes.wraps = self.notes.wraps = True
        self.closes_title = text_label(_("Closes"), "strong", wrap=True)
        self.reason = line_edit(_("Criteria"), _("Why the selected item needs no more attention"))
        self.note = line_edit(_("Note"), _("Write a note (Ctrl+N), then press Enter"))
        self.go_button = button(_("Go there (Enter)"), self._go, primary=True)
        self.aside_button = button(_("Set aside"), self._set_aside)
        self.done_button = button(_("Mark done"), self._mark_done)
        ways = {
            "usual": _("Open today") + " (Ctrl+D)",
            "folder": _("Open a day's folder…"),
            "sample": _("Try the sample day"),
            "today": _("Try a sample of today's market"),
        }
        self.ways = {way: button(text, partial(session.day_wanted.emit, way)) for way, text in ways.items()}
        self._first_way = self.ways["folder" if session.setting("recent", []) else "sample"]
        self._lay_out()
        # A desk that has opened days of its own finds the samples in the File menu.
        for way in ("sample", "today"):
            self.ways[way].setVisible(self._first_way is self.ways["sample"])
        self.verdict.say(_("Reading the record…"))
        self._show_buttons()
        self.setFocusProxy(self._first_way)
        shortcut(self, "Ctrl+N", self.note.setFocus)
        self.table.entered.connect(self._go)
        self.table.picked.connect(self._show_buttons)
        self.notes.picked.connect(self._show_buttons)
        self.reason.returnPressed.connect(self._set_aside)
        self.note.returnPressed.connect(self._write_note)
        self.watch.updated.connect(self._show_agenda)
        session.ticked.connect(self._count_down)

    def _lay_out(self) -> None:
        left = column((self.table, 1), row((self.reason, 1), self.aside_button, self.go_button))
        notes_title = row(text_label(_("Notes for the next shift"), "strong"), STRETCH, self.done_button)
        right = column(self.closes_title, (self.closes, 2), notes_title, (self.notes, 3), self.note)
        body = split("today", True, (holding(left), 760), (holding(right), 420))
        self.setLayout(column(row((self.verdict, 1), *self.ways.values()), self.fault, self.problem, (body, 1)))

    def refresh(self) -> None:
        """Update the list, except while a day is followed: it changes too fast, so the watch keeps its own pace."""
        if not self.session.is_following:
            self._look()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._look()  # A backup changes the list, but not the record.

    def _look(self) -> None:
        if self.session.changes:  # Before the first change, the window is still opening.
            self.watch.look()

    def _show_agenda(self) -> None:
        agenda = self.watch.agenda
        self.fault.say(self.watch.problem)
        if agenda is None or self.watch.problem:
            self.verdict.say(_("The list of outstanding items could not be made"), "failed")
        else:
            self.verdict.say(due_text(len(agenda.due)), "review" if agenda.due else "ok")
        if agenda:
            title = _("Closes of {day}") if agenda.closes else _("No product closes on {day}")
            self.closes_title.setText(title.format(day=agenda.today))
        self._fill(measure=True)
        self.notes.fill([self._note_row(item) for item in agenda.notes] if agenda else [])
        if self.table.item is None and not self.reason.text():  # A reason must not pass to another item.
            self.table.pick(lambda _item: True)
        self._show_buttons()
        # With nothing due and no day, Enter opens a day.
        if (agenda and agenda.due) or self.session.opened:
            had_focus = self.focusProxy() is self._first_way and self._first_way.hasFocus()
            self.setFocusProxy(self.table)
            if had_focus:
                self.table.setFocus()

    def _fill(self, measure: bool) -> None:
        agenda, now = self.watch.agenda, self.session.console.clock()
        items = [item for item in agenda.items if item.kind is not ItemKind.NOTE] if agenda else []
        rows = [self._item_row(item, now) for item in items]
        closes = [
            {
                "closes_at": clock_text(close.time)[:5],
                "products": ", ".join(close.products),
                "countdown": close.countdown(now),
                "_status": _CLOSE_ICONS[close.state(now)],
            }
            for close in (agenda.closes if agenda else ())
        ]
        for table, own in ((self.table, rows), (self.closes, closes)):
            # A tick only repaints its cells, so the selection and the scrolling stay as they are.
            table.fill(own) if measure else table.source.replace_rows(own)

    def _count_down(self) -> None:
        if self.isVisible():
            self._fill(measure=False)

    @staticmethod
    def _item_row(item: Item, now: int) -> Row:
        is_late = item.deadline is not None and item.deadline <= now
        state = "late" if is_late else "due" if item.is_due else "to_note"
        icon = "failed" if is_late else "review" if item.is_due or item.is_warning else "info"
        left = time_left_text(item.deadline - now) if item.deadline else ""
        cells = {"state": state, "date": item.date, "outstanding": item.text, "time_left": left}
        return cells | {"_status": icon, "_item": _identity(item), "_whole": item}

    @staticmethod
    def _note_row(item: Item) -> Row:
        return {"note": f"{item.text}  ({item.official}, {item.date})", "_item": item.entry_id}

    def _selected(self) -> list[Item]:
        return [cells["_whole"] for cells in self.table.selected_rows()]

    def _show_buttons(self) -> None:
        may_be_set_aside = False
        if chosen := self._selected():
            from mxconsole.desk.today.catalogue import SOURCES  # The agenda has already imported this.

            may_be_set_aside = all(SOURCES[item.kind].may_be_set_aside for item in chosen)
        self.reason.setEnabled(may_be_set_aside or bool(self.reason.text()))
        self.aside_button.setEnabled(may_be_set_aside)
        self.done_button.setEnabled(self.notes.item is not None)

    def _go(self) -> None:
        for cells in self.table.rows:
            if cells["_item"] == self.table.item:
                self.item_wanted.emit(cells["_whole"])

    def _set_aside(self) -> None:
        from mxconsole.desk.today.handover import set_aside

        if chosen := self._selected():
            with self.session.saving(self.problem.say):
                self.session.announce_saved(set_aside(self.session.console, chosen, self.reason.text()))
                self.reason.clear()
                self.problem.say()
                self.table.setFocus()

    def _write_note(self) -> None:
        from mxconsole.desk.today.notes import write_note

        with self.session.saving(self.problem.say):
            self.session.announce_saved([write_note(self.session.console, self.note.text())])
            self.note.clear()
            self.problem.say()

    def _mark_done(self) -> None:
        from mxconsole.desk.today.notes import mark_done

        with self.session.saving(self.problem.say):
            self.session.announce_saved([mark_done(self.session.console, self.notes.item)])
            self.problem.say()
