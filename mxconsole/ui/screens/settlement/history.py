"""Shows one contract's published prices in a dialog, as a chart above a table."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from mxconsole.desk.entries.price_history import HISTORY_COLUMNS, PastPrice, price_history
from mxconsole.language import _
from mxconsole.ui.charts.history import HistoryChart
from mxconsole.ui.dialogs import Dialog
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import text_label


class HistoryDialog(Dialog):
    def __init__(self, parent: QWidget, symbol: str, prices: Sequence[PastPrice]) -> None:
        title = _("Published prices of {symbol}").format(symbol=symbol)
        self._prices, self.chart = prices, HistoryChart()
        self.table = Table(title, HISTORY_COLUMNS, stretch="criteria")
        super().__init__(parent, title, text_label(title, "title"), (self.chart, 1), (self.table, 1))
        self.resize(parent.window().size() * 0.85)
        rows = [(each.as_row(), each) for each in reversed(prices)]
        self.table.fill([cells | {"_item": each, "_tip": cells["criteria"]} for cells, each in rows])
        self.table.picked.connect(self._draw)
        self.table.pick(lambda _price: True)
        self.table.setFocus()

    def _draw(self) -> None:
        self.chart.show_history(self._prices, self.table.item)


def show_history(parent: QWidget, session: Session, symbol: str) -> None:
    with session.reporting(lambda error: session.warned.emit(str(error))):
        if prices := session.wait_for(
            _("Price history"), lambda _progress: price_history(session.console.record, symbol)
        ):
            HistoryDialog(parent, symbol, prices).open()
        else:
            session.said.emit(_("The record has no published price of {symbol}.").format(symbol=symbol))
