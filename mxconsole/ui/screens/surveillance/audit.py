"""Lists the open day's crosses and blocks as the audit judged them, with the breaches first."""

from functools import partial

from mxconsole.desk.entries.answers import FindingDismissed, FindingHandled, FindingLogged
from mxconsole.desk.surveillance import findings
from mxconsole.desk.surveillance.auditing import audit_of
from mxconsole.language import _, ngettext
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.surveillance.audit import Audited
from mxconsole.ui.charts.pictures import Timeline
from mxconsole.ui.dialogs import file_to_save
from mxconsole.ui.explanation import Steps
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.base import Moment, Screen
from mxconsole.ui.screens.day_search import DaySearch
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Message, Verdict, button, column, fit_to_rows, line_edit, row, top_aligned
from mxconsole.wording.sentences import STANDING_MARK, count


def _summary(checked: int, breaches: int, undecided: int) -> str:
    if not checked:
        return _("The audit found nothing to check")
    found = ngettext("{count} breach", "{count} breaches", breaches) if breaches else _("No breach")
    among = ngettext("{breaches} in {count} trade checked", "{breaches} in {count} trades checked", checked)
    said = [among.format(breaches=found.format(count=count(breaches)), count=count(checked))]
    if undecided:
        left = ngettext("{count} is undecided", "{count} are undecided", undecided)
        said.append(left.format(count=count(undecided)))
    return "  ·  ".join(said)


def _shared_badge(rows: list[Json]) -> str:
    """Return the standing with which every verdict ends, if they agree, so that it need be said only once."""
    endings = {"".join(cells["verdict"].partition(STANDING_MARK)[1:]) for cells in rows}
    return endings.pop() if len(endings) == 1 else ""


class AuditList(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.verdict, self.steps, self.timeline, self.problem = Verdict(), Steps(boxed=False), Timeline(), Message()
        self.doubts = Message("badge")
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
        offer_reasons(self.note, session, (FindingDismissed.kind, FindingLogged.kind))
        self._buttons = [
            button(_("Dismiss"), partial(self._handle, FindingDismissed)),
            button(_("Log to the record"), partial(self._handle, FindingLogged), "Ctrl+Return", primary=True),
        ]
        header, details = (
            row(
                (self.verdict, 1),
                button(_("Replay the book"), self._replay, "F7"),
                button(_("Export…"), self._export, "Ctrl+E"),
            ),
            row((top_aligned((self.steps, 3), (self.timeline, 2)), 2), (top_aligned((self.totals, 1)), 1)),
        )
        self.setLayout(
            column(
                header, self.doubts, (self.table, 1), (details, 1), self.problem, row((self.note, 1), *self._buttons)
            )
        )
        self.setFocusProxy(self.table)
        self.table.picked.connect(self._show_finding)
        self.table.entered.connect(self.note.setFocus)
        session.day_opened.connect(self.note.clear)
        self._search = DaySearch[list[Audited]](
            self,
            [],
            audit_of,
            self._show,
            lambda: self.verdict.say(_("Auditing…")),
        )

    def refresh(self) -> None:
        self._search.refresh()

    def _show(self, audited: list[Audited]) -> None:
        if (sheet := self.session.sheet) is None:
            return
        chosen = self.table.item
        breaches_first = sorted(audited, key=lambda found: (found.compliant is True, found.compliant is None))
        rows: list[Json] = [
            findings.finding_row(sheet.board, each) | {"_item": each, "_status": each.answer.standing}
            for each in breaches_first
        ]
        badge = _shared_badge(rows)
        rows = [cells | {"verdict": cells["verdict"].removesuffix(badge)} for cells in rows]
        self.table.fill(rows, keep=lambda found: bool(chosen and found.key == chosen.key))
        self.totals.fill(findings.participant_totals(audited))
        fit_to_rows(self.table)
        fit_to_rows(self.totals)
        undecided = sum(found.compliant is None for found in audited)
        breaches = sum(found.compliant is False for found in audited)
        doubts = sheet.board.book_doubt_texts
        self.doubts.say("\n".join(filter(None, [*doubts, sheet.board.book.said()])))
        self.verdict.say(
            _summary(len(audited), breaches, undecided) + badge,
            "finding" if breaches else "undecided" if undecided else "partial" if doubts else "ok",
        )
        if self.table.item is None and not self.note.text():  # a note must not pass to another finding
            self.table.pick(lambda _found: True)
        self._show_finding()

    def _show_finding(self) -> None:
        found: Audited | None = self.table.item
        self.steps.show_notes(found.answer.steps if found else ())
        self.timeline.setVisible(bool(found and self.timeline.show_cross(found.question, found.answer)))
        for each in self._buttons:
            each.setEnabled(found is not None)

    def _handle(self, kind: type[FindingHandled]) -> None:
        if sheet := self.session.sheet:
            with self.session.saving(self.problem.say):
                findings.handle(sheet, [(self.table.item, kind)], self.note.text())
                self.note.clear()
                self.problem.say()

    def _replay(self) -> None:
        if found := self.table.item:
            self.session.go_to.emit("replay", Moment(found.question.symbol, found.time - 1, found.participant))

    def _export(self) -> None:
        sheet = self.session.sheet
        if sheet and (path := file_to_save(self, f"audit-{sheet.day.date}", ".csv", ".xlsx", ".json")):
            audited = self._search.found
            self.session.write_file(
                path, lambda: findings.export_findings(sheet.board, audited, path), self.problem.say
            )
