"""Shows a paragraph of a product's rules as sentences whose figures are edited in place."""

from collections.abc import Callable
from enum import Enum, auto
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QMenu, QPushButton, QWidget

from mxconsole.desk.rulebooks.paragraphs import Paragraph
from mxconsole.language import _, with_colon
from mxconsole.style import Space
from mxconsole.ui.icons import drawn_icon
from mxconsole.ui.screens.rulebooks.flowing_text import FlowingText, Piece
from mxconsole.ui.theme import colours
from mxconsole.ui.widgets import Choice, Message, column, set_flag, text_label
from mxconsole.wording.clauses import OPTIONS, Clause, with_unit, words_and_figures

_NO_BREAK_SPACE = "\u00a0"


class Look(Enum):
    PLAIN = auto()
    # The paragraph starts with its name.
    TITLED = auto()
    # Only its name is shown, since an earlier line spells it out.
    AS_ABOVE = auto()


class FigureField(QLineEdit):
    """Is a field that is as wide as its text."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(text, alignment=Qt.AlignmentFlag.AlignCenter)
        self.setAccessibleName(name)
        self.setProperty("role", "figure")
        self.setCursorPosition(0)

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance(self.text().ljust(2, "0"))
        return QSize(width + Space.WIDE, super().sizeHint().height())


class MenuButton(QPushButton):
    """Is a quiet button whose menu is filled each time that it opens."""

    def __init__(self, name: str, fill: Callable[[QMenu], None], text: str = "") -> None:
        super().__init__(text, autoDefault=True)
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setProperty("role", "check")
        self._fill = fill
        self.clicked.connect(self._open)
        self._shape = "plus-lg" if text else "three-dots"
        self._draw_icon()

    def _draw_icon(self) -> None:
        self.setIcon(drawn_icon(self._shape, colours().muted))

    def showEvent(self, event: QShowEvent) -> None:
        self._draw_icon()  # The theme may have changed.

    def _open(self) -> None:
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        self._fill(menu)
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))
        menu.setActiveAction(next(action for action in menu.actions() if action.isEnabled() and action.text()))


class ParagraphView(QWidget):
    """Shows the stated clauses. `fields` holds the editor of each figure, by its key in the draft."""

    edited = Signal()

    def __init__(self, paragraph: Paragraph, name: str, look: Look) -> None:
        super().__init__()
        self.paragraph, self.name = paragraph, name
        self.fields: dict[str, FigureField | Choice] = {}
        self._units: dict[str, QLabel] = {}
        self.problem = Message()
        pieces: list[Piece] = [] if look is Look.PLAIN else [text_label(name.removesuffix(".") + ".", "strong"), " "]
        if look is Look.AS_ABOVE:
            pieces.append(_("As above."))
        for clause in () if look is Look.AS_ABOVE else paragraph.stated:
            for words, key in words_and_figures(clause):
                pieces += [words, *(self._figure(clause, key) if key else ())]
            pieces.append(" ")
        self.text = FlowingText(pieces)
        self.setLayout(layout := column(self.text, self.problem))
        layout.setSpacing(0)
        self.mark()

    @property
    def blanks(self) -> list[str]:
        """List the keys of the figures that have yet to be typed."""
        return [key for key, field in self.fields.items() if isinstance(field, FigureField) and not field.text()]

    def _figure(self, clause: Clause, key: str) -> list[Piece]:
        name = with_colon(self.name, self.paragraph.sentence(clause, gaps=[key]))
        field: FigureField | Choice
        if key in OPTIONS:
            field = choice = Choice(name, [(option, _(words)) for option, words in OPTIONS[key].items()])
            choice.choose(self.paragraph.text(key))
            choice.activated.connect(lambda: self._typed(key, choice.key))
        else:
            field = FigureField(name, self.paragraph.text(key))
            field.textEdited.connect(partial(self._typed, key))
        self.fields[self.paragraph.prefix + key] = field
        if not self._unit(key):
            return [field]
        self._units[key] = text_label()
        return [field, self._units[key]]

    def _unit(self, key: str) -> str:
        return with_unit(key, self.paragraph.value(key)).format(figure="").replace(" ", _NO_BREAK_SPACE)

    def _typed(self, key: str, text: str) -> None:
        self.paragraph.type(key, text)
        self.mark()
        self.edited.emit()

    def mark(self, refusals: dict[str, str] | None = None) -> None:
        """Give each figure its unit, and mark those that cannot be read or that `refusals` names by key."""
        for key, unit in self._units.items():
            unit.setText(self._unit(key))
        causes = []
        for key, field in self.fields.items():
            cause = self.paragraph.problem(key.removeprefix(self.paragraph.prefix)) or (refusals or {}).get(key, "")
            set_flag(field, "problem", bool(cause))
            field.setAccessibleDescription(cause)
            causes.append(cause)
        self.problem.say(" ".join(dict.fromkeys(filter(None, causes))))
        self.text.setAccessibleName(str(self.paragraph))
        self.text.reflow()
