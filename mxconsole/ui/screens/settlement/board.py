"""The settlement screen, which sets the board beside the page for what is being decided."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QApplication, QMenu, QPushButton, QStackedWidget, QWidget

from mxconsole.desk.entries.checks import unchecked_books
from mxconsole.desk.settlement.causes import Cause
from mxconsole.desk.settlement.headlines import day_headline, joined
from mxconsole.desk.settlement.lines import Line
from mxconsole.language import _
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.screens.settlement import offers
from mxconsole.ui.screens.settlement.board_tabs import BoardTabs
from mxconsole.ui.screens.settlement.causes import CausesPage, Offer, SelectionPage
from mxconsole.ui.screens.settlement.checks import ChecksPage
from mxconsole.ui.screens.settlement.history import show_history
from mxconsole.ui.screens.settlement.outputs import Outputs
from mxconsole.ui.screens.settlement.panel import ContractPanel
from mxconsole.ui.screens.settlement.status_line import StatusLine
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import Message, Verdict, button, column, holding, row, split

# A day that has more exceptions than this opens on their causes.
_MOST_TAKEN_ONE_BY_ONE = 10


class SettlementBoard(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.headline, self.status_line = Verdict("title"), StatusLine(session)
        self.problem, self.unchecked = Message(), Message("muted")
        self.tabs = BoardTabs(session)
        self.prices, self.chain, self.board = self.tabs.prices, self.tabs.chain, self.tabs.prices.table
        self.panel, self.checks = ContractPanel(session), ChecksPage(session)
        self.causes, self.selection = CausesPage(session), SelectionPage(session)
        self.pages = QStackedWidget()
        for page in (self.panel, self.checks, self.causes, self.selection):
            self.pages.addWidget(page)
        self.outputs = Outputs(self, session, self.problem)
        self.next_button = button(_("Next"), self.next_exception, "F3")
        self.product_button = button("", self._publish_product, "F8")
        self.day_button = button(_("Publish the day"), self.outputs.publish, "F9")
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        export_button = QPushButton(_("Export"))
        export_button.setMenu(menu := QMenu(export_button))
        self.addAction(menu.addAction(_("Prices…"), "Ctrl+E", self.outputs.export))
        self.addAction(menu.addAction(_("Daily settlement price record (PDF)…"), "Ctrl+P", self.outputs.print_record))
        causes_button = button(_("Causes"), self.show_causes, "F5")
        buttons = causes_button, self.next_button, self.product_button, self.day_button, export_button
        self.pages.setMinimumWidth(330)
        left = holding(column((self.tabs, 1), self.unchecked))
        body = split("prices and pages", True, (left, 795), (self.pages, 395))
        self.setLayout(column(row((self.headline, 1), *buttons), self.status_line, self.problem, (body, 1)))
        self.setFocusProxy(self.board)

    def _connect(self) -> None:
        history = self.board.addAction(_("Price history"), "Ctrl+H")
        history.triggered.connect(lambda: show_history(self, self.session, self.line.symbol) if self.line else None)
        self.addAction(history)  # The key then also works among the options.
        self.board.selection_changed.connect(self._selection_changed)
        self.board.clicked.connect(self._selection_changed)
        self.board.paste_wanted.connect(lambda: self._offer(offers.pasted_prices, QApplication.clipboard().text()))
        for table in (self.board, self.chain.chain):
            table.entered.connect(self._decide)
            table.typed.connect(self._decide)
        self.status_line.checks_wanted.connect(self._toggle_checks)
        self.causes.contract_wanted.connect(self.reveal)
        self.causes.contracts_shown.connect(self._follow)
        self.outputs.held_up.connect(self.show_causes)
        self.selection.form.saved.connect(self._selection_saved)
        self.chain.edited.connect(partial(self._offer, offers.month_edit))
        self.panel.influence.disregard_wanted.connect(partial(self._offer, offers.without_participant))
        self.session.day_opened.connect(self.start)
        self.session.alerts_found.connect(self._show_alerts)

    @property
    def line(self) -> Line | None:
        """Return the line of the selected contract."""
        return self.session.sheet.lines.get(self.board.item) if self.session.sheet else None

    def start(self) -> None:
        """Open a day on what first needs an official: a doubt, the causes, or one contract."""
        if not self.session.is_reopened:
            self.panel.decision.forget_drafts()
        elif self.pages.currentWidget() is self.panel and self.panel.decision.is_begun:
            return  # The official is in the middle of a decision, and keeps their place.
        self.prices.alerted = set()
        self.board.fill([])
        self.tabs.show_board()
        self.pages.setCurrentWidget(self.panel)
        self.refresh()
        if (sheet := self.session.sheet) and sheet.open_doubts:
            self.show_checks()
        elif sheet and sum(line.is_exception for line in sheet.lines.values()) > _MOST_TAKEN_ONE_BY_ONE:
            self.show_causes()
        elif self.line and self.line.is_exception:
            self._decide()

    def refresh(self) -> None:
        if (opened := self.session.opened) is None:
            return
        sheet, lines = opened.sheet, list(opened.sheet.lines.values())
        self.tabs.refresh(sheet)
        if self.board.item is None:
            self._select_first_exception()
        self.headline.say(*day_headline(lines, has_doubts=bool(sheet.open_doubts)))
        self.status_line.refresh(sheet)
        self.unchecked.say(joined([unchecked_books(line.settlement for line in lines), *opened.left_out]))
        self.next_button.setEnabled(any(line.is_exception for line in lines))
        self.day_button.setEnabled(any(line.published is None for line in lines))
        self.problem.say()
        self._show_page(self.pages.currentWidget() or self.panel)

    def _select_first_exception(self) -> None:
        """Select the first exception, or else the first contract, without turning to its page."""
        rows = [cells for cells in self.board.rows if cells["_item"]]
        if first := next((cells for cells in rows if cells["_lines"][0].is_exception), rows[0] if rows else None):
            self.board.fill(self.board.rows, keep=lambda symbol: symbol == first["_item"])
            self.board.scrollTo(self.board.currentIndex())

    def reveal(self, symbol: str) -> None:
        self.tabs.show_board()
        self.prices.show_contract(symbol)
        self._show_page(self.panel)
        self._decide()

    def next_exception(self) -> None:
        if (sheet := self.session.sheet) is None:
            return
        lines = sheet.lines_in()
        place = [line.symbol for line in lines].index(self.line.symbol) + 1 if self.line else 0
        if sheet.open_doubts and self.pages.currentWidget() is not self.checks:
            self.show_checks()
        elif found := next((line for line in lines[place:] + lines[:place] if line.is_exception), None):
            self.reveal(found.symbol)

    def show_checks(self) -> None:
        self._show_page(self.checks)
        self.checks.take_focus()

    def show_causes(self, cause: Cause | None = None) -> None:
        self.tabs.show_board()
        self._show_page(self.causes)
        self.causes.turn_to(cause)

    def _toggle_checks(self) -> None:
        if self.pages.currentWidget() is self.checks:
            self._decide()
        else:
            self.show_checks()

    def _show_page(self, page: QWidget) -> None:
        self.pages.setCurrentWidget(page)
        if sheet := self.session.sheet:
            if isinstance(page, ChecksPage | CausesPage | SelectionPage):
                page.refresh(sheet)
            self._show_contract()

    def _show_contract(self) -> None:
        sheet, line = self.session.sheet, self.line
        self.pages.setVisible(bool(sheet and sheet.lines))
        if sheet and line:
            self.product_button.setText(_("Publish {product}").format(product=line.root) + " (F8)")
            self.product_button.setEnabled(any(each.published is None for each in sheet.lines_in([line.root])))
            self.tabs.draw_curve_soon()
            if self.pages.currentWidget() is self.panel:
                self.panel.show_line(sheet, line)

    def _follow(self, symbols: Sequence[str]) -> None:
        self.prices.follow(symbols)
        self._show_contract()

    def _show_alerts(self) -> None:
        sheet, alerts = self.session.sheet, self.session.alerts
        alerted = {each.symbol for each in alerts.open} if alerts else set()
        if sheet and alerted != self.prices.alerted:
            self.prices.alerted = alerted
            self.prices.refresh(sheet)
            self._show_contract()

    def _decide(self, typed: str = "") -> None:
        if self.pages.currentWidget() is self.selection:
            self.selection.form.begin_typing(typed)
        else:
            self._show_page(self.panel)
            self.panel.decision.begin_typing(typed)

    def _selection_changed(self) -> None:
        symbols = [line.symbol for line in self.prices.selected()]
        if len(symbols) > 1:
            self._show_offer(*offers.selected_contracts(symbols))
        else:
            self._show_page(self.panel)

    def _offer(self, make_offer: Callable[..., tuple[str, Offer]], *subject: str) -> None:
        self._show_offer(*make_offer(*subject))
        self.selection.form.take_focus()

    def _show_offer(self, title: str, offer: Offer) -> None:
        if sheet := self.session.sheet:
            self.pages.setCurrentWidget(self.selection)
            self.selection.begin(sheet, title, offer)

    def _selection_saved(self) -> None:
        if len(self.prices.selected()) <= 1:
            self.pages.setCurrentWidget(self.panel)
        self.tabs.take_focus()

    def _publish_product(self) -> None:
        if self.line:
            self.outputs.publish([self.line.root])
