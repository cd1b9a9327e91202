"""Shows the no-cancel form. With a day open, it finds the caller's trade, shows its market, and opens its case."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from mxconsole.desk.forms.fields import Field, FieldKind
from mxconsole.desk.forms.questions import Asked
from mxconsole.desk.forms.telephone import NO_CANCEL
from mxconsole.errors import InputError
from mxconsole.language import N_, _
from mxconsole.market.events import Trade
from mxconsole.market.prices import plain
from mxconsole.market.times import clock_text, iso
from mxconsole.procedures.cancellation.model import Case
from mxconsole.procedures.explanation import Note
from mxconsole.ui.explanation import Steps
from mxconsole.ui.screens.forms.replies import MarketFinder, MarketFound
from mxconsole.ui.screens.forms.view import FormView
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import button, holding, row, text_label, top_aligned
from mxconsole.wording.sentences import number

if TYPE_CHECKING:
    from mxconsole.desk.settlement.board import Board

_FIRM = Field("firm", FieldKind.TEXT, N_("Caller's firm"))
_LIST_HEIGHT = 157


def _market_of_the_call(trade: Trade | None, board: "Board", asked: Asked | None) -> MarketFound | None:
    """Explain the day's market price, for the very instant from which the verdict takes it."""
    from mxconsole.desk.cancellation.markets import market_at, market_before

    if trade:
        title = _("The market before {symbol} at {price}").format(symbol=trade.symbol, price=number(trade.price))
        return MarketFound(title, market_before(board, trade))
    if asked and (then := asked.question.market) and not then.is_latest:
        title = _("The market before {time}").format(time=clock_text(then.time)[:8])
        return MarketFound(title, market_at(board, asked.symbol, then.time, asked.question.implied))
    return None


def _texts_of(trade: Trade) -> dict[str, str]:
    exact = {"symbol": trade.symbol, "trade_price": number(trade.price), "trade_time": iso(trade.time)[11:-6]}
    return exact | {"implied": "yes" * (trade.type == "implied")}


class NoCancelScreen(FormView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, NO_CANCEL, self._make_picture, [_FIRM])
        self.found = Table(
            _("Trades that may be the caller's"), ("time", "quantity", "price", "buyer", "seller"), sortable=False
        )
        self.market, self.case_button = (
            Steps(boxed=False),
            button(_("Open a case"), self._open_case, "F4", primary=True),
        )
        self._is_taking = False
        self.found.setFixedHeight(_LIST_HEIGHT)
        title = row((text_label(_("Choose the caller's trade"), "strong"), 1), self.case_button)
        self._of_the_day = holding(top_aligned(title, self.found, (self.market, 1)))
        self.left.insertWidget(1, self._of_the_day, 1)
        self.found.picked.connect(self._take_chosen)
        self.found.clicked.connect(self._take_trade)
        self.found.entered.connect(self._take_trade)
        self.fields.entered.connect(self._take_trade)

    def _make_picture(self) -> QWidget:
        from mxconsole.ui.screens.forms.range_picture import RangePicture

        return RangePicture(lambda: self.reply.market)

    @property
    def _chosen(self) -> Trade | None:
        """Return the highlighted trade. Merely tabbing into the list highlights none."""
        return next((cells["_item"] for cells in self.found.selected_rows()), None)

    @property
    def _chosen_or_likeliest(self) -> Trade | None:
        return self._chosen or next((cells["_item"] for cells in self.found.rows), None)

    def question_texts(self) -> dict[str, str]:
        """Ask about the highlighted trade, so that the verdict and the market price are always its own."""
        trade = self._chosen
        return super().question_texts() | (_texts_of(trade) | {"trade_id": trade.id} if trade else {})

    def answer(self) -> None:
        if not self._is_taking:  # the list must not move under the pointer
            self._search()
        super().answer()

    def market_finder(self) -> MarketFinder:
        return partial(_market_of_the_call, self._chosen)

    def listed_steps(self) -> list[Note]:
        """Leave out the summary of the day's market while its evidence is shown beside the trades."""
        return [step for step in super().listed_steps() if not (self.reply.market and step.code == "market_then")]

    def _show(self) -> None:
        super()._show()
        market = self.reply.market
        self.market.show_parts([(market.title, market.evidence.steps)] if market else [])
        if self.asked and (trade := self._chosen):
            self.fields.suggest({**self.asked.supplied, "trade_price": plain(trade.price)})

    def _search(self) -> None:
        board, texts, trades, described = self.session.board, self.fields.texts(), list[Trade](), list[Trade]()
        is_of_the_day = board is not None and texts["date"].strip() in ("", str(board.day.date))
        if board and is_of_the_day:
            from mxconsole.desk.cancellation.searching import is_described_by, likely_trades

            with suppress(InputError):  # it is shown beside its field
                trades = likely_trades(board, texts)
                # Of several trades at one time and price, the one that was taken stays.
                taken = [each for each in trades if each == self._chosen and _texts_of(each).items() <= texts.items()]
                described = taken or [each for each in trades[:1] if is_described_by(board, texts, each)]
        self.found.fill([each._asdict() | {"_item": each} for each in trades], keep=described.__contains__)
        self._of_the_day.setVisible(is_of_the_day)
        self.case_button.setEnabled(bool(trades))

    def _take_chosen(self) -> None:
        if self._chosen:
            self._take_trade()

    def _take_trade(self) -> None:
        """Put the trade's exact terms in the fields."""
        if trade := self._chosen_or_likeliest:
            self._is_taking = True
            try:
                self.found.pick(trade.__eq__)
                self.fill_in(_texts_of(trade))
            finally:
                self._is_taking = False

    def _open_case(self) -> None:
        """Open the trade's case, with the caller's firm and any prices that the supervisor typed."""
        trade, texts = self._chosen_or_likeliest, self.fields.texts()
        typed = {
            name: texts[name] for name in ("market_price", "increment", "leg_prices") if texts.get(name, "").strip()
        }

        def filled(case: Case) -> Case:
            from mxconsole.desk.cancellation.case_edits import with_fields

            rules = self.session.console.rules_on(case.day)
            return replace(with_fields(rules, case, typed), caller=texts["firm"].strip() or None)

        if trade:
            self.session.open_case([trade], self.problem.say, filled=filled)
