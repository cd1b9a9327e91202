"""A case's parties: their answers with their times, the log of the calls, and each one's notice."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.notices import call_rows, market_notice, party_name, party_notices
from mxconsole.language import _, language, speaking
from mxconsole.market.times import clock_text
from mxconsole.procedures.cancellation.model import Case, Judgement
from mxconsole.rulebook.rules import Rules
from mxconsole.ui.fields import SavingChoice
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import STRETCH, Choice, button, column, is_being_typed, line_edit, row, text_label
from mxconsole.wording.sentences import word

_CONSENTS = {"": None, "yes": True, "no": False}
_LABEL_WIDTH = 135
_MARKET = " "  # no firm's code is a space


class Answers(QWidget):
    """An answer takes the present time, which can then be corrected."""

    answered = Signal(str, object, str)  # the party, its answer, and the time if one was typed

    def __init__(self) -> None:
        super().__init__()
        self.choices: dict[str, Choice] = {}
        self.times: dict[str, QLineEdit] = {}
        self._form = QFormLayout(self, verticalSpacing=5, horizontalSpacing=5)
        self._form.setContentsMargins(0, 0, 0, 0)

    def show_case(self, case: Case, after: QWidget) -> None:
        if (parties := case_edits.parties_of(case)) != list(self.choices):
            while self._form.rowCount():
                self._form.removeRow(0)
            self.choices, self.times = {}, {}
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
        name.setFixedWidth(_LABEL_WIDTH)
        self._form.addRow(name, row((choice, 1), self.times[party]))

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


class Notices(QWidget):
    """A firm's language is remembered for its next case."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: tuple[Rules, Case, Sequence[Judgement]] | None = None
        self.party, self.language = Choice(_("Notice")), Choice(_("Language"), [("en", "English"), ("fr", "Français")])
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName(_("Notice"))
        self.setLayout(column(row(self.party, self.language, STRETCH, button(_("Copy"), self._copy, "F6")), self.text))
        self.setFocusProxy(self.party)
        self.party.activated.connect(self._write)
        self.language.activated.connect(self._language_chosen)

    def show_case(self, rules: Rules, case: Case, judgements: Sequence[Judgement]) -> None:
        self._shown = rules, case, judgements
        self.party.offer(
            [*((party, party_name(party)) for party in case_edits.parties_of(case)), (_MARKET, _("The market"))]
        )
        self._write()

    def _languages(self) -> dict[str, str]:
        return {
            party: code for party, code in self._session.setting("party_languages", {}).items() if code in ("en", "fr")
        }

    def _write(self) -> None:
        if self._shown:
            languages, party = self._languages(), self.party.key
            self.language.choose(languages.get(party, language()))
            with speaking(self.language.key):
                texts = {each["participant"]: each["text"] for each in party_notices(*self._shown, languages)}
                self.text.setPlainText(texts.get(party) or market_notice(*self._shown))

    def _language_chosen(self) -> None:
        self._session.remember(party_languages=self._languages() | {self.party.key: self.language.key})
        self._write()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.text.toPlainText())
        self._session.said.emit(_("Copied: {party}").format(party=self.party.currentText()))
