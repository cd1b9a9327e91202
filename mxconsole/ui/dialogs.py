"""Provides the common dialogs: confirmations, file choosers, long messages, the trading date and the settings."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QFormLayout,
    QMessageBox,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import parse_date
from mxconsole.procedures.explanation import Note
from mxconsole.style import Space
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, Choice, Message, Part, button, column, line_edit, row, text_label
from mxconsole.wording.sentences import sentence

_CAUTIONS_SHOWN = 6
_FILTERS = {
    ".csv": "CSV",
    ".xlsx": "Excel",
    ".json": "JSON",
    ".fix": "FIX",
    ".pdf": "PDF",
    ".db": "SQLite",
    ".toml": "TOML",
}


def confirm(parent: QWidget, question: str, detail: str, verb: str, is_doubtful: bool = False) -> bool:
    box = QMessageBox(
        QMessageBox.Icon.Warning if is_doubtful else QMessageBox.Icon.Question, "mxconsole", "", parent=parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{question}\n\n{detail}".strip())
    agree = box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
    # On this desk, a button named "Cancel" would be taken to cancel a trade.
    box.setEscapeButton(box.addButton(_("Go back"), QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(agree)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is agree


def confirm_cautions(parent: QWidget, cautions: Sequence[Note], question: str = "", verb: str = "") -> bool:
    """Ask whether to go on despite the cautions. If there are none, return True without asking."""
    said = [*map(sentence, cautions[:_CAUTIONS_SHOWN])]
    if more := len(cautions) - len(said):
        said.append(_("and {count} more").format(count=more))
    return not said or confirm(parent, question or _("Save this decision?"), "\n".join(said), verb or _("Save"), True)


def file_to_save(parent: QWidget, name: str, *suffixes: str) -> Path | None:
    filters = {f"{_FILTERS[suffix]} (*{suffix})": suffix for suffix in suffixes}
    dialog = QFileDialog(parent, _("Save as"), name)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(filters))
    dialog.setDefaultSuffix(suffixes[0])
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def file_to_open(parent: QWidget) -> Path | None:
    name, _filter = QFileDialog.getOpenFileName(parent, _("Open a file"))
    return Path(name) if name else None


class Dialog(QDialog):
    """Lays out a dialog. Given a `verb`, it has a button that calls `apply`, and stays open to show any error."""

    def __init__(self, parent: QWidget, title: str, *parts: Part, verb: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.problem = Message()
        buttons = [button(_("Cancel") if verb else _("Close"), self.reject)]
        buttons += [button(verb, self._try, primary=True)] if verb else []
        self.setLayout(column(*parts, self.problem, row(STRETCH, *buttons), margin=Space.APART))
        buttons[-1].setDefault(True)

    def apply(self) -> None:
        raise NotImplementedError

    def _try(self) -> None:
        try:
            self.apply()
        except InputError as error:
            self.problem.say(error)
        else:
            self.accept()


def show_text(parent: QWidget, title: str, text: str, *remedies: QPushButton) -> None:
    """Show text of any length in a dialog from which it can be copied, and return without waiting."""
    body = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    body.setPlainText(text)
    body.setAccessibleName(title)
    dialog = Dialog(parent, title, text_label(title, "title"), (body, 1), row(*remedies, STRETCH))
    for remedy in remedies:
        remedy.clicked.connect(dialog.reject)
    dialog.resize(720, min(160 + 20 * (text.count("\n") + len(text) // 100), 560))
    dialog.open()


class DateDialog(Dialog):
    def __init__(self, parent: QWidget, why: str, dates: list[date]) -> None:
        self.day: date | None = None
        self._typed, said = line_edit(_("Trading date"), _("YYYY-MM-DD")), Message("")
        self._typed.setText(str(dates[0]) if dates else "")
        self._typed.selectAll()
        super().__init__(
            parent, _("Trading date"), said, row(text_label(_("Trading date")), self._typed), verb=_("Open")
        )
        said.say(why)
        self.setMinimumWidth(520)

    def apply(self) -> None:
        self.day = parse_date(self._typed.text())


class SettingsDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session, system = session, ("", _("Same as the system"))
        self.language = Choice(_("Language"), [system, ("en", "English"), ("fr", "Français")])
        self.theme = Choice(_("Theme"), [system, ("light", _("Light")), ("dark", _("Dark"))])
        self.language.choose(session.setting("language", ""))
        self.theme.choose(session.setting("theme", ""))
        form = QFormLayout(verticalSpacing=10)
        form.addRow(_("Language"), row(self.language, text_label(_("from the next start"), "muted"), STRETCH))
        form.addRow(_("Theme"), row(self.theme, STRETCH))
        form.addRow(_("Record"), text_label(str(session.console.record.path), "muted", wrap=True))
        super().__init__(parent, _("Settings"), form, verb=_("Save"))
        self.setMinimumWidth(560)

    def apply(self) -> None:
        self._session.remember(language=self.language.key, theme=self.theme.key)
