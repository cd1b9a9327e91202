"""The page of one contract, which shows its steps, its trades and orders, its chart and the decision on it."""

from PySide6.QtWidgets import QWidget

from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.candidates import close_of
from mxconsole.desk.settlement.headlines import outside_text
from mxconsole.desk.settlement.inspection import Event, EventKind, Use, events_of, quotes_of
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _, with_colon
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
from mxconsole.ui.widgets import Message, Verdict, button, column, holding, row, split, tabs, text_label, yielding
from mxconsole.ui.work import Job
from mxconsole.wording.columns import heading
from mxconsole.wording.sentences import NOTHING, STANDING_MARK, label, number, standing_text, word


class ContractPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._reader = session, Job(self, head_start=0.08)
        self._shown: tuple[object, ...] = ()
        self._line: Line | None = None
        self.title, self._market, self.steps = Verdict("title"), text_label(role="muted", wrap=True), Steps()
        self.final_button = button(_("Final settlement…"), self._go_to_final)
        self.events = yielding(Table(_("Trades and orders"), ("time", "kind", "id", "quantity", "price"), "time"))
        self.event_use, self.outside = Message("muted"), Message("muted")
        self._events_page = holding(column((self.events, 1), self.event_use))
        self._events_page.setFocusProxy(self.events)
        self.influence = InfluenceTab()
        self.tabs = tabs(
            (_("&Steps"), self.steps), (_("&Trades and orders"), self._events_page), (_("I&nfluence"), self.influence)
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
                self.outside,
                (split("contract", False, (self.tabs, 230), (self.chart, 190)), 1),
                self.decision,
            )
        )
        self.events.picked.connect(self._show_event)
        self.events.entered.connect(self.decision.take_focus)
        self.events.typed.connect(self.decision.begin_typing)
        self.chart.picked.connect(self._point_picked)

    def show_line(self, sheet: Sheet, line: Line) -> None:
        if self._line is None or self._line.symbol != line.symbol:
            self.events.fill([])
            self.event_use.say()
        self._line, settled = line, line.settlement
        title = f"{line.symbol}   {number(settled.price)}   {_unbroken(label(line.state_word))}"
        standing = standing_text((*settled.steps, *settled.marks))
        self.title.say(STANDING_MARK.join(filter(None, (title, standing))), line.shown_state)
        self._market.setText(_market_text(line))
        self.outside.say(outside_text(line))
        self._show_alert(line)
        self.final_button.setVisible(line.is_last_day or any(step.name == FINAL_SETTLEMENT for step in settled.steps))
        from_the_record = *_record_notes(line, sheet.priced[line.root].market), *_unapproved_answers(sheet, line)
        self.steps.show_notes((*from_the_record, *line.shown_marks, *settled.steps))
        self.influence.show_contract(sheet, line.symbol)
        self.decision.show_line(sheet, line)
        self._read_events(sheet, line)

    def _show_alert(self, line: Line) -> None:
        open_alerts = self._session.alerts.open if self._session.alerts else []
        alert = next((each for each in open_alerts if each.symbol == line.symbol), None)
        self.alert_button.setToolTip(label(alert.kind) if alert else "")
        self.alert_button.setVisible(alert is not None)

    def _read_events(self, sheet: Sheet, line: Line) -> None:
        """Find the trades and orders in the background, since a busy contract has thousands."""
        shown = sheet, sheet.priced[line.root], line.symbol, self.palette().window().color()
        if shown != self._shown:
            self._shown, board = shown, sheet.board
            self._reader.start(lambda: _event_rows(board, line), lambda rows: self._show_events(sheet, line, rows))

    def _show_events(self, sheet: Sheet, line: Line, rows: list[Json]) -> None:
        chosen = self.events.item
        self.events.fill(rows, keep=(lambda event: bool(event.key == chosen.key)) if chosen else None)
        events, timeless = [row["_item"] for row in rows], {row["key"] for row in rows if row["time"] is None}
        self.chart.show_close(sheet.priced[line.root], line.settlement, events, timeless)
        self._show_event(picked=False)
        if window := self.chart.window_shown:
            self._reader.start(lambda: quotes_of(sheet.board.book.day, line.symbol, *window), self.chart.show_quotes)

    def _show_event(self, picked: bool = True) -> None:
        event = self.events.item
        self.event_use.say(_use_text(event) if event else "")
        self.chart.highlight(event)
        self.decision.show_event(event, picked)

    def _point_picked(self, key: str) -> None:
        self.tabs.setCurrentWidget(self._events_page)
        self.events.pick(lambda event: bool(event.key == key))

    def _replay(self) -> None:
        """Open the book replay at the selected trade or order, or else at the close."""
        if (sheet := self._session.sheet) and (line := self._line):
            has_time = self.events.item and self.events.rows[self.events.currentIndex().row()]["time"] is not None
            event = self.events.item if self.events.isVisible() and has_time else None
            moment = Moment(event.symbol, event.time) if event else Moment(line.symbol, close_of(sheet.board, line))
            self._session.go_to.emit("replay", moment)

    def _go_to_final(self) -> None:
        if self._line:
            self._session.go_to.emit("contracts", {"symbol": self._line.symbol})


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _market_text(line: Line) -> str:
    figures = {key: getattr(line.settlement, key) for key in ("bid", "offer", "previous_settlement")}
    return "   ".join(_unbroken(f"{heading(key)} {number(price) or NOTHING}") for key, price in figures.items())


def _use_text(event: Event) -> str:
    """Say whether the price uses a trade or an order, and if not, why."""
    name = f"{label(event.kind)} {event.id}, {event.symbol}"
    return with_colon(name, word(event.why) if event.role != Use.IGNORED else f"{word(event.role)} ({word(event.why)})")


def _event_rows(board: Board, line: Line) -> list[Json]:
    rows = []
    for event in events_of(board.priced[line.root], line.settlement, board.day):
        cells = {**event._asdict(), "_item": event, "_status": event.role}
        if event.symbol != line.symbol:
            cells |= {"kind": "strategy", "_tip": event.symbol}
        if board.day.has_untimed_quotes and event.kind != EventKind.TRADE:
            cells["time"] = None
        rows.append(cells)
    return rows


def _unapproved_answers(sheet: Sheet, line: Line) -> list[Note]:
    """Return a note of the unapproved answers that moved a price, since it can be approved from this page."""
    answers = sheet.queue.answers
    if answers and any(move.symbol == line.symbol for move in sheet.queue.moved_by_answers):
        return [note("moved_by_answers", "asked", text=" ".join(answers.change.sentences))]
    return []


def _record_notes(line: Line, market: ClosingMarket) -> list[Note]:
    """Return the notes that the record adds to the cascade's own explanation."""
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
