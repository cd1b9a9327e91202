"""The pages on which one decision covers many contracts: the day's causes, and whatever is selected or pasted."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from mxconsole.desk.settlement.causes import Cause, RiskyMove, causes_of, has_risk_in_money, riskiest_moves
from mxconsole.desk.settlement.remedies import Remedy, remedies_of
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.procedures.explanation import Json
from mxconsole.ui.screens.settlement.remedy_form import RemedyForm
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Verdict, column, holding, yielding

# The list of causes is at least this many rows high, counting its heading.
_LEAST_ROWS = 5
# An offer gives the remedies for a sheet, and the faults of any rows that cannot be used.
Offer = Callable[[Sheet], tuple[Sequence[Remedy], Sequence[object]]]


class CausesPage(QWidget):
    """Lists the causes of the day's exceptions, each with its remedies. With none left, it lists the largest moves."""

    contract_wanted = Signal(str)
    contracts_shown = Signal(list)  # with the symbols that the board should bring into view

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._causes: dict[str, Cause] = {}
        self._shown_key = ""
        self._shown_symbols: list[str] = []
        self.title, self.form = Verdict("title"), RemedyForm(session)
        self.table = yielding(Table(_("Causes"), ("cause", "risk"), "cause", "cause", sortable=False))
        self.table.wraps = True
        self.table.setMinimumHeight(_LEAST_ROWS * self.table.verticalHeader().defaultSectionSize())
        self.moves = Table(_("The moves that shift the most money"), RiskyMove._fields, sortable=False)
        self._pages = QStackedWidget()
        for page in (holding(column((self.table, 2), (self.form, 5))), self.moves):
            self._pages.addWidget(page)
        self.setLayout(column(self.title, (self._pages, 1)))
        self.table.picked.connect(self._show_cause)
        self.table.entered.connect(self.form.take_focus)
        self.table.typed.connect(self.form.begin_typing)
        session.day_opened.connect(self.form.clear)
        self.moves.entered.connect(lambda: self.contract_wanted.emit(self.moves.item))
        self.form.preview.picked.connect(self._show_previewed_contract)
        self.form.preview.entered.connect(lambda: self.contract_wanted.emit(self.form.preview.item))

    def refresh(self, sheet: Sheet) -> None:
        self._causes = {cause.key: cause for cause in causes_of(sheet.board)}
        self.table.fill([_row(sheet, cause) for cause in self._causes.values()])
        self._pages.setCurrentIndex(not self._causes)
        if not self._causes:
            self.title.say(_("The moves that shift the most money"), "info")
            moves = riskiest_moves(sheet.board, sheet.lines_in())
            self.moves.fill([move._asdict() | {"_item": move.symbol} for move in moves])
            return
        causes = len(self._causes)
        title = ngettext("{count} cause is left to clear", "{count} causes are left to clear", causes)
        self.title.say(title.format(count=causes), "review")
        if self.table.item is None and self.form.is_begun:
            self.form.offer((), [_("The cause that you were deciding has gone. Choose another.")])
        elif self.table.item is None:
            self.table.pick(lambda _key: True)
        self._show_cause()

    def turn_to(self, cause: Cause | None = None) -> None:
        """Show this cause, or else the selected one, with its contracts on the board, and take the focus."""
        if wanted := cause or self._causes.get(self.table.item):
            self.table.pick(lambda key: key == wanted.key)
            self.contracts_shown.emit(wanted.symbols)
        if self.table.rows:
            self.form.take_focus()
        else:
            self.moves.setFocus()

    def _show_cause(self) -> None:
        if (sheet := self._session.sheet) and (cause := self._causes.get(self.table.item)):
            self.form.offer(remedies_of(sheet, cause), is_another=cause.key != self._shown_key)
            if (cause.key, cause.symbols) != (self._shown_key, self._shown_symbols):
                self._shown_key, self._shown_symbols = cause.key, cause.symbols
                self.contracts_shown.emit(cause.symbols)

    def _show_previewed_contract(self) -> None:
        if symbol := self.form.preview.item:
            self.contracts_shown.emit([symbol])


def _row(sheet: Sheet, cause: Cause) -> Json:
    return {
        "cause": cause.title,
        "risk": round(cause.risk) if has_risk_in_money(sheet.board, cause) else None,
        "_item": cause.key,
        "_status": cause.state,
        "_tip": cause.text,
    }


class SelectionPage(QWidget):
    """Offers one decision on whatever is selected or pasted. Its remedies are worked out again at each refresh."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.title, self.form = Verdict("title"), RemedyForm(session)
        self._offer: Offer = lambda _sheet: ((), ())
        self.setLayout(column(self.title, (self.form, 1)))

    def begin(self, sheet: Sheet, title: str, offer: Offer) -> None:
        self._offer = offer
        self.title.say(title, "info")
        self.refresh(sheet, is_another=True)

    def refresh(self, sheet: Sheet, is_another: bool = False) -> None:
        try:
            self.form.offer(*self._offer(sheet), is_another)
        except InputError as error:
            self.form.offer((), error.problems, is_another)
