"""Provides the screens' table, which sorts by value, keeps its place when refilled, and copies to a spreadsheet."""

from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import Any, Protocol, runtime_checkable

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from mxconsole.files.writers.rows import csv_line, escape_formula
from mxconsole.language import _
from mxconsole.ui.column_widths import ICON_WIDTH, PADDING, ROWS_MEASURED, fitted_widths, measured_widths
from mxconsole.ui.table_model import Row, RowsModel
from mxconsole.ui.work import Job
from mxconsole.wording.columns import cell, heading, is_numeric

_ROW_PADDING = 7
_MOST_ROWS_COPIED = 100_000
_MOST_ROWS_ALL_WRAPPED = 20


@runtime_checkable
class SelfSortingRows(Protocol):
    """Describes rows that sort themselves, because they are too many to sort one by one, as a tape's are."""

    def sorted_by(self, key: str, descending: bool) -> Sequence[Row]: ...


@runtime_checkable
class SelfSearchingRows(Protocol):
    def place_of(self, item: Any) -> int | None: ...


class Table(QTableView):
    """Shows plain rows, as `table_model` describes them, under named columns.

    `stretch` names the column that takes the spare width. With `wraps`, that column has as many lines as it needs.
    """

    picked = Signal()
    selection_changed = Signal()
    entered = Signal()
    typed = Signal(str)

    def __init__(
        self,
        name: str,
        keys: Sequence[str],
        icon_key: str = "",
        stretch: str = "",
        sortable: bool = True,
        model: type[RowsModel] = RowsModel,
    ) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self.setAccessibleName(name)
        self.source, self._stretch = model(keys, icon_key), stretch
        self._unsorted: Sequence[Row] = ()
        self._widths: list[int] = []
        self._is_filling = self._keeps_widths = self.wraps = False
        self.setModel(self.source)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _ROW_PADDING)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(12)
        header.setSectionsClickable(sortable)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setSortIndicatorShown(sortable)
        header.sortIndicatorChanged.connect(lambda: self.fill(self._unsorted))
        self._sorter = Job(self)
        self.selectionModel().currentRowChanged.connect(lambda: None if self._is_filling else self.picked.emit())
        self.selectionModel().selectionChanged.connect(lambda: None if self._is_filling else self._selected())
        self.doubleClicked.connect(self.entered)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction(_("Copy")).triggered.connect(self.copy)

    def _selected(self) -> None:
        """Make a lone selected row current, since Ctrl+click leaves Qt on the row that it has just deselected."""
        selection = self.selectionModel().selection()
        if selection.count() == 1 and selection.at(0).height() == 1:
            only = selection.at(0).topLeft()
            if only.row() != self.currentIndex().row():
                self.selectionModel().setCurrentIndex(only, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.selection_changed.emit()

    @property
    def rows(self) -> Sequence[Row]:
        return self.source.rows

    @property
    def item(self) -> Any:
        """Return what the current row stands for."""
        index = self.currentIndex()
        return self.rows[index.row()].get("_item") if index.isValid() else None

    def fill(
        self,
        rows: Sequence[Row],
        keys: Sequence[str] = (),
        keep: Callable[[Any], bool] | None = None,
        measure: bool = True,
    ) -> None:
        """Show these rows, without sending `picked`.

        The row whose item `keep` accepts becomes current. By default, the current item stays so.
        """
        self._keeps_widths = not measure
        header, keys = self.horizontalHeader(), tuple(keys) or self.source.keys
        place, descending = header.sortIndicatorSection(), header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._unsorted = rows
        self._sorter.forget()
        if not 0 <= place < len(keys):
            self._show(rows, keys, keep)
        elif isinstance(rows, SelfSortingRows):
            self._sorter.start(
                partial(rows.sorted_by, keys[place], descending), lambda done: self._show(done, keys, keep)
            )
        else:
            self._show(self.sorted_rows(rows, keys[place], descending), keys, keep)

    def sorted_rows(self, rows: Sequence[Row], key: str, descending: bool) -> list[Row]:
        """Sort by a column's values, with the empty cells last."""
        known = [row for row in rows if row.get(key) is not None]
        known.sort(reverse=descending, key=lambda row: Decimal(row[key]) if is_numeric(key) else row[key])
        return known + [row for row in rows if row.get(key) is None]

    def _show(self, rows: Sequence[Row], keys: tuple[str, ...], keep: Callable[[Any], bool] | None) -> None:
        item, was_at, scrolled = self.item, self.currentIndex().row(), self.verticalScrollBar().value()
        is_alike = keys == self.source.keys and len(rows) == len(self.source.rows)
        if self._keeps_widths and is_alike and item is None and keep is None:
            self.source.replace_rows(rows)
            return
        chosen = [row.get("_item") for row in self.selected_rows()] if isinstance(rows, list) else []
        self._is_filling = True
        self.source.beginResetModel()
        self.source.keys, self.source.rows = keys, rows
        self.source.endResetModel()
        if keep or (item is not None and isinstance(rows, list)):
            self.pick(keep or (lambda other: bool(other == item)))
            self.verticalScrollBar().setValue(scrolled)
        elif item is not None and isinstance(rows, SelfSearchingRows) and (place := rows.place_of(item)) is not None:
            self.setCurrentIndex(self.source.index(place, 0))
            self.updateGeometries()  # The scroll bar needs its new range.
            self.verticalScrollBar().setValue(scrolled + place - was_at)
        if len(chosen) > 1 and isinstance(item, str):
            self.select(set(chosen))
        self._is_filling = False
        if not self._keeps_widths:
            self._widths = measured_widths(self.source, self.fontMetrics())
        self._share_width()

    def selected_rows(self) -> list[Row]:
        """Find the selected rows from their ranges, since Qt would ask the model about every selected cell."""
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return [self.rows[n] for n in sorted({n for span in spans for n in range(span.top(), span.bottom() + 1)})]

    def select(self, items: Collection[object]) -> None:
        selection, place = QItemSelection(), 0
        for is_chosen, run in groupby(row.get("_item") in items for row in self.rows):
            end = place + len(list(run))
            if is_chosen:
                selection.select(self.source.index(place, 0), self.source.index(end - 1, len(self.source.keys) - 1))
            place = end
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def pick(self, wanted: Callable[[Any], bool]) -> bool:
        """Select the first row whose item is wanted, and return whether there is one."""
        place = next((place for place, row in enumerate(self.rows) if wanted(row.get("_item"))), None)
        if place is not None:
            self.setCurrentIndex(self.source.index(place, 0))
            self.scrollTo(self.currentIndex())
        return place is not None

    def _share_width(self) -> None:
        for place, width in enumerate(fitted_widths(self.source, self._widths, self.viewport().width(), self._stretch)):
            self.setColumnWidth(place, width)
        if self.wraps:
            self._wrap()

    def _wrap(self) -> None:
        """Give each row the height of its text. In a long table, only the rows that have an icon are wrapped."""
        self.setWordWrap(True)
        metrics, width = self.fontMetrics(), self.columnWidth(self.source.keys.index(self._stretch)) - PADDING
        for place, row in enumerate(self.rows[:ROWS_MEASURED]):
            has_icon = bool(row.get("_status"))
            is_wrapped = has_icon or len(self.rows) <= _MOST_ROWS_ALL_WRAPPED
            text = cell(self._stretch, row.get(self._stretch)) if is_wrapped else ""
            size = metrics.boundingRect(QRect(0, 0, width - ICON_WIDTH * has_icon, 0), Qt.TextFlag.TextWordWrap, text)
            self.setRowHeight(place, max(size.height(), metrics.height()) + _ROW_PADDING)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.entered.emit()
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, text: str) -> None:
        """Pass on what is typed, since Qt's own search would read every row of a tape."""
        self.typed.emit(text)

    def rows_to_copy(self) -> Sequence[Row]:
        return (self.selected_rows() or self.rows)[:_MOST_ROWS_COPIED]

    def copy(self) -> None:
        """Copy the selected rows, or else all of them, under their headings."""
        keys = [key for key in self.source.keys if heading(key)]
        lines = [csv_line(map(heading, keys), "\t")]
        for row in self.rows_to_copy():
            cells = (
                cell(key, row.get(key)) if is_numeric(key) else escape_formula(cell(key, row.get(key))) for key in keys
            )
            lines.append(csv_line(cells, "\t"))
        QApplication.clipboard().setText("".join(lines))
