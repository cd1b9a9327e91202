"""Builds the contracts screen: final settlement, terms, expiries, and the desk's own dates."""

from mxconsole.desk.entries.setup_items import DATE_KINDS
from mxconsole.desk.forms.common import DATE_HINT
from mxconsole.desk.forms.contracts import CALENDAR, EXPIRIES, FINAL
from mxconsole.desk.forms.fields import Field, FieldKind, read_fields
from mxconsole.desk.rulebooks.dates import desk_dates, set_desk_date
from mxconsole.errors import InputError
from mxconsole.language import N_, _
from mxconsole.market.spellings import parse_date
from mxconsole.procedures.forms.contracts import one_contract
from mxconsole.style import Space
from mxconsole.ui.charts.pictures import DatedChart
from mxconsole.ui.fields import Fields
from mxconsole.ui.screens.base import Screen, Tabbed
from mxconsole.ui.screens.forms.view import FormView
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import STRETCH, Message, button, column, row, text_label

_FIELDS = (
    Field("kind", FieldKind.CHOICE, N_("Kind"), required=True, choices=DATE_KINDS),
    Field("date", FieldKind.DATE, N_("Date"), DATE_HINT, required=True),
    Field("symbol", FieldKind.SYMBOL, N_("Contract"), N_("for a notice of shipment")),
)


class DeskDates(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.fields, self.problem = Fields(_FIELDS), Message()
        self.table = Table(_("The desk's dates"), ("kind", "date", "month", "holds"))
        advice = text_label(
            _("These dates are kept in the record. They apply to everyone, under every edition."), "muted", wrap=True
        )
        buttons = row(
            STRETCH,
            button(_("Take a usual date away"), lambda: self._set(False)),
            button(_("Add"), lambda: self._set(True), primary=True),
        )
        right = column(self.table, row(STRETCH, button(_("Forget the selected date"), self._forget)))
        layout = row((column(self.fields, buttons, self.problem, advice, STRETCH), 2), (right, 3))
        layout.setSpacing(Space.WIDE)
        self.setLayout(layout)
        self.setFocusProxy(self.fields.inputs["kind"])
        self.fields.entered.connect(lambda: self._set(True))

    def refresh(self) -> None:
        with self.session.reporting(self.problem.say):
            self.table.fill([cells | {"_item": cells} for cells in desk_dates(self.session.console)])

    def _set(self, holds: bool) -> None:
        with self.session.saving(self._refused):
            values = read_fields(_FIELDS, self.fields.texts(), self.session.date)[0]
            month = one_contract(values["symbol"]).month.first_day if "symbol" in values else None
            set_desk_date(self.session.console, values["kind"], values["date"], holds, month)
            self.fields.set_texts({"date": "", "symbol": ""})
            self.fields.mark()
            self.session.rules_changed()

    def _forget(self) -> None:
        if cells := self.table.item:
            with self.session.saving(self._refused):
                month = parse_date(cells["month"] + "-01") if cells["month"] else None
                set_desk_date(self.session.console, cells["kind"], parse_date(cells["date"]), None, month)
                self.session.rules_changed()

    def _refused(self, error: InputError) -> None:
        self.problem.say(self.fields.mark(error.problems))


def contracts_screen(session: Session) -> Screen:
    forms = [FormView(session, FINAL, DatedChart), FormView(session, CALENDAR), FormView(session, EXPIRIES)]
    return Tabbed(session, *((_(view.form.title), view) for view in forms), (_("The desk's dates"), DeskDates(session)))
