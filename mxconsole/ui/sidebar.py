"""Shows the side bar: the desk's main jobs, then the other screens in groups, each with a count of what waits."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeySequence, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyledItemDelegate, QStyleOptionViewItem

from mxconsole.language import _
from mxconsole.style import Space, TypeScale
from mxconsole.ui.icons import drawn_icon
from mxconsole.ui.screens.catalogue import GROUPS, PAGES
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import tooltip
from mxconsole.wording.sentences import count

_NAME, _COUNT = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_WIDTH_IN_DIGITS = 21


class Sidebar(QListWidget):
    turned_to = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setIconSize(QSize(16, 16))
        self._items: dict[str, QListWidgetItem] = {}
        self.setObjectName("sidebar")
        self.setAccessibleName(_("Screens"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * _WIDTH_IN_DIGITS))
        self.setItemDelegate(_CountPainter(self))
        for heading, names in GROUPS.items():
            if heading:
                self._add_heading(_(heading))
            for name in names:
                self._add_page(name, is_a_main_job=not heading)
        self._draw_icons()
        self.currentItemChanged.connect(lambda: self.turned_to.emit(self.current_name))

    @property
    def current_name(self) -> str:
        return str(self.currentItem().data(_NAME))

    def select(self, name: str) -> None:
        self.setCurrentItem(self._items[name])

    def count_beside(self, name: str) -> int:
        return int(self._items[name].data(_COUNT) or 0)

    def show_counts(self, counts: Mapping[str, int]) -> None:
        for name, item in self._items.items():
            waiting = counts.get(name, 0)
            item.setData(_COUNT, waiting)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, f"{item.text()} ({waiting})" if waiting else item.text())

    def _add_heading(self, text: str) -> None:
        item, font = QListWidgetItem(text, self), self.font()
        font.setPointSizeF(TypeScale(font.pointSizeF()).small)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setTextAlignment(Qt.AlignmentFlag.AlignBottom)
        item.setSizeHint(QSize(0, 2 * self.fontMetrics().height() + Space.APART))

    def _add_page(self, name: str, is_a_main_job: bool) -> None:
        item, font = QListWidgetItem(_(PAGES[name].title), self), self.font()
        font.setBold(is_a_main_job)
        item.setFont(font)
        item.setData(_NAME, name)
        item.setToolTip(tooltip(QKeySequence(PAGES[name].keys).toString(QKeySequence.SequenceFormat.NativeText)))
        self._items[name] = item

    def _draw_icons(self) -> None:
        for name, item in self._items.items():
            item.setIcon(drawn_icon(PAGES[name].icon, colours().muted))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._draw_icons()


class _CountPainter(QStyledItemDelegate):
    """Paints a screen's count in a rounded badge at the end of its row."""

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        if not (waiting := index.data(_COUNT)):
            return
        text, metrics = count(waiting), painter.fontMetrics()
        badge = QRect(0, 0, metrics.horizontalAdvance(text) + Space.APART, metrics.height() + Space.HAIR)
        badge.moveCenter(option.rect.center())
        badge.moveRight(option.rect.right() - Space.NEAR)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours().warn_fill))
        painter.drawRoundedRect(badge, badge.height() / 2, badge.height() / 2)
        painter.setPen(QColor(colours().warn))
        painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()
