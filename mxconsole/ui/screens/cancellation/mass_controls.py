"""The parts that the case view has only for a mass case."""

from collections.abc import Sequence

from mxconsole.language import _
from mxconsole.procedures.cancellation.model import Case, CaseTrade, TradeOutcome
from mxconsole.procedures.explanation import Json
from mxconsole.ui.fields import Fields, SavingChoice
from mxconsole.ui.widgets import column, holding, is_being_typed, line_edit, row, text_label
from mxconsole.wording.mass_cases import left_out_text, ruling_on_all_text, scope_text
from mxconsole.wording.sentences import number

MASS_COLUMNS = ("time", "symbol", "quantity", "price", "market_price", "buyer", "seller", "inside", "adjusted_price",
                "outcome")  # fmt: skip


class MassControls:
    """`about` goes above the case's fields, and `on_all` above its decision."""

    def __init__(self) -> None:
        self.scope, self.summary = text_label(wrap=True), text_label(wrap=True)
        self.filter = line_edit(_("Find"), _("Instrument, firm or trade id"))
        self.market_price = line_edit(_("Market price of the selected trade"), "")
        outcomes = (None, TradeOutcome.CANCELLED, TradeOutcome.STANDS, TradeOutcome.ADJUSTED)
        self.ruling = SavingChoice(_("Ruling on all"), [(each or "", ruling_on_all_text(each)) for each in outcomes])
        rows = []
        for field in (self.filter, self.market_price):
            name = text_label(field.accessibleName(), wrap=True)
            name.setFixedWidth(Fields.LABEL_WIDTH)
            rows.append(row(name, field))
        self.about = holding(column(self.scope, *rows))
        self.on_all = holding(row(text_label(_("Ruling on all"), "strong"), self.ruling, (self.summary, 1)))

    def show_case(self, case: Case) -> None:
        for part in (self.about, self.on_all):
            part.setVisible(case.scope is not None)
        for field in (self.market_price, self.ruling):
            field.setEnabled(case.decided_at is None)
        if case.scope:
            self.scope.setText(f"{scope_text(case.scope)} {left_out_text(case.scope)}".strip())
            self.ruling.choose(case.ruling_on_all or "")

    def show_trade(self, held: CaseTrade) -> None:
        if not is_being_typed(self.market_price):
            self.market_price.setText(number(held.market_price))

    def matching(self, rows: list[Json]) -> Sequence[Json]:
        """Return the trades whose symbol starts with what is typed, or whose id, buyer or seller is that."""
        text = self.filter.text().strip().upper()
        if not text or self.about.isHidden():
            return rows
        return [
            each
            for each in rows
            if each["symbol"].startswith(text)
            or text in (each["id"].upper(), each["buyer"].upper(), each["seller"].upper())
        ]
