"""Shows the dialog in which the desk says where each day's files arrive and where its exports go."""

from functools import partial

from PySide6.QtWidgets import QFileDialog, QFormLayout, QLineEdit, QWidget

from mxconsole.desk.console import Console
from mxconsole.desk.routine.patterns import with_placeholders
from mxconsole.desk.routine.places import PRICE_FORMATS, Places, changed_places, places_of, save_places
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.ui.dialogs import Dialog
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, Choice, Message, button, column, line_edit, row, set_flag, text_label
from mxconsole.wording.sentences import label


class PlacesDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, console: Console) -> None:
        self._session, self._console, self._before = session, console, places_of(console.record)
        self.day_files = line_edit(label("day_files"), "/data/mx/{date}")
        self.exports = line_edit(label("exports"), "/data/exports/{yyyy}")
        self.price_format = Choice(label("price_format"), [(key, key.upper()) for key in PRICE_FORMATS])
        self._files_today, self._exports_today = Message("muted"), Message("muted")
        form = QFormLayout(verticalSpacing=10)
        for field, example in ((self.day_files, self._files_today), (self.exports, self._exports_today)):
            browse = button(_("Choose…"), partial(self._browse, field))
            browse.setAutoDefault(False)
            form.addRow(field.accessibleName(), column(row((field, 1), browse), example))
        form.addRow(label("price_format"), row(self.price_format, STRETCH))
        advice = _(
            "These hold for the whole desk. In a path, {date} stands for the trading date, as 2026-12-07, and "
            "{yyyy}, {yy}, {mm} and {dd} for its parts. Publishing or amending writes the price file and the printed "
            "record to the folder of exports, if there is one."
        )
        super().__init__(parent, _("The desk's folders"), text_label(advice, wrap=True), form, STRETCH, verb=_("Save"))
        self.setMinimumSize(720, 300)
        self.day_files.setText(self._before.day_files)
        self.exports.setText(self._before.exports)
        self.price_format.choose(self._before.price_format)
        for field in (self.day_files, self.exports):
            field.textChanged.connect(self._show_today)
        self._show_today()
        self.day_files.setFocus()

    def _typed(self) -> Places:
        typed = self.day_files.text(), self.exports.text(), self.price_format.key
        return changed_places(self._before, self._console.today, *typed)

    def _browse(self, field: QLineEdit) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, field.accessibleName()):
            field.setText(with_placeholders(chosen))

    def _show_today(self) -> None:
        """Show what the patterns come to today. A half-typed pattern is no fault, so it only shows nothing."""
        self.problem.say()
        self._mark("")
        try:
            places = self._typed()
        except InputError:
            places = Places()
        today = self._console.today
        for example, path in (
            (self._files_today, places.files_on(today)),
            (self._exports_today, places.exports_on(today)),
        ):
            example.say(with_colon(str(today), str(path)) if path else "")

    def _mark(self, field: str) -> None:
        set_flag(self.day_files, "problem", field == "day_files")
        set_flag(self.exports, "problem", field == "exports")

    def apply(self) -> None:
        session = self._session
        try:
            places = self._typed()
            entries = session.wait_for(_("Saving"), lambda _progress: save_places(self._console, places))
        except InputError as error:
            self._mark(error.problems[0].field)
            raise
        if entries:
            session.announce_saved(entries)
            session.catch_up(announce=True)
