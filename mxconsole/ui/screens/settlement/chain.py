"""The options page: a grid of the months' inputs, edited in place, and the chosen month's calls and puts."""

from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QWidget

from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.settlement import deciding
from mxconsole.desk.settlement.cautions import cautions
from mxconsole.desk.settlement.chain import (
    CarriedOver,
    OptionMonth,
    carried_over,
    option_months,
    smile_decision,
    volatility_decision,
)
from mxconsole.desk.settlement.lines import prices_of, require_the_prices_seen
from mxconsole.desk.settlement.rows import CHAIN_COLUMNS, MONTH_COLUMNS, chain_rows, month_row
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, StaleViewError, not_one_of
from mxconsole.language import _, ngettext
from mxconsole.market.events import Basis
from mxconsole.market.spellings import folded
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.model import Volatility
from mxconsole.record.entries import Entry
from mxconsole.ui.dialogs import confirm, confirm_cautions
from mxconsole.ui.session import Session
from mxconsole.ui.table_model import Index, RowsModel
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Message, button, column, holding, row, split, text_label, yielding
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import word

_MONTHS_LISTED = 20
_EDITABLE_COLUMNS = ("volatility", "basis", "expiry")


class _MonthsModel(RowsModel):
    edited = Signal(str, str, str)  # the month, the column and the text

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_edited = index.isValid() and self.keys[index.column()] in _EDITABLE_COLUMNS
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if is_edited else Qt.ItemFlag.NoItemFlags)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        return super().data(index, Qt.ItemDataRole.DisplayRole if role == Qt.ItemDataRole.EditRole else role)

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if str(value).strip() not in ("", self.data(index)):
            self.edited.emit(self.rows[index.row()]["month"], self.keys[index.column()], str(value))
        return False  # The cell changes once the decision is saved.


def decision_of_edit(sheet: Sheet, name: str, key: str, text: str) -> Decision:
    """Return the decision that an edit of the grid makes. A volatility is typed in percent."""
    month = option_months(sheet)[name]
    if key == "expiry":
        return deciding.enter_expiry(sheet.board, month.lines[0], text)
    if key == "volatility":
        return deciding.enter_volatility(month.lines[0], text.strip(" %") + "%", month.basis)
    bases = [basis for basis in Basis if any(each.startswith(folded(text).strip()) for each in (basis, word(basis)))]
    if not bases:
        raise not_one_of(text, map(word, Basis))
    if month.volatility is None:
        raise InputError(_("No volatility is given for {month}.").format(month=name))
    return volatility_decision(month, Volatility(month.volatility.value, bases[0]))


def _offered(month: OptionMonth | None, which: str) -> Volatility | None:
    return None if month is None else month.implied if which == "implied" else month.yesterday


def _require_unchanged(seen: OptionMonth, latest: OptionMonth | None, which: str, volatility: Volatility) -> None:
    """Refuse to save if the files grew, or a colleague moved the underlying, while the question was open."""
    if latest is None or _offered(latest, which) != volatility:
        text = _("That volatility of {month} has just changed. Nothing was saved: look again.")
        raise StaleViewError(text.format(month=seen.name))
    require_the_prices_seen(latest.lines, prices_of(seen.lines))


class ChainPage(QWidget):
    contract_picked = Signal(str)
    month_shown = Signal(object)
    edited = Signal(str, str, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._worker = session, Job(self)
        self._months: dict[str, OptionMonth] = {}
        self._shown: tuple[object, ...] = ()
        self.grid = yielding(Table(_("Option months"), MONTH_COLUMNS, sortable=False, model=_MonthsModel))
        self.chain = yielding(Table(_("Option chain"), CHAIN_COLUMNS, sortable=False))
        for table in (self.grid, self.chain):
            table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
            table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.yesterday_button = button(_("Use &yesterday's"), lambda: self._accept("yesterday"))
        self.all_button = button(_("Yesterday's for &all"), self._carry_over)
        self.implied_button = button(_("Use the &implied"), lambda: self._accept("implied"))
        self.smile_button = button(_("Use the s&mile"), self._switch_smile)
        self.problem = Message()
        hint = yielding(text_label(_("Type over a volatility, a basis or an expiry."), "muted"))
        offers = row(self.yesterday_button, self.all_button, self.implied_button, self.smile_button, (hint, 1))
        buttons = yielding(holding(offers), height=False)
        top = holding(column((self.grid, 1), buttons, self.problem))
        self.setLayout(column(split("chain", False, (top, 190), (self.chain, 230))))
        self.setFocusProxy(self.grid)
        assert isinstance(self.grid.source, _MonthsModel)
        self.grid.source.edited.connect(self.edited, Qt.ConnectionType.QueuedConnection)
        self.grid.itemDelegate().closeEditor.connect(self._edit_ended, Qt.ConnectionType.QueuedConnection)
        self.grid.picked.connect(self._show_month)
        self.grid.entered.connect(self._edit_cell)
        self.chain.selection_changed.connect(self._series_picked)

    def refresh(self, sheet: Sheet, symbol: str = "") -> None:
        """Show the day's option months, and turn to the month of `symbol` if one is given."""
        shown = sheet, sheet.priced, sheet.log.last_id
        if (shown == self._shown and not symbol) or self.grid.state() == QAbstractItemView.State.EditingState:
            return
        self._shown, months = shown, option_months(sheet)
        wanted = contract(symbol).month_symbol if symbol and contract(symbol).month_symbol in months else ""

        def fill(rows: list[Json]) -> None:
            self._months, place = months, max(self.grid.currentIndex().column(), 0)
            self.grid.fill(rows, keep=(lambda name: name == wanted) if wanted else None)
            self.grid.setCurrentIndex(self.grid.source.index(max(self.grid.currentIndex().row(), 0), place))
            self._show_month()

        self._worker.start(lambda: [month_row(month) | {"_item": name} for name, month in months.items()], fill)

    def _edit_ended(self) -> None:
        """Catch up, since the grid is not refreshed while a cell is being edited."""
        if sheet := self._session.sheet:
            self.refresh(sheet)

    def _edit_cell(self) -> None:
        index = self.grid.currentIndex()
        if index.flags() & Qt.ItemFlag.ItemIsEditable and self.grid.state() != QAbstractItemView.State.EditingState:
            self.grid.edit(index)

    def _show_month(self) -> None:
        month = self._months.get(self.grid.item)
        self.problem.say()
        self.yesterday_button.setEnabled(bool(month and month.yesterday))
        self.all_button.setEnabled(bool(carried_over(self._months.values()).decisions))
        self.implied_button.setEnabled(bool(month and month.implied))
        self.smile_button.setEnabled(bool(month and (month.uses_smile or month.has_sound_smile)))
        self.smile_button.setText(_("Drop the s&mile") if month and month.uses_smile else _("Use the s&mile"))
        if month is None:
            self.chain.fill([])
            return
        terms, rows = month.terms(month.lines[0]), chain_rows(month)
        for cells in rows:
            icons = {f"{side}_method": cells[f"{side}_state"] for side in ("call", "put")}
            cells |= {
                "_item": (month.name, cells["strike"]),
                "_icons": icons,
                "_band": terms and cells["strike"] < terms.forward,
            }
        place = self.chain.currentIndex().column()
        self.chain.fill(rows)
        if self.chain.item is None:
            at_the_money = self.chain.source.index(min(sum(bool(cells["_band"]) for cells in rows), len(rows) - 1), 0)
            self.chain.doItemsLayout()  # The scroll bar has no range until the new rows are laid out.
            self.chain.scrollTo(at_the_money, QAbstractItemView.ScrollHint.PositionAtCenter)
        elif place > 0:
            with QSignalBlocker(self.chain):
                self.chain.setCurrentIndex(self.chain.currentIndex().siblingAtColumn(place))
        self.month_shown.emit(month)

    def _series_picked(self) -> None:
        index = self.chain.currentIndex()
        side = "put" if index.column() > CHAIN_COLUMNS.index("strike") else "call"
        if index.isValid() and (symbol := self.chain.rows[index.row()][side]):
            self.contract_picked.emit(symbol)

    def _accept(self, which: str) -> None:
        sheet, month = self._session.sheet, self._months.get(self.grid.item)
        volatility = _offered(month, which)
        if sheet and month and volatility:
            wanted, seen = [volatility_decision(month, volatility)], sheet.log.last_id
            why = (
                _("The volatility that today's trades and quotes imply.")
                if which == "implied"
                else _("The last trading day's volatility.")
            )
            with self._session.saving(self.problem.say):
                sheet.console.signing_name()
                if confirm_cautions(self, cautions(sheet.board, wanted)):
                    latest = self._session.sheet or sheet
                    _require_unchanged(month, option_months(latest).get(month.name), which, volatility)
                    self._session.announce_saved(deciding.save(latest, wanted, why, seen))

    def _switch_smile(self) -> None:
        sheet, month = self._session.sheet, self._months.get(self.grid.item)
        if sheet is None or month is None:
            return
        why = (
            _("The month's single volatility.") if month.uses_smile else _("The volatilities of neighbouring strikes.")
        )
        seen = sheet.log.last_id
        with self._session.saving(self.problem.say):
            sheet.console.signing_name()
            wanted = [smile_decision(month, not month.uses_smile)]
            if confirm_cautions(self, cautions(sheet.board, wanted)):
                latest = self._session.sheet or sheet
                require_the_prices_seen(latest.lines_in([month.lines[0].root]), prices_of(month.lines))
                self._session.announce_saved(deciding.save(latest, wanted, why, seen))

    def _carry_over(self) -> None:
        """Save yesterday's volatility for every month that has none, once the official has read the list."""
        if (sheet := self._session.sheet) is None:
            return
        seen = sheet.log.last_id
        with self._session.saving(self.problem.say):
            sheet.console.signing_name()
            carried = self._session.wait_for(_("Settling"), lambda _progress: _carried_over(sheet))
            if carried.decisions and self._confirm_carrying(sheet, carried):
                latest = self._session.sheet or sheet
                saved = self._session.wait_for(_("Saving"), lambda _progress: _save_carried(latest, carried, seen))
                self._session.announce_saved(saved)

    def _confirm_carrying(self, sheet: Sheet, carried: CarriedOver) -> bool:
        months = len(carried.decisions)
        question = ngettext(
            "Use yesterday's volatility for the {count} month that has none?",
            "Use yesterday's volatilities for the {count} months that have none?",
            months,
        )
        listed = [each.subject for each in carried.decisions[:_MONTHS_LISTED]]
        if months > _MONTHS_LISTED:
            listed.append(_("and {count} more").format(count=months - _MONTHS_LISTED))
        detail = "\n\n".join(filter(None, ["\n".join(listed), carried.shortfall]))
        if not confirm(self, question.format(count=months), detail, _("Save")):
            return False
        asked = self._session.wait_for(_("Settling"), lambda _progress: cautions(sheet.board, carried.decisions))
        return confirm_cautions(self, asked)


def _carried_over(sheet: Sheet) -> CarriedOver:
    return carried_over(option_months(sheet).values())


def _save_carried(sheet: Sheet, carried: CarriedOver, seen: int) -> list[Entry]:
    """Save yesterday's volatilities, unless today's files brought their own while the question was open."""
    if _carried_over(sheet).decisions != carried.decisions:
        raise StaleViewError(_("The volatilities have just changed. Nothing was saved: look again."))
    return deciding.save(sheet, carried.decisions, _("The last trading day's volatility."), seen)
