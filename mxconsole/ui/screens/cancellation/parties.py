"""Shows the answers of a case's parties with their times, and the log of the calls."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.notices import call_rows
from mxconsole.desk.entries.on_notices import party_name
from mxconsole.desk.notices.directory import directory_of
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.times import clock_text
from mxconsole.procedures.cancellation.model import Case
from mxconsole.style import Space
from mxconsole.ui.fields import Fields, SavingChoice
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Choice, Message, column, is_being_typed, line_edit, row, text_label
from mxconsole.wording.sentences import word

_CONSENTS = {"": None, "yes": True, "no": False}


class Answers(QWidget):
    """Asks whether each party agrees to cancel. An answer takes the present time, which can then be corrected."""

    answered = Signal(str, object, str)  # the party, its answer, and the time if one was typed

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._numbers: dict[str, Message] = {}
        self.choices: dict[str, Choice] = {}
        self.times: dict[str, QLineEdit] = {}
        self._form = QFormLayout(self, verticalSpacing=Space.NEAR, horizontalSpacing=Space.NEAR)
        self._form.setContentsMargins(0, 0, 0, 0)

    def show_case(self, case: Case, after: QWidget) -> None:
        if (parties := case_edits.parties_of(case)) != list(self.choices):
            while self._form.rowCount():
                self._form.removeRow(0)
            self.choices, self.times, self._numbers = {}, {}, {}
            for party in parties:
                self._add(case, party)
            for field in (*self.choices.values(), *self.times.values()):
                QWidget.setTabOrder(after, after := field)
        for party, choice in self.choices.items():
            answer, time = case_edits.consent_of(case, party), case_edits.answered_at(case, party)
            choice.choose(next(key for key, each in _CONSENTS.items() if each is answer))
            if not is_being_typed(self.times[party]):
                self.times[party].setText(clock_text(time)[:8] if time else "")
            self.times[party].setEnabled(answer is not None)
        with suppress(InputError):  # the Notices tab says why the directory cannot be read
            directory = directory_of(self._session.console)
            for party, line in self._numbers.items():
                firm = directory.firm(party)
                line.say("  ·  ".join(filter(None, (firm.telephone, firm.name))))

    def _add(self, case: Case, party: str) -> None:
        options = [("", _("No answer yet")), ("yes", _("Agrees")), ("no", _("Refuses"))]
        choice = SavingChoice(party, options, shrinks=True)
        self.choices[party], self.times[party] = choice, line_edit(_("Time"), width=78)
        choice.activated.connect(lambda: self.answered.emit(party, _CONSENTS[choice.key], ""))
        self.times[party].editingFinished.connect(partial(self._time_typed, party))
        sides = [
            side for side in ("buyer", "seller") if any(getattr(each.trade, side) == party for each in case.trades)
        ]
        name = text_label(f"{party[:12]} ({', '.join(map(word, sides))})" if sides else party_name(party))
        name.setFixedWidth(Fields.LABEL_WIDTH)
        self._numbers[party] = Message("muted")
        self._form.addRow(name, column(row((choice, 1), self.times[party]), self._numbers[party]))

    def _time_typed(self, party: str) -> None:
        if (field := self.times[party]).isModified():
            field.setModified(False)
            self.answered.emit(party, _CONSENTS[self.choices[party].key], field.text())


class CallLog(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table = Table(_("Calls"), ("time", "participant", "said"), stretch="said", sortable=False)
        self.note = line_edit(_("Calls"), _("Who called, and what was said. Enter logs it."))
        self.setLayout(column((self.table, 1), self.note))
        self.setFocusProxy(self.note)

    def show_case(self, case: Case) -> None:
        self.table.fill(call_rows(case))
        self.note.setEnabled(case.decided_at is None)
