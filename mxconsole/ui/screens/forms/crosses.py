"""Builds the crosses screen: one cross with its countdown, the audit of the day, and the market makers' share."""

from functools import partial

from PySide6.QtCore import QTimer

from mxconsole.desk.forms.telephone import ALLOCATION, CROSS
from mxconsole.language import _
from mxconsole.market.times import SECOND, iso
from mxconsole.ui.charts.pictures import Timeline
from mxconsole.ui.screens.base import DayScreen, Screen, Tabbed
from mxconsole.ui.screens.forms.view import FormView
from mxconsole.ui.screens.surveillance.audit import AuditList
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import Verdict, button, column, row
from mxconsole.wording.sentences import number

_COUNTDOWN_SHOWN_FOR = 600 * SECOND


class CrossCheck(FormView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, CROSS, Timeline)
        self.countdown = Verdict()
        first = button(_("First order now"), partial(self._stamp, "first_order"), "F5")
        second = button(_("Second order now"), partial(self._stamp, "second_order"), "F6")
        self.under_fields.addLayout(column(row(first, second), self.countdown))
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self.count_down)
        self.answered.connect(self.count_down)

    def _stamp(self, name: str) -> None:
        """Enter the present time with its date and offset, so that it stays right across midnight and in any zone."""
        self.fill_in({"second_order": "", name: iso(self.session.console.clock() // 10**6 * 10**6)})

    def count_down(self) -> None:
        delay = self.asked.answer.figures["required_delay"] if self.asked else None
        question, left = self.asked.question if self.asked else None, None
        if question and delay is not None and question.first_order is not None and question.second_order is None:
            left = question.first_order + delay * SECOND - self.session.console.clock()
        is_running = left is not None and abs(left) < _COUNTDOWN_SHOWN_FOR
        self.countdown.setVisible(is_running)
        if left is not None and is_running and left > 0:
            self.countdown.say(_("Wait {seconds} s").format(seconds=number(f"{-(-left // 10**8) / 10:.1f}")), "pending")
            self._timer.start()
        else:
            self.countdown.say(_("The second order may go in"), "ok")
            self._timer.stop()


def crosses_screen(session: Session) -> Screen:
    day_audit = DayScreen(session, _("Open a day to audit its crosses and blocks."), AuditList)
    return Tabbed(
        session,
        (_(CROSS.title), CrossCheck(session)),
        (_("Audit of the day"), day_audit),
        (_(ALLOCATION.title), FormView(session, ALLOCATION)),
    )
