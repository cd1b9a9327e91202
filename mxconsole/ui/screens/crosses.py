"""The crosses screen: one cross with its countdown, the audit of the day, and the market makers' share."""

from functools import partial

from PySide6.QtCore import QTimer

from mxconsole.desk import findings
from mxconsole.desk.forms.telephone import ALLOCATION, CROSS
from mxconsole.language import _
from mxconsole.market.times import SECOND, iso
from mxconsole.procedures.audit import Audited, audit
from mxconsole.ui.charts.pictures import Timeline
from mxconsole.ui.dialogs import file_to_save
from mxconsole.ui.form_view import FormView
from mxconsole.ui.screen import DayScreen, Screen, Tabbed
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Message, Steps, Verdict, button, column, line_edit, row
from mxconsole.ui.work import Job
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
        """With its date and offset, so that it stays right across midnight and in any time zone."""
        self.reveal({"second_order": "", name: iso(self.session.console.clock() // 10**6 * 10**6)})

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


class AuditList(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._auditor = Job(self)
        self._audited_for: object = None
        self.audited: list[Audited] = []
        self.verdict, self.steps, self.timeline, self.problem = Verdict(), Steps(), Timeline(), Message()
        keys = (
            "time",
            "id",
            "kind",
            "symbol",
            "quantity",
            "participant",
            "required_delay",
            "elapsed",
            "verdict",
            "handled",
        )
        self.table = Table(_("Findings"), keys, "verdict", "verdict")
        self.totals = Table(_("Totals by participant"), ("participant", "checked", "breaches", "undeclared"))
        self.totals.setMinimumWidth(350)
        self.note = line_edit(_("Criteria"), _("A note on the selected finding"))
        self._buttons = [
            button(_("Dismiss"), partial(self._handle, "finding_dismissed")),
            button(_("Log to the record"), partial(self._handle, "finding_logged"), "Ctrl+Return", primary=True),
        ]
        header, details = (
            row((self.verdict, 1), button(_("Export…"), self._export, "Ctrl+E")),
            row((self.steps, 4), (self.timeline, 3), (self.totals, 3)),
        )
        self.setLayout(column(header, (self.table, 3), (details, 2), self.problem, row((self.note, 1), *self._buttons)))
        self.setFocusProxy(self.table)
        self.table.picked.connect(self._show_finding)
        self.table.entered.connect(self.note.setFocus)

    def refresh(self) -> None:
        sheet = self.session.sheet
        if sheet is not self._audited_for and sheet:
            self._audited_for = sheet
            self._show([])
            self.verdict.say(_("Auditing…"))
            self._auditor.start(lambda: audit(sheet.rules, sheet.day), self._show)
        elif not self._auditor.is_busy:
            self._show(self.audited)

    def _show(self, audited: list[Audited]) -> None:
        if (sheet := self.session.sheet) is None:
            return
        self.audited = audited
        breaches_first = sorted(audited, key=lambda found: (found.compliant is True, found.compliant is None))
        status = {True: "ok", False: "finding", None: "undecided"}
        self.table.fill(
            [
                findings.finding_row(sheet, each) | {"_item": each, "_status": status[each.compliant]}
                for each in breaches_first
            ]
        )
        self.totals.fill(findings.participant_totals(audited))
        breaches = sum(found.compliant is False for found in audited)
        self.verdict.say(
            _("In breach: {breaches} of {count}").format(breaches=breaches, count=len(audited)),
            "finding" if breaches else "ok",
        )
        if self.table.item is None:
            self.table.pick(lambda _found: True)
        self._show_finding()

    def _show_finding(self) -> None:
        found: Audited | None = self.table.item
        self.steps.show_notes(found.answer.steps if found else ())
        self.timeline.setVisible(bool(found and self.timeline.show_cross(found.question, found.answer)))
        for each in self._buttons:
            each.setEnabled(found is not None)

    def _handle(self, kind: str) -> None:
        if sheet := self.session.sheet:
            with self.session.saving(self.problem.say):
                findings.handle(sheet, [(self.table.item, kind)], self.note.text())
                self.note.clear()
                self.problem.say()

    def _export(self) -> None:
        sheet = self.session.sheet
        if sheet and (path := file_to_save(self, f"audit-{sheet.day.date}", ".csv", ".xlsx", ".json")):
            self.session.write_file(path, lambda: findings.export_findings(sheet, self.audited, path), self.problem.say)


def crosses_screen(session: Session) -> Screen:
    day_audit = DayScreen(session, _("Open a day to audit its crosses and blocks."), AuditList)
    return Tabbed(
        session,
        (_(CROSS.title), CrossCheck(session)),
        (_("Audit of the day"), day_audit),
        (_(ALLOCATION.title), FormView(session, ALLOCATION)),
    )
