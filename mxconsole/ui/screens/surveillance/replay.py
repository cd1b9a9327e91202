"""Replays the book of any instrument at any instant, beside its tape and a chart."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QSlider

from mxconsole.desk.surveillance.books import ladder_of, level_rows
from mxconsole.language import _
from mxconsole.market.ladder import Ladder
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import SECOND, Instant, clock_text, day_bounds
from mxconsole.ui.charts.replay import ReplayChart
from mxconsole.ui.screens.base import Moment, Screen
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    Choice,
    Message,
    button,
    column,
    is_being_typed,
    line_edit,
    row,
    split,
    text_label,
    yielding,
)
from mxconsole.ui.work import Job

_FRAME_MILLISECONDS = 100
_LEVELS, _TRADES = 11, 12


class ReplayScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.ladder: Ladder | None = None
        self.time: Instant = 0
        self._builder, self._player = Job(self), QTimer(self, interval=_FRAME_MILLISECONDS)
        self.symbol, self.clock = Choice(_("Instrument")), line_edit(_("Time"), width=130)
        self.participant = line_edit(_("Participant"), _("Highlight a participant"), 170)
        self.speed = Choice(_("Speed"), [(str(times), f"× {times}") for times in (1, 5, 30, 300)])
        self.play_button, self.problem = button(_("Play or pause"), self._play, "F5"), Message()
        self.doubts = Message("badge")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(60)
        self.slider.setAccessibleName(_("Time"))
        self.book = yielding(Table(_("Book"), ("bid_size", "price", "offer_size", "orders"), "orders", "orders", False))
        self.tape = yielding(
            Table(_("Trades"), ("time", "quantity", "price", "buyer", "seller", "type"), "time", "", False)
        )
        self.chart = ReplayChart()
        back, forth = (
            button(text, partial(self.step, by), key)
            for text, by, key in ((_("Previous event"), -1, "Alt+Left"), (_("Next event"), 1, "Alt+Right"))
        )
        top = row(
            self.symbol, self.clock, back, forth, self.play_button, self.speed, (text_label(), 1), self.participant
        )
        right = split("replay tape", False, (self.chart, 280), (self.tape, 300))
        self.setLayout(
            column(
                top, self.slider, self.doubts, self.problem, (split("replay", True, (self.book, 660), (right, 520)), 1)
            )
        )
        self.setFocusProxy(self.symbol)
        self.symbol.activated.connect(self.refresh)
        self.clock.returnPressed.connect(self._time_typed)
        self.participant.textEdited.connect(lambda: self.go(self.time))
        self.slider.valueChanged.connect(lambda second: self.go(self._start + second * SECOND))
        self._player.timeout.connect(self._next_frame)

    @property
    def _start(self) -> Instant:
        return day_bounds(self.session.date)[0]

    def reveal(self, moment: Moment) -> None:
        self._offer_symbols(moment.symbol)
        self.symbol.choose(moment.symbol)
        self.participant.setText(moment.participant)
        self.time = moment.time
        self.refresh()

    def _offer_symbols(self, *more: str) -> None:
        if sheet := self.session.sheet:
            self.symbol.offer((each, each) for each in sorted({*sheet.day.active_symbols, *more} - {""}))

    def refresh(self) -> None:
        self._offer_symbols(self.symbol.key)
        sheet, symbol = self.session.sheet, self.symbol.key
        said = [*sheet.board.book_doubt_texts, sheet.board.book.said(symbol)] if sheet else []
        self.doubts.say("\n".join(filter(None, said)), lines=2)
        if sheet is None or not symbol:
            return
        if self.ladder and (self.ladder.day, self.ladder.symbol) == (sheet.board.book.day, symbol):
            self._builder.forget()
            self.go(self.time)
            return
        if self.ladder is None or (self.ladder.day.date, self.ladder.symbol) != (sheet.day.date, symbol):
            self.ladder = None
            self.book.fill([])
            self.tape.fill([])
            self.chart.begin()
        self._builder.start(lambda: ladder_of(sheet.board, symbol), self._built, self.problem.say)

    def _built(self, ladder: Ladder) -> None:
        self.ladder, (start, end) = ladder, day_bounds(ladder.day.date)
        first, last = (ladder.step(edge, by) for edge, by in ((start, 1), (end, -1)))
        with QSignalBlocker(self.slider):
            self.slider.setRange(max(first - start, 0) // SECOND, (last - start) // SECOND + 1)
        self.go(self.time if start <= self.time < end else last)

    def go(self, time: Instant) -> None:
        self.time, ladder, who = time, self.ladder, self.participant.text().strip()
        if ladder is None:
            return
        bids, offers = ladder.at(time)
        self.book.fill(level_rows(bids[:_LEVELS], offers[:_LEVELS], time, who), measure=not self.book.rows)
        trades = ladder.day.as_trades(ladder.tape(time, _TRADES))
        rows = [
            each._asdict() | {"_status": "review" if who and who in (each.buyer, each.seller) else ""}
            for each in trades
        ]
        self.tape.fill(rows, measure=not self.tape.rows)
        self.chart.show_instant(ladder, time, who, self.session.board.halts if self.session.board else ())
        if not is_being_typed(self.clock):
            self.clock.setText(clock_text(time))
        with QSignalBlocker(self.slider):
            self.slider.setValue((time - self._start) // SECOND)
        if ladder.symbol not in ladder.day.quoted_symbols:
            self.problem.say(
                _("The files have no order of {symbol}, so its book cannot be shown.").format(symbol=ladder.symbol)
            )
        else:
            self.problem.say(_("The order log ends before that instant.") * (ladder.day.orders["time"][-1] < time))

    def step(self, by: int) -> None:
        self._player.stop()
        if self.ladder:
            self.go(self.ladder.step(self.time, by))

    def _time_typed(self) -> None:
        self._player.stop()
        with self.session.reporting(self.problem.say):
            time = parse_instant(self.clock.text(), self.session.date)
            self.clock.setModified(False)
            self.go(time)

    def _play(self) -> None:
        self._player.stop() if self._player.isActive() else self._player.start()

    def _next_frame(self) -> None:
        if self.ladder is None or not self.isVisible() or self.time >= self.ladder.day.last_time:
            self._player.stop()
        else:
            self.go(self.time + int(self.speed.key) * _FRAME_MILLISECONDS * SECOND // 1000)
