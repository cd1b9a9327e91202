"""The table of the day's prices, with its search, its filter, its folding products and its chosen columns."""

from collections import Counter
from functools import partial
from itertools import groupby

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QWidget

from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.rows import BOARD_COLUMNS, board_rows
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import STRETCH, Choice, column, holding, line_edit, row, shortcut, yielding
from mxconsole.wording.columns import heading
from mxconsole.wording.sentences import count

_ALWAYS = ("symbol", "price", "state")
_USUAL = [key for key in BOARD_COLUMNS if key != "method"]


class _PriceTable(Table):
    fold_wanted = Signal(bool)
    paste_wanted = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.fold_wanted.emit(event.key() == Qt.Key.Key_Left)
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_wanted.emit()
        else:
            super().keyPressEvent(event)


class Prices(QWidget):
    """A row's item is its symbol. A folded product is one row, which stands for its first contract."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._folded = session, set(map(str, session.setting("folded", [])))
        self._columns = [key for key in BOARD_COLUMNS if key in (*session.setting("board_columns", _USUAL), *_ALWAYS)]
        self._rows: dict[str, tuple[Line, Json]] = {}
        self._sheet: Sheet | None = None
        self.alerted: set[str] = set()
        self.table = yielding(_PriceTable(_("Settlement board"), ("fold", *self._columns), "state"))
        self.search, self.product = line_edit(_("Search"), _("Search (Ctrl+F)")), Choice(_("Product"))
        self.search.setClearButtonEnabled(True)
        self.search.setMinimumWidth(50)
        self.only_exceptions, chooser = QCheckBox(_("Exceptions only")), QPushButton(_("Columns"))
        self.column_menu = QMenu(chooser)
        chooser.setMenu(self.column_menu)
        for key in (key for key in BOARD_COLUMNS if key not in _ALWAYS):
            action = self.column_menu.addAction(heading(key))
            action.setCheckable(True)
            action.setChecked(key in self._columns)
            action.toggled.connect(partial(self._choose_column, key))
        self.table.addAction(_("Paste prices")).triggered.connect(self.table.paste_wanted)
        self.setLayout(
            column(
                yielding(
                    holding(row((self.search, 1), self.product, self.only_exceptions, STRETCH, chooser)), height=False
                ),
                (self.table, 1),
            )
        )
        shortcut(self, "Ctrl+F", self.search.setFocus)
        for signal in (self.search.textChanged, self.product.activated, self.only_exceptions.clicked):
            signal.connect(self._filter)
        self.search.returnPressed.connect(self.table.setFocus)
        self.table.fold_wanted.connect(self._fold)
        self.table.clicked.connect(self._clicked)

    def selected(self) -> list[Line]:
        """A folded product counts with all its contracts."""
        return [line for cells in self.table.selected_rows() for line in cells["_lines"]]

    def refresh(self, sheet: Sheet) -> None:
        chosen = self.table.item
        self.product.offer([("", _("All products")), *((root, root) for root in sheet.priced)])
        kept, self._sheet = self._rows if sheet is self._sheet and not sheet.log.dealt_with else {}, sheet
        new = [line for symbol, line in sheet.lines.items() if symbol not in kept or kept[symbol][0] is not line]
        made = {
            line.symbol: (line, _decorated(line, cells))
            for line, cells in zip(new, board_rows(sheet.board, new), strict=True)
        }
        self._rows = {symbol: made.get(symbol) or kept[symbol] for symbol in sheet.lines}
        text, only_exceptions = (
            self.search.text().replace(" ", "").replace(",", ".").upper(),
            self.only_exceptions.isChecked(),
        )
        shown = (
            (line, cells)
            for line, cells in self._rows.values()
            if text in line.symbol and self.product.key in ("", line.root)
            if line.is_exception or line.symbol == chosen or not only_exceptions
        )
        rows: list[Json] = []
        for place, (root, group) in enumerate(groupby(shown, lambda each: each[0].root)):
            lines, own = zip(*group, strict=True)
            own = (_summary(root, lines),) if root in self._folded and not text else own
            for cells in own:
                is_alerted = any(line.symbol in self.alerted for line in cells["_lines"])
                cells.update(fold="", _band=place % 2 == 1, _icons={"symbol": "finding"} if is_alerted else {})
            own[0]["fold"] = "▸" if root in self._folded and not text else "▾"
            rows += own
        self.table.fill(rows, ("fold", *self._columns))

    def show_contract(self, symbol: str) -> None:
        """Whatever hides it is undone."""
        if self._sheet and symbol in self._sheet.lines and not self.table.pick(lambda other: other == symbol):
            self._folded.discard(self._sheet.lines[symbol].root)
            self.product.choose("")
            self.only_exceptions.setChecked(False)
            self.search.clear()
            self.refresh(self._sheet)
            self.table.pick(lambda other: other == symbol)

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

    def _clicked(self, index: QModelIndex) -> None:
        if index.column() == 0 and (sign := self.table.rows[index.row()]["fold"]):
            self._fold(sign == "▾")

    def _fold(self, is_folded: bool) -> None:
        if self._sheet and (line := self._sheet.lines.get(self.table.item)):
            (self._folded.add if is_folded else self._folded.discard)(line.root)
            self._session.remember(folded=sorted(self._folded))
            self.refresh(self._sheet)
            lines = self._sheet.lines
            self.table.pick(lambda symbol: lines[symbol].root == line.root)


def _decorated(line: Line, cells: Json) -> Json:
    cells |= {"_item": line.symbol, "_lines": (line,), "_status": line.shown_state}
    if line.is_last_day:
        cells |= {"symbol": f"{line.symbol} ({_('last day')})", "_tip": _("This is the contract's last trading day.")}
    return cells


def _summary(root: str, lines: tuple[Line, ...]) -> Json:
    """With the state of its exceptions, if it has any."""
    state = Counter(line.shown_state for line in [line for line in lines if line.is_exception] or lines).most_common(1)[
        0
    ][0]
    return {
        "symbol": f"{root} ({count(len(lines))})",
        "state": state,
        "_status": state,
        "_item": lines[0].symbol,
        "_lines": lines,
    }
