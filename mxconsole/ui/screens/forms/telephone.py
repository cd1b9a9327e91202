"""The no-cancel screen. With a day open, it finds the caller's trade, shows its market, and opens its case."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from mxconsole.desk.forms.fields import Field, FieldKind
from mxconsole.desk.forms.telephone import NO_CANCEL
from mxconsole.errors import InputError
from mxconsole.language import N_, _
from mxconsole.market.events import Trade
from mxconsole.market.times import iso
from mxconsole.procedures.cancellation.model import Case
from mxconsole.ui.explanation import Steps
from mxconsole.ui.screens.forms.view import FormView
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import button, column, holding, row, text_label
from mxconsole.wording.sentences import number

_FIRM = Field("firm", FieldKind.TEXT, N_("Caller's firm"))


def _picture(session: Session) -> QWidget:
    from mxconsole.ui.screens.forms.range_picture import RangePicture

    return RangePicture(session)


class NoCancelScreen(FormView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, NO_CANCEL, lambda: _picture(session), [_FIRM])
        self.found = Table(
            _("Trades that may be the caller's"), ("time", "quantity", "price", "buyer", "seller"), sortable=False
        )
        self.market, self.case_button = Steps(), button(_("Open a case"), self._open_case, "F4", primary=True)
        self._is_taking = False
        self.found.setMinimumHeight(130)
        self.market.setMinimumHeight(150)
        title = row((text_label(_("Choose the caller's trade"), "strong"), 1), self.case_button)
        self._of_the_day = holding(column(title, self.found, self.market))
        self.under_fields.addWidget(self._of_the_day)
        self.answered.connect(self._search)
        self.found.picked.connect(self._take_trade)
        self.found.clicked.connect(self._take_trade)
        self.found.entered.connect(self._take_trade)
        self.fields.entered.connect(self._take_trade)

    def _search(self) -> None:
        if self._is_taking:  # the list must not move under the pointer
            self._show_market()
            return
        sheet, texts, trades = self.session.sheet, self.fields.texts(), list[Trade]()
        is_of_the_day = sheet is not None and texts["date"].strip() in ("", str(sheet.day.date))
        if sheet and is_of_the_day:
            from mxconsole.desk.cancellation.searching import likely_trades

            with suppress(InputError):  # it is shown beside its field
                trades = likely_trades(sheet.board, texts)
        is_same = trades == [cells["_item"] for cells in self.found.rows]
        self.found.fill(
            [each._asdict() | {"_item": each} for each in trades], keep=None if is_same else trades[:1].__contains__
        )
        self._of_the_day.setVisible(is_of_the_day)
        self.case_button.setEnabled(bool(trades))
        self._show_market()

    def _show_market(self) -> None:
        if (sheet := self.session.sheet) and (trade := self.found.item):
            from mxconsole.desk.cancellation.markets import market_before

            title = _("The market before {symbol} at {price}").format(symbol=trade.symbol, price=number(trade.price))
            with self.session.reporting(self.problem.say):
                self.market.show_parts([(title, market_before(sheet.board, trade).steps)])
        else:
            self.market.show_parts([])

    def _take_trade(self) -> None:
        """So that the verdict is always that of the trade that was chosen."""
        if trade := self.found.item:
            exact = {"trade_price": number(trade.price), "trade_time": iso(trade.time)[11:-6], "symbol": trade.symbol}
            self._is_taking = True
            try:
                self.fill_in(exact | {"implied": "yes" * (trade.type == "implied")})
            finally:
                self._is_taking = False

    def _open_case(self) -> None:
        """What the supervisor typed goes with it."""
        trade, texts = self.found.item, self.fields.texts()
        typed = {
            name: texts[name] for name in ("market_price", "increment", "leg_prices") if texts.get(name, "").strip()
        }

        def filled(case: Case) -> Case:
            from mxconsole.desk.cancellation.case_edits import with_fields

            rules = self.session.console.rules_on(case.day)
            return replace(with_fields(rules, case, typed), caller=texts["firm"].strip() or None)

        if trade:
            self.session.open_case([trade], self.problem.say, filled=filled)
