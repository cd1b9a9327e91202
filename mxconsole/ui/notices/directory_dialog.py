"""The dialogs in which the desk keeps its directory of firms and its letterhead."""

from collections.abc import Callable, Mapping
from dataclasses import asdict

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from mxconsole.desk.notices.directory import Directory, Firm, change_directory, directory_of
from mxconsole.desk.notices.importing import FirmImport
from mxconsole.errors import InputError
from mxconsole.files.firms import FIRM_FIELDS
from mxconsole.language import _
from mxconsole.ui.dialogs import Dialog, confirm, file_to_open
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import STRETCH, Choice, button, line_edit, row, set_flag, text_label
from mxconsole.wording.columns import heading

LANGUAGE_NAMES = {"en": "English", "fr": "Français"}
_PROBLEMS_SHOWN = 8


def save_change(session: Session, change: Callable[[Directory], Directory]) -> None:
    entries = session.wait_for(_("Saving"), lambda _progress: change_directory(session.console, change))
    if entries:
        session.announce_saved(entries)
        session.catch_up(announce=True)


class _DetailsDialog(Dialog):
    """A form with a line for each detail. Only those that were changed are saved, so a colleague's others stay."""

    def __init__(self, parent: QWidget, session: Session, title: str, details: Mapping[str, str]) -> None:
        self._session, self._before = session, details
        self.inputs: dict[str, QLineEdit | Choice] = {}
        form = QFormLayout(verticalSpacing=8)
        for name, text in details.items():
            if name.endswith("language"):
                self.inputs[name] = choice = Choice(
                    heading(name), [("", _("Same as the window")), *LANGUAGE_NAMES.items()]
                )
                choice.choose(text)
            else:
                self.inputs[name] = line = line_edit(heading(name), "")
                line.setText(text)
            form.addRow(heading(name), self.inputs[name])
        super().__init__(parent, title, form, STRETCH, verb=_("Save"))
        self.setMinimumWidth(620)

    def changed(self, directory: Directory, changes: Mapping[str, str]) -> Directory:
        raise NotImplementedError

    def apply(self) -> None:
        typed = {name: each.key if isinstance(each, Choice) else each.text() for name, each in self.inputs.items()}
        changes = {name: text for name, text in typed.items() if text != self._before[name]}
        try:
            save_change(self._session, lambda directory: self.changed(directory, changes))
        except InputError as error:
            for name, each in self.inputs.items():
                set_flag(each, "problem", any(problem.field == name for problem in error.problems))
            raise


class FirmDialog(_DetailsDialog):
    def __init__(self, parent: QWidget, session: Session, firm: Firm) -> None:
        self._code = firm.participant
        super().__init__(parent, session, self._code or _("A new firm"), asdict(firm))
        self.inputs["participant"].setEnabled(not self._code)
        self.inputs["name" if self._code else "participant"].setFocus()

    def changed(self, directory: Directory, changes: Mapping[str, str]) -> Directory:
        if not self._code and directory.lists(code := changes.get("participant", "")):
            raise InputError(_("{firm} is in the directory already.").format(firm=code), field="participant")
        return directory.with_firms([{"participant": self._code, **changes}])


class LetterheadDialog(_DetailsDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, _("Letterhead"), asdict(directory_of(session.console).letterhead))
        self.inputs["name"].setFocus()

    def changed(self, directory: Directory, changes: Mapping[str, str]) -> Directory:
        return directory.with_letterhead(changes)


class DirectoryDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session = session
        self.table = Table(_("Firms"), tuple(FIRM_FIELDS), stretch="name")
        self._empty = text_label(
            _("Add a firm, or import a table with the columns participant, name, telephone, e-mail and language."),
            "muted",
            wrap=True,
        )
        self._on_a_firm = button(_("Change…"), self._change, "F2"), button(_("Remove"), self._remove, "F8")
        buttons = row(
            button(_("Add…"), lambda: self._edit(Firm(participant="")), "F3"),
            *self._on_a_firm,
            button(_("Import…"), self._import, "F5"),
            STRETCH,
            button(_("Letterhead…"), lambda: LetterheadDialog(self, session).exec(), "F4"),
        )
        super().__init__(parent, _("Firms and letterhead"), (self.table, 1), self._empty, buttons)
        self.resize(900, 520)
        self.table.entered.connect(self._change)
        self._fill()
        self.table.setFocus()

    def _fill(self) -> None:
        firms = directory_of(self._session.console).firms.values()
        self.table.fill(
            [
                asdict(firm) | {"language": LANGUAGE_NAMES.get(firm.language, ""), "_item": firm.participant}
                for firm in firms
            ]
        )
        if self.table.item is None:
            self.table.pick(lambda _code: True)
        self._empty.setVisible(not firms)
        for each in self._on_a_firm:
            each.setEnabled(bool(firms))
        self.problem.say()

    def _refused(self, error: InputError) -> None:
        self.problem.say(error, _PROBLEMS_SHOWN, longest=1200)

    def _edit(self, firm: Firm) -> None:
        with self._session.reporting(self._refused):
            FirmDialog(self, self._session, firm).exec()
            self._fill()

    def _change(self) -> None:
        if code := self.table.item:
            self._edit(directory_of(self._session.console).firm(code))

    def _remove(self) -> None:
        code = self.table.item
        if code and confirm(self, _("Remove {firm} from the directory?").format(firm=code), "", _("Remove")):
            with self._session.reporting(self._refused):
                save_change(self._session, lambda directory: directory.without(code))
                self._fill()

    def _import(self) -> None:
        session = self._session
        if path := file_to_open(self):
            with session.reporting(self._refused):
                read = session.wait_for(_("Firms"), lambda _progress: FirmImport.of(session.console, path))
                question = _("Import {file}?").format(file=path.name)
                if confirm(self, question, read.effect_on(directory_of(session.console)), _("Import")):
                    save_change(session, read.applied_to)
                    self._fill()
