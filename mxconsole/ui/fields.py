"""Shows a form's fields as widgets, each with its problem beside it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent, QWindow
from PySide6.QtWidgets import QApplication, QCheckBox, QCompleter, QGridLayout, QLineEdit, QWidget

from mxconsole.desk.console import Console
from mxconsole.desk.forms.examples import NO_EXAMPLES, examples_on
from mxconsole.desk.forms.fields import Field, FieldKind, Subject
from mxconsole.errors import Problem
from mxconsole.language import _
from mxconsole.style import Space
from mxconsole.ui.dialogs import file_to_open
from mxconsole.ui.widgets import Choice, Message, button, holding, line_edit, row, set_flag, text_label
from mxconsole.wording.sentences import NOTHING, label, number

_MOVING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown, Qt.Key.Key_Home, Qt.Key.Key_End)


_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress, QEvent.Type.KeyRelease)


class _TypeAhead(QObject):
    """Hands to the main window the keys that reach a pop-up list after it has closed.

    An open list holds the keyboard, so keys that are typed ahead are addressed to its window. Qt would give them to
    the list's own field, even after a Tab has left that field.
    """

    def __init__(self, field: QWidget, popup: QWidget) -> None:
        super().__init__(field)
        self._field = field
        popup.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and isinstance(watched, QWidget):
            watched.windowHandle().installEventFilter(self)  # A pop-up has no window until it is first shown.
        elif event.type() in _KEY_EVENTS and isinstance(watched, QWindow) and not watched.isVisible():
            QApplication.sendEvent(self._field.window().windowHandle(), event)
            return True
        return False


class SavingChoice(Choice):
    """Offers a choice that is saved as soon as it is made, so only Enter or a click in its open list makes it.

    A closed combo box takes every option that an arrow key, a letter or the wheel passes over. Here those keys open the
    list and move in it, and the wheel scrolls the page.
    """

    def __init__(self, name: str, options: Iterable[tuple[str, str]] = (), shrinks: bool = False) -> None:
        super().__init__(name, options, shrinks)
        _TypeAhead(self, self.view().window())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_letter = event.text().isprintable() and bool(event.text().strip())
        is_moving = event.key() in _MOVING_KEYS and not event.modifiers() & Qt.KeyboardModifier.AltModifier
        is_open = self.view().isVisible()
        if is_letter or is_moving:
            if not is_open:
                self.showPopup()
            QApplication.sendEvent(self.view(), event)
            event.accept()
        elif event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            event.ignore()
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def answer_choice(name: str, kind: type[Choice] = Choice) -> Choice:
    return kind(name, [("", NOTHING), ("yes", _("Yes")), ("no", _("No"))])


class _SymbolList(QCompleter):
    """Completes a symbol, and passes on the click that closes its list.

    Qt's own list swallows that click, so that what is typed next would replace the symbol.
    """

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        popup, editor = self.popup(), self.widget()
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress and popup and editor:
            spot = event.globalPosition().toPoint()
            if watched is popup and not popup.rect().contains(event.position().toPoint()):
                popup.hide()
                if clicked := editor.window().childAt(editor.window().mapFromGlobal(spot)):
                    clicked.setFocus(Qt.FocusReason.MouseFocusReason)
                    QApplication.postEvent(clicked, _click_moved_to(clicked, event))
                return True
        return super().eventFilter(watched, event)


def _click_moved_to(widget: QWidget, event: QMouseEvent) -> QMouseEvent:
    spot = event.globalPosition()
    return QMouseEvent(
        event.type(), widget.mapFromGlobal(spot), spot, event.button(), event.buttons(), event.modifiers()
    )


class Fields(QWidget):
    """Lays out a form's fields. It sends `edited` after every key, and `settled` when a value is complete.

    A form that is saved whenever it is `settled` says `saves=True`, so that moving through a list settles nothing.
    """

    LABEL_WIDTH = 175

    edited = Signal()
    settled = Signal()
    entered = Signal()

    def __init__(self, fields: Sequence[Field], saves: bool = False) -> None:
        super().__init__()
        self._kind_of_choice = SavingChoice if saves else Choice
        self.fields = {field.name: field for field in fields}
        self.inputs: dict[str, QLineEdit | QCheckBox | Choice] = {}
        self.problems = {name: Message() for name in self.fields}
        self._rows: dict[str, list[QWidget]] = {}
        self._hidden: set[str] = set()
        self.examples: Mapping[str, str] = NO_EXAMPLES
        self._symbols = QStringListModel(self)
        grid = QGridLayout(self)
        grid.setSpacing(Space.NEAR)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        for place, field in enumerate(fields):
            self.inputs[field.name] = editor = self._editor(field)
            shown = (
                self._with_browser(editor) if field.kind == FieldKind.FILE and isinstance(editor, QLineEdit) else editor
            )
            name = text_label("" if field.kind == FieldKind.FLAG else _(field.label), wrap=True)
            name.setFixedWidth(self.LABEL_WIDTH)
            name.setBuddy(editor)
            grid.addWidget(name, 2 * place, 0)
            grid.addWidget(shown, 2 * place, 1)
            grid.addWidget(self.problems[field.name], 2 * place + 1, 1)
            self._rows[field.name] = [name, shown]
        self.adapt(None)

    def _editor(self, field: Field) -> QLineEdit | QCheckBox | Choice:
        if field.kind == FieldKind.FLAG:
            box = QCheckBox(_(field.label))
            box.setAccessibleName(_(field.label))
            box.clicked.connect(self._chosen)
            return box
        if field.kind in (FieldKind.CHOICE, FieldKind.ANSWER):
            name, kind = _(field.label), self._kind_of_choice
            choice = answer_choice(name, kind) if field.kind == FieldKind.ANSWER else kind(name)
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            choice.activated.connect(self._chosen)
            return choice
        editor = line_edit(_(field.label), self._hint(field))
        editor.textChanged.connect(self.edited)
        editor.editingFinished.connect(self.settled)
        editor.returnPressed.connect(self.entered)
        if field.kind == FieldKind.SYMBOL:
            symbols = _SymbolList(self._symbols, editor, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
            editor.setCompleter(symbols)
            if popup := symbols.popup():
                _TypeAhead(editor, popup)
            editor.textEdited.connect(lambda: QTimer.singleShot(0, editor, lambda: self._close_if_whole(editor)))
        return editor

    def _close_if_whole(self, editor: QLineEdit) -> None:
        """Close the list once a whole symbol is typed, since it would catch a click meant for the next field."""
        symbols = editor.completer()
        if (popup := symbols.popup()) and editor.text().upper() in map(str.upper, self._symbols.stringList()):
            popup.hide()

    def _chosen(self) -> None:
        self.edited.emit()
        self.settled.emit()

    def _with_browser(self, editor: QLineEdit) -> QWidget:
        def browse() -> None:
            if path := file_to_open(self):
                with QSignalBlocker(editor):
                    editor.setText(str(path))
                self.edited.emit()  # Even the same file may have been corrected.

        return holding(row((editor, 1), button(_("Browse…"), browse)))

    def complete_with(self, symbols: list[str]) -> None:
        if symbols != self._symbols.stringList():
            self._symbols.setStringList(symbols)

    def suggest(self, prices: Mapping[str, str]) -> None:
        """Show the prices that the open day supplies for the fields that are left blank."""
        for name, editor in self.inputs.items():
            if isinstance(editor, QLineEdit) and self.fields[name].kind == FieldKind.PRICE:
                supplied = name in prices and _("{price}, from the day").format(price=number(prices[name]))
                editor.setPlaceholderText(supplied or self._hint(self.fields[name]))

    def show_examples(self, console: Console, day: date) -> None:
        """Put symbols of that date into the placeholders that give an example."""
        if (examples := examples_on(console, day)) != self.examples:
            self.examples = examples
            for name, editor in self.inputs.items():
                if isinstance(editor, QLineEdit):
                    editor.setPlaceholderText(self._hint(self.fields[name]))

    def _hint(self, field: Field) -> str:
        return _(field.hint).format(**self.examples)

    def texts(self) -> dict[str, str]:
        """Return the text of each field that is shown, by name."""
        return {
            name: "yes" * each.isChecked()
            if isinstance(each, QCheckBox)
            else each.key
            if isinstance(each, Choice)
            else each.text()
            for name, each in self.inputs.items()
            if name not in self._hidden
        }

    def set_texts(self, texts: Mapping[str, str]) -> None:
        """Fill in these fields without sending any signal."""
        was_blocked = self.blockSignals(True)
        for name, text in texts.items():
            editor = self.inputs[name]
            if isinstance(editor, QCheckBox):
                editor.setChecked(bool(text))
            elif isinstance(editor, Choice):
                editor.choose(text)
            elif editor.text() != text:
                editor.setText(text)
        self.blockSignals(was_blocked)

    def adapt(self, subject: Subject | None, without: Sequence[str] = ()) -> None:
        """Show the fields that apply to the subject, other than those named in `without`."""
        for name, field in self.fields.items():
            editor = self.inputs[name]
            if field.kind == FieldKind.CHOICE and isinstance(editor, Choice):
                keys = field.choices if isinstance(field.choices, tuple) else field.choices(subject) if subject else []
                editor.offer([("", NOTHING)] * (not field.required) + [(key, label(key)) for key in keys])
        self._hidden = {
            name
            for name, field in self.fields.items()
            if name in without
            or (field.applies and not (field.applies(subject) if subject else field.applies_at_first))
        }
        for name, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(name not in self._hidden)

    def mark(self, problems: Iterable[Problem] = ()) -> str:
        """Show each problem beside its field, and return the text of those that have none."""
        problems = list(problems)
        shown = self.fields.keys() - self._hidden
        for name, message in self.problems.items():
            own = [str(problem) for problem in problems if problem.field == name and name in shown]
            message.say("\n".join(own))
            set_flag(self.inputs[name], "problem", bool(own))
        return "\n".join(str(problem) for problem in problems if problem.field not in shown)
