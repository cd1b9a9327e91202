"""The board's table, in which a header row stands above the contracts of each product.

A header row has a `_summary`. While its product is folded it also has the `_item` of the first contract, and can be
selected. Otherwise the cursor passes over it.
"""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QKeySequence, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView

from mxconsole.language import _
from mxconsole.ui.table_model import ALIGNMENT, BACKGROUND, LEFT, TEXT, TOOLTIP, Index, Row, RowsModel
from mxconsole.ui.tables import Table
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import tooltip

_FONT = int(Qt.ItemDataRole.FontRole)
_COLOUR = int(Qt.ItemDataRole.ForegroundRole)
# A header's summary starts in this column, after the chevron and the product, and runs to the edge.
_SUMMARY_COLUMN = 2
_UPWARDS = (QAbstractItemView.CursorAction.MoveUp, QAbstractItemView.CursorAction.MovePageUp)


def is_header(row: Row) -> bool:
    return "_summary" in row


class _PriceModel(RowsModel):
    """Draws the header rows, and shades the cells that a contract's row names in `_shaded`."""

    answered_roles = RowsModel.answered_roles | {_FONT, _COLOUR}

    def cell_data(self, row: Row, key: str, role: int) -> Any:
        if is_header(row):
            return self._header_data(row, key, role)
        if role == BACKGROUND and key in row["_shaded"]:
            return QColor(colours().warn_fill)
        return super().cell_data(row, key, role)

    def _header_data(self, row: Row, key: str, role: int) -> Any:
        theme, is_summary = colours(), key == self.keys[_SUMMARY_COLUMN]
        if role == TEXT and is_summary:
            return row["_summary"]
        if role == TOOLTIP:
            return tooltip(f"{row['_tip']}\n{row['_summary']}")
        if role == ALIGNMENT:
            return LEFT
        if role == BACKGROUND:
            return QColor(theme.window)
        if role == _COLOUR and is_summary:
            return QColor(theme.warn if row["_has_exceptions"] else theme.muted)
        if role == _FONT and key == "symbol":
            font = QFont()
            font.setBold(True)
            return font
        return super().cell_data(row, key, role)


class PriceTable(Table):
    fold_wanted = Signal(str, bool)  # with the product, and whether it should be folded
    paste_wanted = Signal()

    def __init__(self, keys: Sequence[str]) -> None:
        super().__init__(_("Settlement board"), keys, "state", model=_PriceModel)
        self.source.modelReset.connect(self._span_summaries)
        self.addAction(_("Paste prices")).triggered.connect(self.paste_wanted)

    @property
    def contract_rows(self) -> list[Row]:
        return [row for row in self.rows if not is_header(row)]

    def _span_summaries(self) -> None:
        self.clearSpans()
        if (columns := len(self.source.keys) - _SUMMARY_COLUMN) > 1:
            for place, row in enumerate(self.rows):
                if is_header(row):
                    self.setSpan(place, _SUMMARY_COLUMN, 1, columns)

    def sorted_rows(self, rows: Sequence[Row], key: str, descending: bool) -> list[Row]:
        """Sort the contracts within each product."""
        ordered: list[Row] = []
        for are_headers, run in groupby(rows, is_header):
            group = list(run)
            ordered += group if are_headers else super().sorted_rows(group, key, descending)
        return ordered

    def rows_to_copy(self) -> Sequence[Row]:
        return [row for row in super().rows_to_copy() if not is_header(row)]

    def pick(self, wanted: Callable[[Any], bool]) -> bool:
        return super().pick(lambda symbol: symbol is not None and wanted(symbol))

    def moveCursor(self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        index = super().moveCursor(action, modifiers)
        if index.isValid() and self.rows[index.row()]["_item"] is None:
            return index.siblingAtRow(index.row() + (-1 if action in _UPWARDS and index.row() > 0 else 1))
        return index

    def scrollTo(
        self, index: Index, hint: QAbstractItemView.ScrollHint = QAbstractItemView.ScrollHint.EnsureVisible
    ) -> None:
        """Bring a row into view, with the header that stands directly above it."""
        if index.row() > 0 and is_header(self.rows[index.row() - 1]):
            super().scrollTo(self.source.index(index.row() - 1, 0))
        super().scrollTo(index, hint)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().height() != event.oldSize().height():
            self.scrollTo(self.currentIndex())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if not index.isValid() or not is_header(row := self.rows[index.row()]) or (row["_item"] and index.column() > 0):
            super().mousePressEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.fold_wanted.emit(row["symbol"], row["_item"] is None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            if self.item:
                root = self.rows[self.currentIndex().row()]["_lines"][0].root
                self.fold_wanted.emit(root, event.key() == Qt.Key.Key_Left)
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_wanted.emit()
        else:
            super().keyPressEvent(event)
