"""Copies notices, saves them as files, and marks them as sent. They are written in a worker, since some are long."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from PySide6.QtWidgets import QApplication, QFileDialog, QFormLayout, QWidget

from mxconsole.desk.entries.on_notices import Notice, party_name
from mxconsole.desk.notices.saving import save_notices, unaddressed_text
from mxconsole.desk.notices.sending import mark_sent
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.ui.dialogs import Dialog
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, Choice, Message, button, line_edit, row

Make: TypeAlias = Callable[[], Sequence[Notice]]


class SaveDialog(Dialog):
    """It remembers the folder and the format, so that the next time takes only Enter."""

    def __init__(self, parent: QWidget, session: Session, notices: Sequence[Notice]) -> None:
        self._session, self._notices = session, notices
        self.folder = line_edit(_("Folder"), "")
        formats = [("eml", _("E-mail drafts (.eml)")), ("pdf", "PDF"), ("eml pdf", _("Both"))]
        self.formats, self.unaddressed = Choice(_("Format"), formats), Message("badge")
        browse = button(_("Choose…"), self._browse)
        browse.setAutoDefault(False)
        form = QFormLayout(verticalSpacing=10)
        form.addRow(_("Folder"), row((self.folder, 1), browse))
        form.addRow(_("Format"), row(self.formats, STRETCH))
        title = ngettext("Save {count} notice", "Save {count} notices", len(notices)).format(count=len(notices))
        super().__init__(parent, title, form, self.unaddressed, STRETCH, verb=_("Save"))
        self.setMinimumSize(620, 190)
        self.folder.setText(session.setting("notice_folder", str(Path.home() / "notices")))
        self.formats.choose(session.setting("notice_formats", ""))
        self.formats.currentIndexChanged.connect(self._warn)
        self._warn()
        self.folder.selectAll()
        self.folder.setFocus()

    def _browse(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, _("Folder"), self.folder.text()):
            self.folder.setText(chosen)

    def _warn(self) -> None:
        self.unaddressed.say(unaddressed_text(self._notices) if "eml" in self.formats.key else "")

    def apply(self) -> None:
        if not (typed := self.folder.text().strip()):
            raise InputError(_("Name a folder."))
        session, folder, formats = self._session, Path(typed).absolute(), self.formats.key.split()
        files = session.wait_for(
            _("Writing"), lambda progress: save_notices(session.console, self._notices, folder, formats, progress)
        )
        session.remember(notice_folder=str(folder), notice_formats=self.formats.key)
        said = ngettext("{count} file was written in {folder}.", "{count} files were written in {folder}.", len(files))
        session.said.emit(said.format(count=len(files), folder=folder))


class NoticeActions:
    def __init__(self, parent: QWidget, session: Session, on_problem: Callable[[InputError], object]) -> None:
        self._parent, self._session, self._on_problem = parent, session, on_problem

    def _made(self, make: Make) -> Sequence[Notice]:
        return self._session.wait_for(_("Notices"), lambda _progress: make())

    def copy(self, make: Make) -> None:
        """Copy a single notice, since one text must never hold two firms' trades."""
        with self._session.reporting(self._on_problem):
            (notice,) = self._made(make)
            QApplication.clipboard().setText(notice.text)
            self._session.said.emit(_("Copied: {party}").format(party=party_name(notice.participant)))

    def save(self, make: Make) -> None:
        with self._session.reporting(self._on_problem):
            SaveDialog(self._parent, self._session, self._made(make)).exec()

    def mark_sent(self, make: Make) -> None:
        session = self._session
        with session.saving(self._on_problem):
            session.announce_saved(session.wait_for(_("Saving"), lambda _progress: mark_sent(session.console, make())))
