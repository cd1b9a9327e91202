"""Ranks the day's alerts, and shows each with its evidence and its participant's past alerts."""

from functools import partial

from mxconsole.desk.console import written_criteria
from mxconsole.desk.entries.on_alerts import AlertDismissed, AlertDisregarded, AlertHandled, AlertReferred
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.surveillance.alerting import Listed, past_alerts
from mxconsole.desk.surveillance.books import positions_in
from mxconsole.desk.surveillance.handling import disregard_decisions, handle
from mxconsole.language import _, ngettext
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertKind
from mxconsole.ui.dialogs import confirm, file_to_open, file_to_save
from mxconsole.ui.explanation import Steps
from mxconsole.ui.reasons import offer_reasons
from mxconsole.ui.screens.base import Moment, Screen
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    Message,
    Verdict,
    button,
    column,
    fit_to_rows,
    holding,
    line_edit,
    row,
    tabs,
    top_aligned,
    yielding,
)
from mxconsole.wording.sentences import moves_text, sentence

_COLUMNS = ("score", "kind", "symbol", "participant", "time", "influence", "worth", "state")


def _row(listed: Listed) -> Json:
    alert = listed.alert
    cells = {name: getattr(alert, name) for name in _COLUMNS[:-1]}
    state = {"state": listed.state, "_status": "acknowledged" if listed.entry else "alert"}
    return cells | state | {"date": listed.entry and listed.entry.trading_date, "_item": alert.id, "_listed": listed}


class AlertsScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.verdict, self.not_run, self.steps, self.problem = (
            Verdict(),
            Message("muted"),
            Steps(boxed=False),
            Message(),
        )
        self.table = yielding(Table(_("Alerts"), _COLUMNS, "state"))
        self.events = Table(_("Trades and orders"), ("time", "kind", "id", "side", "quantity", "price", "withdrawn"))
        self.history = Table(_("Participant"), ("date", "kind", "symbol", "score", "influence", "state"), "state")
        self.participant = line_edit(_("Participant"))
        self.note = line_edit(_("Criteria"), _("The reason, which the record keeps with the evidence"))
        offer_reasons(self.note, session, (AlertDismissed.kind, AlertDisregarded.kind, AlertReferred.kind))
        self.replay_button = button(_("Replay the book"), self._replay, "F7")
        self.print_button = button(_("Print the referral…"), self._print, "Ctrl+P")
        self.buttons = {
            kind: button(text, partial(self._handle, kind), primary=kind is AlertReferred)
            for kind, text in (
                (AlertDismissed, _("Dis&miss")),
                (AlertDisregarded, _("Disregard its &events")),
                (AlertReferred, _("&Refer")),
            )
        }
        past = holding(column(self.participant, self.history))
        details = tabs((_("Trades and orders"), self.events), (_("The participant's past alerts"), past))
        top = row(
            (self.verdict, 1),
            button(_("Use a file of positions…"), self._choose_positions),
            self.replay_button,
            self.print_button,
        )
        evidence = yielding(holding(row((top_aligned((self.steps, 1)), 1), (details, 1))))
        bottom = row((self.note, 1), *self.buttons.values())
        self.setLayout(column(top, self.not_run, (self.table, 2), (evidence, 3), self.problem, bottom))
        self.setFocusProxy(self.table)
        self.table.picked.connect(self._show_alert)
        self.table.entered.connect(self.note.setFocus)
        self.events.entered.connect(self._replay)
        self.participant.textChanged.connect(self._show_history)
        session.day_opened.connect(self.note.clear)
        session.alerts_found.connect(self.mark_stale)

    @property
    def listed(self) -> Listed | None:
        return next((cells["_listed"] for cells in self.table.rows if cells["_item"] == self.table.item), None)

    def refresh(self) -> None:
        found, sheet = self.session.alerts, self.session.sheet
        self.table.fill([_row(each) for each in found.listed] if found else [])
        fit_to_rows(self.table)
        doubts = [doubt.why for doubt in sheet.open_doubts] if sheet else []
        self.not_run.say("\n".join(map(sentence, (*(found.not_run if found else ()), *doubts))), lines=5, longest=700)
        if found is None:
            self.verdict.say(_("Looking for alerts…"))
        elif len(found.not_run) == len(AlertKind):
            self.verdict.say(_("No alert could be run"), "not_run")
        else:
            status = "alert" if found.open else "partial" if found.not_run or doubts else "ok"
            said = ngettext("{count} alert waits for a review", "{count} alerts wait for a review", len(found.open))
            self.verdict.say(
                said.format(count=len(found.open)) if found.open else _("No alert waits for a review"), status
            )
        if self.table.item is None and not self.note.text():  # a reason must not pass to another alert
            self.table.pick(lambda _id: True)
        self._show_alert()

    def reveal(self, symbol: str) -> None:
        self.refresh()
        self.table.pick(lambda alert_id: alert_id.split(":")[1] == symbol)

    def _show_alert(self) -> None:
        listed = self.listed
        facts = [(listed.entry.official, listed.entry.criteria)] if listed and listed.entry else []
        self.steps.show_parts([(listed.headline, listed.alert.reasons)] if listed else [], below=facts)
        events = listed.alert.events if listed else ()
        self.events.fill([e._asdict() | {"side": "buyer" if e.is_buy else "seller", "_item": e} for e in events])
        self.participant.setText(listed.alert.participant if listed else self.participant.text())
        self._show_history()
        for kind, each in self.buttons.items():
            each.setEnabled(listed is not None and listed.state != kind.kind)
        self.replay_button.setEnabled(listed is not None)
        self.print_button.setEnabled(listed is not None and listed.state in (AlertReferred.kind, AlertDisregarded.kind))

    def _show_history(self) -> None:
        with self.session.reporting(self.problem.say):
            self.history.fill([*map(_row, past_alerts(self.session.console.record, self.participant.text()))])

    def _handle(self, kind: type[AlertHandled]) -> None:
        sheet, listed = self.session.sheet, self.listed
        if sheet is None or listed is None:
            return
        with self.session.saving(self.problem.say):
            criteria, seen = written_criteria(self.note.text()), sheet.log.last_id
            if kind is AlertDisregarded and not self._confirm_disregarding(sheet.board, listed.alert):
                return
            entries = self.session.wait_for(
                _("Saving"), lambda _progress: handle(sheet, listed.alert, kind, criteria, seen)
            )
            self.note.clear()
            self.problem.say()
            self.session.announce_saved(entries)

    def _confirm_disregarding(self, board: Board, alert: Alert) -> bool:
        """Say which prices would move without the alert's events, and ask whether to go on."""
        moves = self.session.wait_for(
            _("Working it out…"), lambda _progress: board.preview(disregard_decisions(board, alert))
        )
        said = (
            _("These prices would move: {moves}").format(moves=moves_text(moves[:12]))
            if moves
            else _("No price would move.")
        )
        return confirm(self, _("Save this decision?"), said, _("Save"))

    def _replay(self) -> None:
        if listed := self.listed:
            event = self.events.item or listed.alert.events[0]
            self.session.go_to.emit("replay", Moment(event.symbol, event.time, listed.alert.participant))

    def _print(self) -> None:
        from mxconsole.desk.surveillance.referral import print_referral

        if (listed := self.listed) and (path := file_to_save(self, f"referral-{self.session.date}", ".pdf")):
            self.session.write_file(
                path, lambda: print_referral(self.session.console, listed.entry, path), self.problem.say
            )

    def _choose_positions(self) -> None:
        if (sheet := self.session.sheet) and (path := file_to_open(self)):
            with self.session.reporting(self.problem.say):
                self.session.positions = positions_in(sheet, path)
                self.session.look_for_alerts()
