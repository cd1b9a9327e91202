"""The one table of the window: named columns over plain rows, which sort by value and copy into a spreadsheet."""

from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import Any, Protocol, TypeAlias, runtime_checkable

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from mxconsole.files.writers.rows import csv_line, inert
from mxconsole.language import _
from mxconsole.ui.icons import icon
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import tooltip
from mxconsole.ui.work import Job
from mxconsole.wording.columns import cell, heading, is_numeric

# Beside its cells, a row may have "_status" for an icon, "_icons" for others by column, "_band" for shading, "_tip",
# and "_item" for its owner.
Row: TypeAlias = Mapping[str, Any]
Index: TypeAlias = QModelIndex | QPersistentModelIndex

_Role = Qt.ItemDataRole
_DISPLAY, _ALIGNMENT, _DECORATION = _Role.DisplayRole, _Role.TextAlignmentRole, _Role.DecorationRole
_BACKGROUND, _TOOLTIP = _Role.BackgroundRole, _Role.ToolTipRole
_ANSWERED = frozenset(map(int, (_DISPLAY, _ALIGNMENT, _DECORATION, _BACKGROUND, _TOOLTIP)))
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_ROOT = QModelIndex()
_ROWS_MEASURED = 60
_WIDE_FIGURES = ("price", "volume", "open_interest")
_WIDEST_COLUMN = 560
_NARROWEST_CUT = 90
_PADDING, _SPARE_PADDING, _ICON_WIDTH = 14, 4, 24
_MAX_ROWS_COPIED = 100_000
_FEW_ROWS = 20


@runtime_checkable
class SortsItself(Protocol):
    def sorted_by(self, key: str, descending: bool) -> Sequence[Row]: ...


@runtime_checkable
class FindsItsOwn(Protocol):
    def place_of(self, item: Any) -> int | None: ...


def _sorted(rows: Sequence[Row], key: str, descending: bool) -> list[Row]:
    known = [row for row in rows if row.get(key) is not None]
    known.sort(reverse=descending, key=lambda row: Decimal(row[key]) if is_numeric(key) else row[key])
    return known + [row for row in rows if row.get(key) is None]


class RowsModel(QAbstractTableModel):
    def __init__(self, keys: Sequence[str], icon_key: str = "") -> None:
        super().__init__()
        self.keys, self.icon_key = tuple(keys), icon_key
        self.rows: Sequence[Row] = ()

    def replace_rows(self, rows: Sequence[Row]) -> None:
        """With as many others. Only those that differ are painted again."""
        earlier, self.rows = self.rows, rows
        for place, (old, new) in enumerate(zip(earlier, rows, strict=True)):
            if old != new:
                self.dataChanged.emit(self.index(place, 0), self.index(place, len(self.keys) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in _ANSWERED or not index.isValid():
            return None
        row, key = self.rows[index.row()], self.keys[index.column()]
        if role == _DISPLAY:
            return cell(key, row.get(key)).replace("\n", " ")
        if role == _ALIGNMENT:
            return _RIGHT if is_numeric(key) else _LEFT
        if role == _DECORATION:
            status = row.get("_status") if key == self.icon_key else row.get("_icons", {}).get(key)
            return icon(status) if status else None
        if role == _BACKGROUND:
            return QColor(colours().band) if row.get("_band") else None
        return tooltip(row.get("_tip") or cell(key, row.get(key))[:2000])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Horizontal and section < len(self.keys):
            key = self.keys[section]
            return (
                heading(key)
                if role == _DISPLAY
                else (_RIGHT if is_numeric(key) else _LEFT)
                if role == _ALIGNMENT
                else None
            )
        return None


class Table(QTableView):
    """`stretch` names the column that takes the spare width, and gives it up first.

    With `wraps`, that column has as many lines as it needs, in a short table or beside an icon.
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
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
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
        """Ctrl+click leaves Qt's current row on the one that it has just taken out of the selection."""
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
        """What the current row stands for."""
        index = self.currentIndex()
        return self.rows[index.row()].get("_item") if index.isValid() else None

    def fill(
        self,
        rows: Sequence[Row],
        keys: Sequence[str] = (),
        keep: Callable[[Any], bool] | None = None,
        measure: bool = True,
    ) -> None:
        """The row whose item `keep` accepts stays current; by default, the same item. No `picked` is sent."""
        self._keeps_widths = not measure
        header, keys = self.horizontalHeader(), tuple(keys) or self.source.keys
        place, descending = header.sortIndicatorSection(), header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._unsorted = rows
        self._sorter.forget()
        if not 0 <= place < len(keys):
            self._show(rows, keys, keep)
        elif isinstance(rows, SortsItself):
            self._sorter.start(
                partial(rows.sorted_by, keys[place], descending), lambda done: self._show(done, keys, keep)
            )
        else:
            self._show(_sorted(rows, keys[place], descending), keys, keep)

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
        elif item is not None and isinstance(rows, FindsItsOwn) and (place := rows.place_of(item)) is not None:
            self.setCurrentIndex(self.source.index(place, 0))
            self.updateGeometries()  # the scroll bar needs its new range
            self.verticalScrollBar().setValue(scrolled + place - was_at)
        if len(chosen) > 1 and isinstance(item, str):
            self.select(set(chosen))
        self._is_filling = False
        self._share_width() if self._keeps_widths else self._measure()

    def selected_rows(self) -> list[Row]:
        """By its ranges, since Qt would ask the model about every selected cell."""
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
        place = next((place for place, row in enumerate(self.rows) if wanted(row.get("_item"))), None)
        if place is not None:
            self.setCurrentIndex(self.source.index(place, 0))
            self.scrollTo(self.currentIndex())
        return place is not None

    def _measure(self) -> None:
        """By a sample of the rows, since Qt would ask the model about every cell."""
        width, rows = self.fontMetrics().horizontalAdvance, self.rows
        sample = (
            [rows[place] for place in range(0, len(rows), 1 + len(rows) // _ROWS_MEASURED)]
            if isinstance(rows, list)
            else [rows[place] for place in range(min(len(rows), _ROWS_MEASURED))]
        )
        if isinstance(rows, list) and rows:  # a symbol or a figure is never cut
            sample.append(max(rows, key=lambda row: len(row.get("symbol") or "")))
            sample += [
                max(rows, key=lambda row: abs(Decimal(row.get(key) or 0))) for key in _WIDE_FIGURES if key in rows[0]
            ]
            sample += {(row.get("_status"), bool(row.get("_icons"))): row for row in rows}.values()
        self._widths = []
        for key in self.source.keys:
            cells = max((width(text) for text in {cell(key, row.get(key))[:100] for row in sample}), default=0)
            has_icon = key == self.source.icon_key or any(key in row.get("_icons", ()) for row in sample)
            widest = max(cells + _ICON_WIDTH * has_icon, width(heading(key)))
            self._widths.append(min(widest + _PADDING, _WIDEST_COLUMN))
        self._share_width()

    def _share_width(self) -> None:
        widths, keys = list(self._widths), self.source.keys
        spare = self.viewport().width() - sum(widths)
        if widths and self._stretch in keys:
            place = keys.index(self._stretch)
            widths[place] = max(widths[place] + spare, min(widths[place], _NARROWEST_CUT))
        elif widths and spare > 0:
            widths = [width + spare // len(widths) for width in widths]
        while sum(widths) > self.viewport().width() and max(widths, default=0) > 2 * _NARROWEST_CUT:
            widths[widths.index(max(widths))] -= 4
        for place, width in enumerate(self._tightened(widths)):
            self.setColumnWidth(place, width)
        if self.wraps:
            self._wrap()

    def _wrap(self) -> None:
        self.setWordWrap(True)
        metrics, width = self.fontMetrics(), self.columnWidth(self.source.keys.index(self._stretch)) - _PADDING
        for place, row in enumerate(self.rows[:_ROWS_MEASURED]):
            has_icon = bool(row.get("_status"))
            text = cell(self._stretch, row.get(self._stretch)) if has_icon or len(self.rows) <= _FEW_ROWS else ""
            size = metrics.boundingRect(QRect(0, 0, width - _ICON_WIDTH * has_icon, 0), Qt.TextFlag.TextWordWrap, text)
            self.setRowHeight(place, max(size.height(), metrics.height()) + 7)

    def _tightened(self, widths: list[int]) -> list[int]:
        """A figure cut by the edge reads as another. So padding goes first, then the words beside the status icons."""
        room, keys = self.viewport().width(), self.source.keys
        tight = [width - _SPARE_PADDING for width in widths]
        if sum(tight) > room and self.source.icon_key == "state" and "state" in keys:
            place = keys.index("state")
            tight[place] = max(tight[place] + room - sum(tight), _ICON_WIDTH + _PADDING)
        if sum(widths) <= room or sum(tight) > room:
            return widths
        return [width + (room - sum(tight)) // len(tight) for width in tight]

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
        """Qt's own search would read every row of a tape."""
        self.typed.emit(text)

    def copy(self) -> None:
        """The selected rows, or else all of them, under their headings."""
        keys = [key for key in self.source.keys if heading(key)]
        lines = [csv_line(map(heading, keys), "\t")]
        for row in (self.selected_rows() or self.rows)[:_MAX_ROWS_COPIED]:
            cells = (cell(key, row.get(key)) if is_numeric(key) else inert(cell(key, row.get(key))) for key in keys)
            lines.append(csv_line(cells, "\t"))
        QApplication.clipboard().setText("".join(lines))
