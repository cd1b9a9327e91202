"""Shows a page for each file, and saves the answers that were changed."""

from datetime import date
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from mxconsole.desk.console import Console
from mxconsole.desk.file_setup.replies import Reply
from mxconsole.desk.file_setup.survey import Survey, remember, survey
from mxconsole.desk.file_setup.trial import Trial, changed_profiles, suggested_fields, try_reply
from mxconsole.errors import InputError
from mxconsole.files.layouts import LAYOUTS
from mxconsole.files.profile import Profile
from mxconsole.files.propose.questions import OpenQuestionsError
from mxconsole.language import _
from mxconsole.ui.controls import SignInDialog
from mxconsole.ui.dialogs import Dialog
from mxconsole.ui.file_setup.page import FilePage
from mxconsole.ui.file_setup.rows import LONGEST_CELL
from mxconsole.ui.icons import icon
from mxconsole.ui.widgets import Message, tabs
from mxconsole.ui.work import Job, wait_for


class SetupDialog(Dialog):
    """Asks how to read files. `why` is the error that stopped a reading. Given a `role`, the path is one file."""

    def __init__(
        self,
        parent: QWidget,
        console: Console,
        path: Path,
        day: date | None = None,
        why: InputError | None = None,
        role: str = "",
    ) -> None:
        def look_at_files(_progress: object) -> list[tuple[Survey, Trial]]:
            files = survey(console, path, LAYOUTS.get(role), day)
            return [(file, try_reply(file, file.layout, Reply())) for file in files]

        self._console = console
        self.pages = [FilePage(*each) for each in wait_for(parent, _("Reading the files"), look_at_files)]
        self.tabs = tabs(*((page.file.name[-LONGEST_CELL:].replace("&", "&&"), page) for page in self.pages))
        said = Message("muted")
        super().__init__(parent, _("How to read these files"), said, (self.tabs, 1), verb=_("Remember and read"))
        if why and not isinstance(why, OpenQuestionsError):
            said.say(str(why).replace(f"{path}/", ""), lines=2)
        else:
            said.say(
                _("An answer is given once. The record keeps it, for everyone and every file with the same headings.")
            )
        self.resize(QSize(1200, 660).boundedTo(self.screen().availableSize()))
        self._mark_tabs()
        for page in self.pages:
            page.tried.connect(self._mark_tabs)
            if why and (fields := suggested_fields(page.trial)):
                page.suggest(fields)
        if page_in_question := next((page for page in self.pages if page.trial.questions), None):
            self.tabs.setCurrentWidget(page_in_question)
            page_in_question.list.setFocus()

    def turn_to(self, file: str, heading: str) -> None:
        """Show the open question about that column of that file."""
        for page in (page for page in self.pages if page.file.name == file):
            for subject, question in page.open_questions.items():
                if question.heading == heading:
                    self.tabs.setCurrentWidget(page)
                    page.turn_to(subject)

    def _mark_tabs(self) -> None:
        for place, page in enumerate(self.pages):
            self.tabs.setTabIcon(place, icon("doubt") if page.trial.questions else QIcon())

    def apply(self) -> None:
        said = [(page.file, page.chosen_layout, page.whole_reply()) for page in self.pages]

        def keep(_progress: object) -> None:
            changes: list[tuple[Survey, list[Profile]]] = []
            for file, layout, reply in said:
                if (profiles := changed_profiles(file, layout, reply)) is not None:
                    changes.append((file, profiles))
            self._console.catch_up()
            remember(self._console, changes)

        try:
            wait_for(self, _("Saving"), keep)
        except InputError as error:
            if error.problems[0].field != "passphrase" or not SignInDialog(self, self._console).exec():
                raise
            wait_for(self, _("Saving"), keep)

    def done(self, result: int) -> None:
        """Stop the pages' workers before closing, so that none reports to a page that has gone."""
        for job in self.findChildren(Job):
            job.finish()
        super().done(result)
