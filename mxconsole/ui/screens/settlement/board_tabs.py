"""The left of the settlement screen: the board and the options, each above its chart."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShortcut
from PySide6.QtWidgets import QBoxLayout, QStackedWidget, QTabBar, QWidget

from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _
from mxconsole.market.symbols import contract
from mxconsole.ui.charts.curve import CurveChart
from mxconsole.ui.charts.smile import SmileChart
from mxconsole.ui.screens.settlement.chain import ChainPage
from mxconsole.ui.screens.settlement.prices import Prices
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import column, row, shortcut, split, yielding

_BOARD, _OPTIONS = 0, 1
# The curve is drawn a moment after each move, so that going down the board never waits for it.
_CURVE_DELAY_MILLISECONDS = 200


class BoardTabs(QWidget):
    """Puts the tabs on one row with the board's filters, which leaves the height to the prices."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.prices, self.curve = Prices(session), yielding(CurveChart())
        self.chain, self.smile = ChainPage(session), yielding(SmileChart())
        self.bar, self._pages = QTabBar(drawBase=False, usesScrollButtons=False), QStackedWidget()
        self.bar.addTab(_("Board"))
        self.bar.addTab(_("Options (F6)"))
        self._pages.addWidget(split("board and curve", False, (self.prices.table, 430), (self.curve, 140)))
        self._pages.addWidget(split("options and smile", False, (self.chain, 430), (self.smile, 140)))
        self._top = row(self.bar, (self.prices.filters, 1))
        self._top.setAlignment(self.bar, Qt.AlignmentFlag.AlignLeft)
        self.setLayout(column(self._top, (self._pages, 1)))

        self._curve_due = QTimer(self, singleShot=True, interval=_CURVE_DELAY_MILLISECONDS)
        self._curve_due.timeout.connect(self._draw_curve)
        self.prices.view_menu.addSeparator()
        self.curve_action = self.prices.view_menu.addAction(_("Curve of the product's months"))
        self.curve_action.setCheckable(True)
        self.curve_action.setChecked(session.setting("shows_curve", False))
        self.curve.setVisible(self.curve_action.isChecked())
        self.curve_action.toggled.connect(self._choose_curve)

        shortcut(self, "F6", self._turn)
        next_tab = QShortcut("Ctrl+Tab", self, context=Qt.ShortcutContext.WidgetWithChildrenShortcut)
        next_tab.activated.connect(self._turn)
        self.bar.currentChanged.connect(self._turned)
        self.chain.contract_picked.connect(self.prices.show_contract)
        self.chain.month_shown.connect(self.smile.show_month)

    @property
    def shows_options(self) -> bool:
        return self.bar.currentIndex() == _OPTIONS

    def show_board(self) -> None:
        self.bar.setCurrentIndex(_BOARD)

    def take_focus(self) -> None:
        (self.chain if self.shows_options else self.prices.table).setFocus()

    def refresh(self, sheet: Sheet) -> None:
        self.prices.refresh(sheet)
        has_options = any(contract(symbols[0]).right for symbols in sheet.board.lineup.months.values())
        self.bar.setTabVisible(_OPTIONS, has_options)
        if self.shows_options:
            self.chain.refresh(sheet)

    def draw_curve_soon(self) -> None:
        self._curve_due.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Give the filters a row of their own when they do not fit beside the tabs."""
        super().resizeEvent(event)
        fits = self.bar.sizeHint().width() + self.prices.filters.minimumSizeHint().width() < self.width()
        self._top.setDirection(QBoxLayout.Direction.LeftToRight if fits else QBoxLayout.Direction.TopToBottom)

    def _turn(self) -> None:
        if self.bar.isTabVisible(_OPTIONS):
            self.bar.setCurrentIndex(_BOARD if self.shows_options else _OPTIONS)

    def _turned(self, place: int) -> None:
        self._pages.setCurrentIndex(place)
        self.prices.filters.setVisible(not self.shows_options)
        self.take_focus()
        self.draw_curve_soon()
        if self.shows_options and (sheet := self._session.sheet):
            self.chain.refresh(sheet, self.prices.table.item or "")

    def _choose_curve(self, is_shown: bool) -> None:
        self._session.remember(shows_curve=is_shown)
        self.curve.setVisible(is_shown)
        self._draw_curve()

    def _draw_curve(self) -> None:
        sheet = self._session.sheet
        if sheet and self.curve.isVisible() and (line := sheet.lines.get(self.prices.table.item)):
            self.curve.show_curve(sheet.priced[line.root], line.settlement)
