"""Lists the questions of a form that only the official can answer."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from mxconsole.procedures.explanation import Note
from mxconsole.style import Space
from mxconsole.ui.fields import answer_choice
from mxconsole.ui.widgets import Choice, Verdict
from mxconsole.wording.sentences import sentence


class Checklist(QWidget):
    """Shows each question beside a choice of yes or no. The answers belong to one transaction."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setVerticalSpacing(Space.HAIR)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setColumnStretch(1, 1)
        self.choices: dict[str, Choice] = {}
        self._rows: dict[str, Verdict] = {}

    def text(self) -> str:
        return ";".join(f"{key}={choice.key}" for key, choice in self.choices.items() if choice.key)

    def clear(self) -> None:
        for choice in self.choices.values():
            choice.choose("")

    def ask(self, notes: list[Note]) -> None:
        asked = {note.values["question"]: note for note in notes}
        for key in asked.keys() - self.choices.keys():
            self.choices[key], self._rows[key] = answer_choice(sentence(asked[key])), Verdict("")
            self.choices[key].activated.connect(self.edited)
        for key, choice in self.choices.items():
            if key in asked:
                self._grid.addWidget(choice, list(asked).index(key), 0)
                self._grid.addWidget(self._rows[key], list(asked).index(key), 1)
                self._rows[key].say(sentence(asked[key]), asked[key].outcome)
            choice.setVisible(key in asked)
            self._rows[key].setVisible(key in asked)
        for earlier, later in zip(asked, list(asked)[1:], strict=False):
            QWidget.setTabOrder(self.choices[earlier], self.choices[later])
        self.setVisible(bool(asked))
