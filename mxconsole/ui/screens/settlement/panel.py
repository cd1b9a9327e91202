"""One contract's close: its cascade step by step, its events, its chart and the decision on it."""

from PySide6.QtWidgets import QWidget

from mxconsole.desk.settlement.candidates import close_of
from mxconsole.desk.settlement.inspection import Event, events_of, quotes_of
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _
from mxconsole.market.times import SECOND, iso
from mxconsole.procedures.explanation import Json, Note, Outcome, note
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT, ClosingMarket
from mxconsole.ui.charts.close import CloseChart
from mxconsole.ui.explanation import Steps
from mxconsole.ui.screens.base import Moment
from mxconsole.ui.screens.settlement.decision_form import DecisionForm
from mxconsole.ui.screens.settlement.influence import InfluenceTab
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Verdict, button, column, row, split, tabs, text_label, yielding
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import NOTHING, STANDING_MARK, label, number, standing_text


class ContractPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._reader = session, Job(self, head_start=0.08)
        self._shown: tuple[object, ...] = ()
        self._line: Line | None = None
        self.title, self._market, self.steps = Verdict("title"), yielding(text_label(role="muted"), False), Steps()
        self.final_button = button(_("Final settlement…"), self._go_to_final)
        self.events = Table(
            _("Trades and orders"), ("time", "kind", "id", "quantity", "price", "reason"), "reason", "reason"
        )
        self.influence = InfluenceTab()
        self.tabs = tabs(
            (_("&Steps"), self.steps), (_("&Trades and orders"), self.events), (_("I&nfluence"), self.influence)
        )
        self.alert_button = button(_("Alert"), lambda: session.go_to.emit("alerts", self._line and self._line.symbol))
        self.alert_button.setProperty("role", "deadline")
        self.replay_button = button(_("Book"), self._replay, "F7")
        yielding(self.tabs)
        self.chart, self.decision = CloseChart(), DecisionForm(session)
        self.setLayout(
            column(
                row((self.title, 1), self.final_button),
                row((self._market, 1), self.alert_button, self.replay_button),
                (split("contract", False, (self.tabs, 230), (self.chart, 190)), 1),
                self.decision,
            )
        )
        self.events.picked.connect(self._event_picked)
        self.events.entered.connect(self.decision.take_focus)
        self.events.typed.connect(self.decision.begin_typing)
        self.chart.picked.connect(self._point_picked)

    def show_line(self, sheet: Sheet, line: Line) -> None:
        settled, priced, is_another = (
            line.settlement,
            sheet.priced[line.root],
            not self._line or self._line.symbol != line.symbol,
        )
        self._line = line
        state = label(line.shown_state).replace(" ", "\u00a0")
        title = f"{line.symbol}   {number(settled.price)}   {state}"
        standing = standing_text((*settled.steps, *settled.marks))
        self.title.say(STANDING_MARK.join(filter(None, (title, standing))), line.shown_state)
        figures = {"bid": settled.bid, "offer": settled.offer, "previous": settled.previous_settlement}
        self._market.setText(
            _("Bid {bid}   Offer {offer}   Previous {previous}").format(
                **{k: number(v) or NOTHING for k, v in figures.items()}
            )
        )
        self.influence.show_contract(sheet, line.symbol)
        alerts = (
            [each for each in self._session.alerts.open if each.symbol == line.symbol] if self._session.alerts else []
        )
        self.alert_button.setToolTip(label(alerts[0].kind) if alerts else "")
        self.alert_button.setVisible(bool(alerts))
        self.final_button.setVisible(line.is_last_day or any(step.name == FINAL_SETTLEMENT for step in settled.steps))
        of_the_record = *_standing(line, priced.market), *_unapproved_answers(sheet, line)
        self.steps.show_notes((*of_the_record, *line.shown_marks, *settled.steps))
        self.decision.show_line(sheet, line)
        if is_another:
            self.events.fill([])
        shown = sheet, priced, line.symbol, self.palette().window().color()
        if shown != self._shown:
            self._shown = shown
            # A busy contract has thousands of events, and finding its quotes goes through the whole order log.
            self._reader.start(
                lambda: _event_rows(events_of(priced, settled, sheet.day), line.symbol),
                lambda rows: self._show_events(sheet, line, rows),
            )

    def _show_events(self, sheet: Sheet, line: Line, rows: list[Json]) -> None:
        chosen = self.events.item
        self.events.fill(rows, keep=(lambda event: bool(event.key == chosen.key)) if chosen else None)
        self.chart.show_close(sheet.priced[line.root], line.settlement, [row["_item"] for row in rows])
        self.chart.highlight(self.events.item)
        self.decision.show_event(self.events.item)
        if window := self.chart.window_shown:
            self._reader.start(lambda: quotes_of(sheet.board.book.day, line.symbol, *window), self.chart.show_quotes)

    def _event_picked(self) -> None:
        self.chart.highlight(self.events.item)
        self.decision.show_event(self.events.item, picked=True)

    def _point_picked(self, key: str) -> None:
        self.tabs.setCurrentWidget(self.events)
        self.events.pick(lambda event: bool(event.key == key))

    def _replay(self) -> None:
        """At the selected trade or order, or else at the close."""
        if (sheet := self._session.sheet) and (line := self._line):
            event = self.events.item if self.events.isVisible() else None
            moment = Moment(event.symbol, event.time) if event else Moment(line.symbol, close_of(sheet.board, line))
            self._session.go_to.emit("replay", moment)

    def _go_to_final(self) -> None:
        if self._line:
            self._session.go_to.emit("contracts", {"symbol": self._line.symbol})


def _event_rows(events: list[Event], symbol: str) -> list[dict[str, object]]:
    rows = [{**event._asdict(), "reason": event.why, "_item": event, "_status": event.role} for event in events]
    return [row if row["symbol"] == symbol else row | {"kind": "strategy", "_tip": row["symbol"]} for row in rows]


def _unapproved_answers(sheet: Sheet, line: Line) -> list[Note]:
    """The price can be approved from this panel, so the answers that moved it are shown here."""
    answers = sheet.queue.answers
    if answers and any(move.symbol == line.symbol for move in sheet.queue.moved_by_answers):
        return [note("moved_by_answers", "asked", text=" ".join(answers.change.sentences))]
    return []


def _standing(line: Line, market: ClosingMarket) -> list[Note]:
    """What the record adds to the cascade's own explanation."""
    notes = []
    if market.as_of and market.close:
        notes.append(
            note("before_the_close", "not_run", close=iso(market.close), now=iso(market.as_of // SECOND * SECOND))
        )
    if line.published:
        entry = line.published.entry
        outcome: Outcome = "passed" if line.state == LineState.PUBLISHED else "asked"
        notes.append(note("published_by", outcome, price=entry.price, official=entry.official, entry=str(entry.id)))
    if line.override:
        entry = line.override
        notes.append(
            note("overridden_by", "applied", official=entry.official, criteria=entry.criteria, entry=str(entry.id))
        )
    return notes
