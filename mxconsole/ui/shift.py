"""Acts on what is outstanding: it leads to each item, counts them for the side bar, and asks before quitting."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.ui.agenda_watch import AgendaWatch
from mxconsole.ui.dialogs import confirm
from mxconsole.ui.screens.base import Screen, Tabbed
from mxconsole.ui.session import Session
from mxconsole.wording.today import due_text

if TYPE_CHECKING:
    from mxconsole.desk.today.agenda import Agenda

_ITEMS_IN_THE_QUESTION = 6


class Shift(QObject):
    """Acts on the outstanding items. It imports the desk only when used, so that the window opens sooner."""

    queue_wanted = Signal()

    def __init__(self, window: QWidget, session: Session, watch: AgendaWatch, go_to: Callable[[str], Screen]) -> None:
        super().__init__(window)
        self._window, self._session, self._watch, self._go_to = window, session, watch, go_to
        # This item is shown as soon as its day has been read.
        self._awaited: Item | None = None
        session.day_opened.connect(self._day_opened)

    def counts(self) -> Counter[str]:
        """Count the items that wait on each screen. While a day is open, its screens count only that day's items."""
        session, counts = self._session, Counter[str]()
        if (agenda := self._watch.agenda) is not None:
            from mxconsole.desk.today.catalogue import SOURCES

            counts["today"] = len(agenda.due)
            for item in agenda.due:
                source = SOURCES[item.kind]
                is_shown = not (source.is_per_day and session.opened) or item.date == session.date
                # A price that awaits approval is also one that is not published.
                is_counted_already = item.kind is ItemKind.AWAITING_APPROVAL and any(
                    (other.kind, other.date) == (ItemKind.UNPUBLISHED, item.date) for other in agenda.due
                )
                if is_shown and not is_counted_already:
                    counts[source.screen] += item.count
        if session.opened:
            counts["alerts"] = len(session.alerts.open) if session.alerts else 0
        return counts

    def deal_with(self, item: Item) -> None:
        """Go to where the item is dealt with, and first open its date's files if that needs them."""
        from mxconsole.desk.today.catalogue import SOURCES

        session = self._session
        if not SOURCES[item.kind].is_per_day or self._is_open(item):
            self._reveal(item)
            return
        with session.reporting(lambda error: session.warned.emit(str(error))):
            if path := self._files_of(item):
                self._awaited = item
                session.loader.open(path, item.date, follows=None if item.date == session.console.today else False)

    def _is_open(self, item: Item) -> bool:
        sheet = self._session.sheet
        if sheet is None or sheet.day.date != item.date:
            return False
        # The date's other products may be in another folder.
        return item.kind is not ItemKind.UNPUBLISHED or any(root in sheet.priced for root in item.keys)

    def _files_of(self, item: Item) -> Path | None:
        from mxconsole.desk.today.agenda import files_of_item

        if path := self._session.wait_for(
            _("Reading the day"), lambda _progress: files_of_item(self._session.console, item)
        ):
            return path
        chosen = QFileDialog.getExistingDirectory(
            self._window, _("Where are the files of {day}?").format(day=item.date)
        )
        return Path(chosen) if chosen else None

    def _day_opened(self) -> None:
        item, self._awaited = self._awaited, None
        if item and item.date == self._session.date:
            # The board starts afresh on this same signal, and must have done so first.
            QTimer.singleShot(0, self, lambda: self._reveal(item))

    def _reveal(self, item: Item) -> None:
        from mxconsole.desk.today.catalogue import SOURCES

        source, sheet = SOURCES[item.kind], self._session.sheet
        screen = self._go_to(source.screen)
        if isinstance(screen, Tabbed):
            screen.turn_to(source.tab)
        # A published contract may have left the day's files since.
        is_gone = item.kind is ItemKind.NEEDS_AMENDMENT and not (sheet and item.target in sheet.lines)
        if item.kind is ItemKind.AWAITING_APPROVAL:
            self.queue_wanted.emit()
        elif item.target is not None and not source.tab and not is_gone:
            screen.reveal(item.target)

    def go_to_approvals(self) -> None:
        """Show the open day's queue or, if nothing waits there, that of the oldest date on which something does."""
        session = self._session
        if session.sheet and session.sheet.queue.waiting():
            self.queue_wanted.emit()
            return
        with session.reporting(lambda error: session.warned.emit(str(error))):
            items = self._watch.look_and_wait().items
            if waiting := [item for item in items if item.kind is ItemKind.AWAITING_APPROVAL]:
                self.deal_with(waiting[0])
            else:
                session.said.emit(_("Nothing awaits approval."))

    def may_quit(self) -> bool:
        """Ask first if something is due, and offer to keep on the list what only the open files show."""
        session, agenda, is_news = self._session, None, False
        with session.reporting(lambda _error: None):  # An unreadable record must not prevent quitting.
            agenda = self._watch.look_and_wait()
            if agenda.due and session.sheet:
                from mxconsole.desk.today.handover import has_unrecorded_items

                is_news = has_unrecorded_items(session.sheet, agenda)
        if agenda is None or not agenda.due:
            return True
        question = _("{due}. Quit anyway?").format(due=due_text(len(agenda.due)))
        if is_news:
            return self._ask_to_hand_over(question, _listed(agenda))
        return confirm(self._window, question, _listed(agenda), _("Quit"), is_doubtful=True)

    def _ask_to_hand_over(self, question: str, listed: str) -> bool:
        why = _("Some of these items are known only from the open files. Hand over, so that the next shift sees them.")
        box = QMessageBox(QMessageBox.Icon.Warning, "mxconsole", "", parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"{question}\n\n{listed}\n\n{why}")
        hand_over = box.addButton(_("Hand over and quit"), QMessageBox.ButtonRole.AcceptRole)
        leave = box.addButton(_("Quit"), QMessageBox.ButtonRole.DestructiveRole)
        box.setEscapeButton(box.addButton(_("Go back"), QMessageBox.ButtonRole.RejectRole))
        box.setDefaultButton(hand_over)
        box.exec()
        box.deleteLater()
        return self._hand_over() if box.clickedButton() is hand_over else box.clickedButton() is leave

    def _hand_over(self) -> bool:
        from mxconsole.desk.today.handover import hand_over

        session, failures = self._session, list[InputError]()
        if sheet := session.sheet:
            with session.saving(failures.append):
                session.wait_for(_("Today"), lambda _progress: hand_over(sheet))
        for error in failures:
            session.warned.emit(str(error))
        return not failures


def _listed(agenda: "Agenda") -> str:
    lines = [with_colon(item.date, item.text) for item in agenda.due[:_ITEMS_IN_THE_QUESTION]]
    if more := len(agenda.due) - len(lines):
        lines.append(_("and {count} more").format(count=more))
    return "\n".join(lines)
