"""Provides the small widgets that every screen is made of. All of them show users' text as text, never as HTML."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QTableView,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mxconsole.language import _
from mxconsole.style import Space
from mxconsole.ui.icons import icon
from mxconsole.wording.sentences import STANDING_MARK

W = TypeVar("W", bound=QWidget)
STRETCH = None
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def text_label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    made = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setText(text)
    made.setProperty("role", role)
    if wrap:  # A long word must not widen the window.
        made.setMinimumWidth(1)
    return made


def tooltip(text: str) -> str:
    return f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def set_flag(widget: QWidget, name: str, value: bool) -> None:
    """Set a property that the style sheet reads."""
    if bool(widget.property(name)) != value:
        widget.setProperty(name, value)
        widget.style().polish(widget)


def button(text: str, on_click: Callable[[], object], key: str = "", primary: bool = False) -> QPushButton:
    made = QPushButton(f"{text} ({key})" if key.startswith("F") else text)
    made.setProperty("role", "primary" if primary else "")
    made.setAutoDefault(True)
    made.clicked.connect(lambda: on_click())
    if key:
        shortcut(made, key, made.click)  # A button's own shortcut would wait for an animation.
        made.setToolTip(QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText))
    return made


def shortcut(parent: QWidget, key: str, action: Callable[[], object]) -> None:
    QShortcut(QKeySequence(key), parent).activated.connect(action)


def line_edit(name: str, hint: str | None = None, width: int = 0) -> QLineEdit:
    made = QLineEdit(placeholderText=name if hint is None else hint)
    made.setAccessibleName(name)
    if width:
        made.setFixedWidth(width)
    return made


class Choice(QComboBox):
    """Offers a list of options, each of which has a key for the code and words for the user."""

    def __init__(self, name: str, options: Iterable[tuple[str, str]] = (), shrinks: bool = False) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        if shrinks:
            self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._options: list[tuple[str, str]] = []
        self.offer(options)

    @property
    def key(self) -> str:
        return str(self.currentData() or "")

    def choose(self, key: str) -> None:
        self.setCurrentIndex(max(self.findData(key), 0))

    def offer(self, options: Iterable[tuple[str, str]]) -> None:
        """Replace the options without sending a signal, and keep the current choice if it is still among them."""
        if (options := list(options)) != self._options:
            self._options, key, was_blocked = options, self.key, self.blockSignals(True)
            self.clear()
            for each, text in options:
                self.addItem(text, each)
            self.choose(key)
            self.blockSignals(was_blocked)


def _filled(layout: QBoxLayout, parts: Sequence[Part], margin: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(Space.NEAR)
    for part in parts:
        item, share = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, share)
        else:
            layout.addWidget(item, share)


def row(*parts: Part, margin: int = 0) -> QHBoxLayout:
    _filled(layout := QHBoxLayout(), parts, margin)
    return layout


def column(*parts: Part, margin: int = 0) -> QVBoxLayout:
    _filled(layout := QVBoxLayout(), parts, margin)
    return layout


def top_aligned(*parts: Part) -> QVBoxLayout:
    """Make a column that leaves its spare height empty at the foot, once its parts have all that they can use."""
    layout = column(*parts)
    layout.addStretch(0)
    return layout


def fit_to_rows(table: QTableView) -> None:
    """Keep a table from growing taller than its rows, so that the spare height goes to its neighbours."""
    rows = max(table.verticalHeader().length(), table.verticalHeader().defaultSectionSize())
    height = table.horizontalHeader().sizeHint().height() + rows + 2 * table.frameWidth() + Space.APART
    table.setMaximumHeight(height)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(widget)
    return area


def split(name: str, across: bool, *parts: tuple[QWidget, int]) -> QSplitter:
    """Make a splitter. `name` is the key under which the window remembers its sizes."""
    made = QSplitter(
        Qt.Orientation.Horizontal if across else Qt.Orientation.Vertical,
        childrenCollapsible=False,
        handleWidth=Space.APART,
    )
    made.setObjectName(name)
    for place, (widget, size) in enumerate(parts):
        made.addWidget(widget)
        made.setStretchFactor(place, size)
    made.setSizes([size for _widget, size in parts])
    return made


def yielding(widget: W, height: bool = True) -> W:
    """Let a widget shrink to nothing before the window has to scroll."""
    widget.setMinimumSize(1, int(height))
    return widget


def tabs(*pages: tuple[str, QWidget]) -> QTabWidget:
    made = QTabWidget()
    made.tabBar().setDrawBase(False)
    for title, page in pages:
        made.addTab(page, title)
    return made


def prompt(text: str, *buttons: QPushButton) -> QWidget:
    """Make the centred advice and buttons of an empty screen."""
    said = text_label(text, "prompt", wrap=True)
    said.setAlignment(Qt.AlignmentFlag.AlignCenter)
    layout = column(STRETCH, said, row(STRETCH, *buttons, STRETCH), STRETCH, margin=2 * Space.WIDE)
    layout.setSpacing(Space.WIDE)
    return holding(layout)


_LEAST_BESIDE_A_STANDING = 180


class Verdict(QWidget):
    """Shows an answer as one large line of words, with its icon."""

    def __init__(self, role: str = "verdict") -> None:
        super().__init__()
        self._icon, self._words, self._role = QLabel(), text_label(role=role, wrap=True), role
        self._words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._words.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._standing = yielding(text_label(role="tag"), height=False)
        self._standing.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._standing.hide()
        self.setLayout(row(self._icon, (self._words, 1), self._standing))
        self.status = ""

    def text(self) -> str:
        return STANDING_MARK.join(filter(None, (self._words.text(), self._standing.text())))

    def say(self, text: str, status: str = "") -> None:
        """Show the text with the icon of its status or, without a status, as a prompt."""
        self.status = status
        words, _mark, standing = text.partition(STANDING_MARK)
        self._words.setText(words)
        self._words.setMinimumWidth(_LEAST_BESIDE_A_STANDING if standing else 1)
        self._standing.setText(standing)
        self._standing.setVisible(bool(standing))
        self._icon.setVisible(bool(status))
        if status:
            self._icon.setPixmap(icon(status).pixmap(24 if self._role == "verdict" else 18))
        if self._words.property("role") != (role := self._role if status else "prompt"):
            self._words.setProperty("role", role)
            self._words.style().polish(self._words)


def is_being_typed(field: QLineEdit) -> bool:
    """Tell whether the user is editing a field, which a refresh must then leave alone."""
    return field.hasFocus() and field.isModified()


class Message(QLabel):
    """Shows a line of text, and hides itself when the text is empty."""

    def __init__(self, role: str = "problem") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setProperty("role", role)
        self.setMinimumWidth(1)
        self.hide()

    def say(self, text: object = "", lines: int = 3, longest: int = 400) -> None:
        whole = str(text)
        shown = "\n".join(whole.splitlines()[:lines])[:longest]
        self.setText(whole if shown == whole else shown.removesuffix(".") + "…")
        self.setToolTip(tooltip(whole[:4000]) if shown != whole else "")
        self.setVisible(bool(whole))


class Criteria(QPlainTextEdit):
    """Takes an official's reasons in a box of two lines. Enter saves, and Shift+Enter starts a new line."""

    entered = Signal()

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.setAccessibleName(_("Criteria"))
        self.setFixedHeight(self.fontMetrics().lineSpacing() * 2 + 18)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (
            event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            self.entered.emit()
        else:
            super().keyPressEvent(event)
