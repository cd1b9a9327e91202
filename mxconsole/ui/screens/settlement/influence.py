"""Shows each participant's share of a contract's close, and what the price would be without that participant."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.influence import Influence
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.ui.dialogs import show_text
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Message, button, column, row
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import NOTHING, cited, number


class InfluenceTab(QWidget):
    """Works out the influence only while the tab is in view."""

    disregard_wanted = Signal(str, str)  # the contract and the participant

    def __init__(self) -> None:
        super().__init__()
        self._job, self._shown = Job(self), tuple[object, ...]()
        self._wanted: tuple[Sheet, str] | None = None
        self.table, self.said = (
            Table(_("Influence"), ("participant", "percent", "price_without", "influence")),
            Message("muted"),
        )
        disregard = button(_("Disregard…"), self._disregard, "Del")
        self.setLayout(
            column(self.said, (self.table, 1), row(button(_("Show the steps"), self._show_steps), disregard))
        )
        self.setFocusProxy(self.table)
        self.table.entered.connect(self._show_steps)

    def show_contract(self, sheet: Sheet, symbol: str) -> None:
        self._wanted, shown = (sheet, symbol), (sheet, sheet.log.last_id, symbol)
        if self.isVisible() and shown != self._shown:
            if self._shown[-1:] != (symbol,):
                self.table.fill([])
            self._shown = shown
            self._job.start(lambda: Influence(sheet.board).table(symbol), self._fill)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._wanted:
            self.show_contract(*self._wanted)

    def _fill(self, rows: list[Json]) -> None:
        self.said.say("" if rows else _("The files name no participant in this close."))
        no_price = {
            "_tip": _("Without this participant, no step gives a price."),
            "_icons": {"price_without": "needs_official"},
        }
        self.table.fill(
            [
                each | {"_item": each["participant"]} | (no_price if each["price_without"] is None else {})
                for each in rows
            ]
        )
        if self.table.item is None:
            self.table.pick(lambda _participant: True)

    def _show_steps(self) -> None:
        if self._wanted and (participant := self.table.item):
            settled = Influence(self._wanted[0].board).settled(self._wanted[1], participant)
            title = f"{settled.symbol}  {number(settled.price) or NOTHING}"
            without = _("Without {participant}").format(participant=participant)
            show_text(self.window(), f"{without}:  {title}", "\n".join(map(cited, settled.steps)))

    def _disregard(self) -> None:
        if self._wanted and self.table.item:
            self.disregard_wanted.emit(self._wanted[1], self.table.item)
