"""The pages for many contracts at once: the day's causes, and whatever is selected or pasted."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from mxconsole.desk.settlement.causes import RiskyMove, causes_of, has_risk_in_money, riskiest_moves
from mxconsole.desk.settlement.remedies import Remedy, remedies_of
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.ui.screens.settlement.remedy_form import RemedyForm
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Verdict, column, holding, yielding
from mxconsole.wording.causes import title_of

# With the heading and a scroll bar.
_LEAST_ROWS = 5
Offer = Callable[[Sheet], tuple[Sequence[Remedy], Sequence[object]]]


class CausesPage(QWidget):
    """With no cause left, it shows the moves that matter most."""

    contract_wanted = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._shown = session, ""
        self.title, self.form = Verdict("title"), RemedyForm(session)
        self.table = yielding(
            Table(_("Causes"), ("cause", "products", "contracts", "risk"), "cause", "cause", sortable=False)
        )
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
        self.form.preview.entered.connect(lambda: self.contract_wanted.emit(self.form.preview.item))

    def refresh(self, sheet: Sheet) -> None:
        self._causes = {cause.key: cause for cause in causes_of(sheet.board)}
        self.table.fill(
            [
                {
                    "cause": title_of(cause.code),
                    "products": cause.roots,
                    "contracts": len(cause.symbols),
                    "risk": round(cause.risk) if has_risk_in_money(sheet.board, cause) else None,
                    "_item": key,
                    "_status": cause.state,
                    "_tip": cause.text,
                }
                for key, cause in self._causes.items()
            ]
        )
        self._pages.setCurrentIndex(not self._causes)
        if self._causes:
            self.title.say(_("Causes: {count}").format(count=len(self._causes)), "review")
            if self.table.item is None and self.form.is_begun:
                self.form.offer((), [_("The cause that you were deciding has gone. Choose another.")])
            elif self.table.item is None:
                self.table.pick(lambda _key: True)
            self._show_cause()
        else:
            self.title.say(_("The moves that shift the most money"), "info")
            self.moves.fill(
                [move._asdict() | {"_item": move.symbol} for move in riskiest_moves(sheet.board, sheet.lines_in())]
            )

    def take_focus(self) -> None:
        self.form.take_focus() if self.table.rows else self.moves.setFocus()

    def _show_cause(self) -> None:
        if (sheet := self._session.sheet) and (cause := self._causes.get(self.table.item)):
            self.form.offer(remedies_of(sheet, cause), is_another=cause.key != self._shown)
            self._shown = cause.key


class SelectionPage(QWidget):
    """Its choices are made again from each new state of the sheet."""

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
