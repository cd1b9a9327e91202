"""Fills the board's table, according to its search, its filters, its folded products and its chosen columns."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QObject, QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton

from mxconsole.desk.settlement.headlines import outside_text, product_summary
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.rows import BOARD_COLUMNS, board_rows
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.ui.screens.settlement.price_table import PriceTable
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import Choice, holding, line_edit, row, shortcut, yielding
from mxconsole.wording.columns import heading

_FIXED_COLUMNS = ("symbol", "price", "state")
_USUAL_COLUMNS = ["change", "bid", "offer", "volume", "method"]
# The board shows this many rows after the contracts that it follows, since their neighbours help to judge them.
_ROWS_BEYOND = 3


class Prices(QObject):
    """Owns the board's `table`, whose items are symbols, and the row of `filters` that stands above it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._sheet: Sheet | None = None
        self._folded = set(map(str, session.setting("folded", [])))
        chosen = (*session.setting("board_columns", _USUAL_COLUMNS), *_FIXED_COLUMNS)
        self._columns = [key for key in BOARD_COLUMNS if key in chosen]
        self._contract_rows: dict[str, Json] = {}
        self.alerted: set[str] = set()

        self.table = yielding(PriceTable(("fold", *self._columns)))
        self.search = line_edit(_("Search"), _("Search (Ctrl+F)"))
        self.search.setClearButtonEnabled(True)
        self.search.setMinimumWidth(50)
        self.product, self.only_exceptions = Choice(_("Product")), QCheckBox(_("Exceptions only"))
        view_button = QPushButton(_("Show"))
        self.view_menu = QMenu(view_button)
        view_button.setMenu(self.view_menu)
        for key in BOARD_COLUMNS:
            if key not in _FIXED_COLUMNS:
                action = self.view_menu.addAction(heading(key))
                action.setCheckable(True)
                action.setChecked(key in self._columns)
                action.toggled.connect(partial(self._choose_column, key))
        self.filters = yielding(holding(row((self.search, 1), self.product, self.only_exceptions, view_button)), False)

        shortcut(self.filters, "Ctrl+F", self.search.setFocus)
        for signal in (self.search.textChanged, self.product.activated, self.only_exceptions.clicked):
            signal.connect(self._filter)
        self.search.returnPressed.connect(self.table.setFocus)
        self.table.fold_wanted.connect(self._fold)

    def selected(self) -> list[Line]:
        """Return the selected lines. A folded product counts with all its contracts."""
        return [line for cells in self.table.selected_rows() for line in cells["_lines"]]

    @property
    def _searched(self) -> str:
        return self.search.text().replace(" ", "").replace(",", ".").upper()

    def refresh(self, sheet: Sheet) -> None:
        self.product.offer([("", _("All products")), *((root, root) for root in sheet.priced)])
        self._update_contract_rows(sheet)
        rows: list[Json] = []
        for root, group in groupby(self._lines_shown(sheet), lambda line: line.root):
            lines = list(group)
            if root in self._folded and not self._searched:
                rows.append(self._header_row(sheet, root, folded_lines=lines))
            else:
                rows += [self._header_row(sheet, root), *map(self._contract_row, lines)]
        self.table.fill(rows, ("fold", *self._columns))

    def _update_contract_rows(self, sheet: Sheet) -> None:
        """Make rows only for the lines that have changed, since a board has thousands."""
        kept = self._contract_rows if sheet is self._sheet and not sheet.log.dealt_with else {}
        new = [
            line for symbol, line in sheet.lines.items() if symbol not in kept or kept[symbol]["_lines"][0] is not line
        ]
        made = {line.symbol: cells | _look(line) for line, cells in zip(new, board_rows(sheet.board, new), strict=True)}
        self._sheet, self._contract_rows = sheet, {symbol: made.get(symbol) or kept[symbol] for symbol in sheet.lines}

    def _lines_shown(self, sheet: Sheet) -> list[Line]:
        searched, root, current = self._searched, self.product.key, self.table.item
        lines = [line for line in sheet.lines.values() if searched in line.symbol and root in ("", line.root)]
        if self.only_exceptions.isChecked():
            return [line for line in lines if line.is_exception or line.symbol == current]
        return lines

    def _contract_row(self, line: Line) -> Json:
        cells = self._contract_rows[line.symbol]
        return cells | {"_icons": cells["_icons"] | {"fold": "alert"}} if line.symbol in self.alerted else cells

    def _header_row(self, sheet: Sheet, root: str, folded_lines: Sequence[Line] = ()) -> Json:
        lines, product = sheet.lines_in([root]), sheet.board.lineup.product(root)
        icons = {"fold": "folded" if folded_lines else "unfolded"}
        if any(line.symbol in self.alerted for line in folded_lines):
            icons["symbol"] = "alert"
        return {
            "symbol": root,
            "_summary": product_summary(sheet.board, root),
            "_has_exceptions": any(line.is_exception for line in lines),
            "_tip": product.title if product else root,
            "_icons": icons,
            "_item": folded_lines[0].symbol if folded_lines else None,
            "_lines": folded_lines,
        }

    def show_contract(self, symbol: str) -> None:
        """Select a contract, after undoing any fold, filter or search that hides it."""
        if self._sheet is None or symbol not in self._sheet.lines:
            return
        if (root := self._sheet.lines[symbol].root) in self._folded:
            self._folded.discard(root)
            self.refresh(self._sheet)
        if not self.table.pick(lambda other: other == symbol):
            self.product.choose("")
            self.only_exceptions.setChecked(False)
            self.search.clear()
            self.refresh(self._sheet)
            self.table.pick(lambda other: other == symbol)

    def follow(self, symbols: Sequence[str]) -> None:
        """Select the first of these contracts without announcing it, and show as many of the others as fit."""
        with QSignalBlocker(self.table):
            self.show_contract(symbols[0])
        wanted = set(symbols)
        places = [place for place, cells in enumerate(self.table.rows) if cells["_item"] in wanted]
        if places:
            self.table.scrollTo(self.table.source.index(min(places[-1] + _ROWS_BEYOND, len(self.table.rows) - 1), 0))
            self.table.scrollTo(self.table.currentIndex())

    def _filter(self) -> None:
        if self._sheet:
            self.refresh(self._sheet)
            if self.table.item is None:
                self.table.pick(lambda _symbol: True)

    def _choose_column(self, key: str, is_shown: bool) -> None:
        self._columns = [each for each in BOARD_COLUMNS if (is_shown if each == key else each in self._columns)]
        self._session.remember(board_columns=self._columns)
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._filter()

    def _fold(self, root: str, is_folded: bool) -> None:
        if self._sheet:
            self._folded = self._folded | {root} if is_folded else self._folded - {root}
            self._session.remember(folded=sorted(self._folded))
            self.refresh(self._sheet)
            lines = self._sheet.lines
            self.table.pick(lambda symbol: lines[symbol].root == root)


def _look(line: Line) -> Json:
    """Return what a contract's row has beside its figures: its icons, its shading and its tooltip."""
    icons: dict[str, str] = {}
    look: Json = {"_item": line.symbol, "_lines": (line,), "_status": line.shown_state, "_icons": icons, "_shaded": ()}
    if change := line.settlement.change:
        icons["change"] = "rose" if change > 0 else "fell"
    if line.is_last_day:
        look["symbol"] = _("{symbol} (last day)").format(symbol=line.symbol)
        look["_tip"] = _("This is the contract's last trading day.")
    if side := line.side_passed:
        icons["price"] = "outside_quotes"
        look |= {"_shaded": ("price", side), "_tip": outside_text(line)}
    return look
