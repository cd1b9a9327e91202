"""The notices of a case: one for each party, and one for the market."""

from collections.abc import Sequence

from PySide6.QtWidgets import QApplication, QPlainTextEdit, QWidget

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.notices import market_notice, party_name, party_notices
from mxconsole.language import _, language, speaking
from mxconsole.procedures.cancellation.model import Case, Judgement
from mxconsole.rulebook.rules import Rules
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import STRETCH, Choice, button, column, row

_MARKET = " "  # no firm's code is a space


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
