"""A grid of a draft's figures, each under its label, which writes what is typed into the draft."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from mxconsole.desk.rulebooks.product_draft import CHOICES, ProductDraft
from mxconsole.errors import InputError
from mxconsole.ui.widgets import Choice, line_edit, set_flag, text_label, yielding
from mxconsole.wording.topics import in_words, key_label


class FigureGrid(QWidget):
    """`problems` has, by key, what could not be read. The draft keeps its last good value."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.inputs: dict[str, QLineEdit | Choice] = {}
        self.problems: dict[str, str] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(1)

    def show_keys(self, draft: ProductDraft, rows: Sequence[Sequence[str]]) -> None:
        """Rows with the same labels share them."""
        while (item := self._grid.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()
        self.inputs, self.problems, place, last_labels = {}, {}, 0, list[str]()
        widest = max(map(len, rows), default=0)
        for keys in filter(None, rows):
            labels = [key_label(key) for key in keys]
            for n, text in enumerate(labels if labels != last_labels else ()):
                span = widest - n if n == len(labels) - 1 else 1
                self._grid.addWidget(yielding(text_label(text, "muted"), height=False), place, n, 1, span)
            for n, (key, text) in enumerate(zip(keys, labels, strict=True)):
                self.inputs[key] = self._input(draft, key, text)
                self._grid.addWidget(self.inputs[key], place + 1, n)
                self._grid.setColumnStretch(n, 1)
            place, last_labels = place + 2, labels

    def _input(self, draft: ProductDraft, key: str, name: str) -> QLineEdit | Choice:
        if choices := CHOICES.get(key.rpartition(".")[2]):
            choice = Choice(name, [(each, in_words(each)) for each in choices], shrinks=True)
            choice.choose(draft.text(key))
            choice.activated.connect(lambda: self._typed(draft, key, choice.key))
            return choice
        field = line_edit(name, "")
        field.setMinimumWidth(40)
        field.setText(draft.text(key))
        field.setCursorPosition(0)
        field.textEdited.connect(partial(self._typed, draft, key))
        return field

    def _typed(self, draft: ProductDraft, key: str, text: str) -> None:
        self.problems.pop(key, None)
        try:
            draft.set(key, text)
        except InputError as error:
            self.problems[key] = key_label(key) + str(error).removeprefix(key)
        set_flag(self.inputs[key], "problem", key in self.problems)
        for other, field in self.inputs.items():  # an age for booked orders switches the check on, and the reverse
            if other != key and other not in self.problems:
                field.choose(draft.text(other)) if isinstance(field, Choice) else field.setText(draft.text(other))
        self.edited.emit()
