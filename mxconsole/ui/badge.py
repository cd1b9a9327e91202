"""Says on every screen, and on the desktop, that a followed day has a trade outside its no-cancel range."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QLabel

from mxconsole.language import _, ngettext
from mxconsole.style import Space
from mxconsole.ui.icons import icon
from mxconsole.ui.notifier import Notifier
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import button, row, text_label

if TYPE_CHECKING:
    from mxconsole.desk.settlement.summary import OpenDay
    from mxconsole.procedures.cancellation.scan import Suspect


class Badge(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._session, self._put_off = session, set[str]()
        self.notify = Notifier(self).notify
        self.words, self._mark = text_label(role="strong", wrap=True), QLabel()
        buttons = (
            button(_("Open a case"), self._open_case, "F2", primary=True),
            button(_("Hide"), self._hide_current_trades),
        )
        self.setLayout(row(self._mark, (self.words, 1), *buttons, margin=Space.NEAR))
        session.changed.connect(self._refresh)
        session.day_read_again.connect(self._announce)
        session.alerts_found.connect(lambda new: self.notify(new[0].headline) if new and session.is_following else None)
        self.hide()

    def _waiting(self) -> "list[Suspect]":
        session = self._session
        suspects = session.opened.suspects if session.opened else ()
        shown = (each for each in suspects if each.trades[0].key not in self._put_off)
        return [each for each in shown if not session.cases.holding(each.trades[0], session.date)]

    def _refresh(self) -> None:
        waiting = self._waiting()
        self.setVisible(bool(waiting))
        if waiting:
            from mxconsole.desk.cancellation.suspects import headline

            earlier = len(waiting) - 1
            text = ngettext("{count} earlier trade has no case", "{count} earlier trades have no case", earlier)
            others = text.format(count=earlier) if earlier else ""
            self.words.setText("  ·  ".join(filter(None, [headline(waiting[-1]), others])))
            self._mark.setPixmap(icon("finding").pixmap(18))

    def _announce(self, earlier: "OpenDay") -> None:
        if (opened := self._session.opened) and (new := opened.suspects_since(earlier)):
            from mxconsole.desk.cancellation.suspects import headline

            self.notify(headline(new[-1]))

    def _open_case(self) -> None:
        if waiting := self._waiting():
            self._session.open_case(waiting[-1].trades, lambda error: self._session.warned.emit(str(error)))

    def _hide_current_trades(self) -> None:
        """Hide the badge for the trades that it now shows. They stay in the scan."""
        self._put_off.update(each.trades[0].key for each in self._waiting())
        self._refresh()
