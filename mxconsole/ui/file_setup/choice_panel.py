"""Lets an official answer a question from one list of answers, above the file's first rows."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from mxconsole.desk.file_setup.contents import Contents
from mxconsole.language import _
from mxconsole.ui.file_setup.rows import SampleRows
from mxconsole.ui.widgets import STRETCH, Choice, column, row, text_label


class ChoicePanel(QWidget):
    def __init__(self, title: str, options: Sequence[tuple[str, str]], chosen: str, contents: Contents) -> None:
        super().__init__()
        self.choice, self.sample = Choice(title, [("", "?"), *options]), SampleRows()
        self.choice.choose(chosen)
        self.sample.show_rows(_("The first rows"), contents.names, contents.rows)
        self.setLayout(column(row(text_label(title), self.choice, STRETCH), (self.sample, 1)))
        self.inputs: list[QWidget] = [self.choice, self.sample.table]
