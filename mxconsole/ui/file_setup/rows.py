"""Shows a few of a file's rows, under the file's own headings."""

from collections.abc import Sequence

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QWidget

from mxconsole.desk.file_setup.contents import NumberedRow
from mxconsole.language import _
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import column, text_label

LONGEST_CELL = 40


def plain_table(name: str) -> QTableWidget:
    table = QTableWidget()
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setAccessibleName(name)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.horizontalHeader().setHighlightSections(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 7)
    return table


class SampleRows(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.caption, self.table = text_label(role="strong"), plain_table(_("Preview"))
        self.table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setLayout(column(self.caption, (self.table, 1)))

    def show_rows(self, caption: str, names: Sequence[str], rows: Sequence[NumberedRow], marked: str = "") -> None:
        """Show the rows, with the `marked` column first and shaded, so that it is seen however wide the file is."""
        places = sorted(range(len(names)), key=lambda place: names[place] != marked)
        self.caption.setText(caption)
        self.table.clear()
        self.table.setRowCount(len(rows))
        self.table.setColumnCount(1 + len(names))
        self.table.setHorizontalHeaderLabels([_("Row"), *(names[place][:LONGEST_CELL] for place in places)])
        for line, (number, cells) in enumerate(rows):
            self.table.setItem(line, 0, QTableWidgetItem(str(number)))
            for shown_at, place in enumerate(places, 1):
                item = QTableWidgetItem(cells[place][:LONGEST_CELL])
                if names[place] == marked:
                    item.setBackground(QColor(colours().selection))
                self.table.setItem(line, shown_at, item)
        self.table.resizeColumnsToContents()
