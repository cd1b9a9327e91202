"""Provides the model behind every table, which has named columns over plain rows.

A row maps the key of each column to its value. It may also have these keys:

- `_item` is what the row stands for.
- `_status` gives the icon of the table's icon column, and `_icons` gives those of other columns.
- `_band` shades the row.
- `_tip` is the tooltip of all its cells.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from mxconsole.ui.icons import icon
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import tooltip
from mxconsole.wording.columns import cell, heading, is_numeric

Row: TypeAlias = Mapping[str, Any]
Index: TypeAlias = QModelIndex | QPersistentModelIndex

# Qt asks for several roles of each cell that it paints, so they are kept as plain numbers.
TEXT = int(Qt.ItemDataRole.DisplayRole)
ALIGNMENT = int(Qt.ItemDataRole.TextAlignmentRole)
ICON = int(Qt.ItemDataRole.DecorationRole)
BACKGROUND = int(Qt.ItemDataRole.BackgroundRole)
TOOLTIP = int(Qt.ItemDataRole.ToolTipRole)
LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

_ROOT = QModelIndex()
_LONGEST_TOOLTIP = 2000


class RowsModel(QAbstractTableModel):
    answered_roles = frozenset((TEXT, ALIGNMENT, ICON, BACKGROUND, TOOLTIP))

    def __init__(self, keys: Sequence[str], icon_key: str = "") -> None:
        super().__init__()
        self.keys, self.icon_key = tuple(keys), icon_key
        self.rows: Sequence[Row] = ()

    def replace_rows(self, rows: Sequence[Row]) -> None:
        """Replace the rows with as many others, and paint again only those that differ."""
        earlier, self.rows = self.rows, rows
        for place, (old, new) in enumerate(zip(earlier, rows, strict=True)):
            if old != new:
                self.dataChanged.emit(self.index(place, 0), self.index(place, len(self.keys) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def data(self, index: Index, role: int = TEXT) -> Any:
        if role not in self.answered_roles or not index.isValid():
            return None
        return self.cell_data(self.rows[index.row()], self.keys[index.column()], role)

    def cell_data(self, row: Row, key: str, role: int) -> Any:
        if role == TEXT:
            return cell(key, row.get(key)).replace("\n", " ")
        if role == ALIGNMENT:
            return _alignment(key)
        if role == ICON:
            status = row.get("_status") if key == self.icon_key else row.get("_icons", {}).get(key)
            return icon(status) if status else None
        if role == BACKGROUND:
            return QColor(colours().band) if row.get("_band") else None
        if role == TOOLTIP:
            return tooltip(row.get("_tip") or cell(key, row.get(key))[:_LONGEST_TOOLTIP])
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = TEXT) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.keys):
            return None
        if role == TEXT:
            return heading(self.keys[section])
        return _alignment(self.keys[section]) if role == ALIGNMENT else None


def _alignment(key: str) -> int:
    return RIGHT if is_numeric(key) else LEFT
