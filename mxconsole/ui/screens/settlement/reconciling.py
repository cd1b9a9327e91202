"""The screen that sets the open day's prices, or a folder of days', beside a reference."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from mxconsole import paths
from mxconsole.desk.settlement.reconciling import COLUMNS, RATE_COLUMNS, Reconciliation, days_in, reconcile
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.files.propose.questions import OpenQuestionsError
from mxconsole.language import _
from mxconsole.ui.dialogs import file_to_open, file_to_save
from mxconsole.ui.file_setup.setup_dialog import SetupDialog
from mxconsole.ui.garbage import Sweeper
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Message, Verdict, button, column, line_edit, row, split, tabs, text_label, yielding


class ReconcileScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.found: Reconciliation | None = None
        self._basis: object = None
        self._sweeper = Sweeper(self)
        self._sweeper.setSingleShot(False)
        self.reference = line_edit(_("Reference"), _("The Bourse's download, or a table of symbols and prices"))
        self.days = line_edit(_("Days"), _("The open day, or else a folder of days"))
        self.verdict, self.warnings, self.problem, self.detail = Verdict(), Message("muted"), Message(), Message("")
        self.rates = {
            key: Table(_("Match (%)"), (key, *RATE_COLUMNS), stretch="equals") for key in ("product", "method")
        }
        self.table = yielding(Table(_("Differences"), COLUMNS[:-1], stretch="equals"))
        self.export_button = button(_("Export…"), self._export, "Ctrl+E")
        choices = row(
            *(text_label(_("Reference")), (self.reference, 1), button(_("Browse…"), self._choose_reference)),
            *(text_label(_("Days")), (self.days, 1), button(_("Browse…"), self._choose_days)),
            button(_("Compare"), self.compare, "F5", primary=True),
        )
        rates = yielding(tabs((_("By product"), self.rates["product"]), (_("By step"), self.rates["method"])))
        body = split("reconcile", False, (rates, 300), (self.table, 280))
        heading = row((self.verdict, 1), self.export_button)
        self.setLayout(column(choices, self.problem, heading, self.warnings, (body, 1), self.detail))
        self.setFocusProxy(self.reference)
        for field in (self.reference, self.days):
            field.returnPressed.connect(self.compare)
        self.table.picked.connect(lambda: self.detail.say(self.table.item, longest=700))
        self.rates["product"].entered.connect(lambda: session.go_to.emit("rulebook", self.rates["product"].item))

    def _state(self) -> object:
        sheet = self.session.sheet
        return (sheet, sheet.log.last_id) if sheet else self.session.changes

    def refresh(self) -> None:
        """Clear the comparison if the prices or the rules have changed since it was made."""
        opened = self.session.opened
        if opened and opened.loaded.path == paths.SAMPLE_TODAY and not self.reference.text():
            self.reference.setText("sample-reference")
        if self._basis != self._state() or self.found is None:
            self._show(None)

    def _choose_reference(self) -> None:
        if path := file_to_open(self):
            self.reference.setText(str(path))
            self.compare()

    def _choose_days(self) -> None:
        self.days.setText(QFileDialog.getExistingDirectory(self, _("Days")) or self.days.text())

    @property
    def _against(self) -> Path:
        text = self.reference.text().strip()
        return paths.SAMPLES.get(text) or Path(text).expanduser()

    def compare(self) -> None:
        session, folder, against = self.session, self.days.text().strip(), self._against
        self._show(None)
        with session.reporting(self._refused):
            days: list[Path | Sheet] = (
                [*days_in(Path(folder).expanduser())] if folder else [*filter(None, [session.sheet])]
            )
            if not days or not self.reference.text().strip():
                raise InputError(_("Choose a reference, and open a day or choose a folder of days."))
            self._sweeper.start()  # This frees each day of a folder once it has been compared.
            try:
                found = session.wait_for(
                    _("Reconciling"), lambda progress: reconcile(session.console, days, against, None, progress), True
                )
            finally:
                self._sweeper.stop()
            self._show(found)

    def _refused(self, error: InputError) -> None:
        self.problem.say(error)
        if isinstance(error, OpenQuestionsError):
            dialog = SetupDialog(self, self.session.console, error.path, why=error, role=error.role)
            if dialog.exec():
                self.compare()

    def _show(self, found: Reconciliation | None) -> None:
        self.found, self._basis = found, self._state()
        self.problem.say()
        self.detail.say()
        self.export_button.setEnabled(found is not None)
        self.warnings.say("\n".join(found.warnings) if found else "")
        for key, table in self.rates.items():
            table.fill([cells | {"_item": cells[key]} for cells in found.rates_by(key)] if found else [])
        self.table.fill([cells | {"_item": cells["why"]} for cells in found.differences] if found else [])
        if found:
            self.verdict.say(found.text, "review" if found.differences else "ok")
        else:
            self.verdict.say(_("Choose a reference, and press F5 to compare the prices with it."))

    def _export(self) -> None:
        if (found := self.found) and (path := file_to_save(self, "reconciliation", ".xlsx", ".csv", ".json")):
            self.session.write_file(path, lambda: found.export(path), self.problem.say)
