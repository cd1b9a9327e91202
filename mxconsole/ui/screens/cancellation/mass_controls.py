"""Holds the parts that the case view has only for a mass case."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.desk.cancellation.mass import case_of_one
from mxconsole.language import _
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Judgement, TradeOutcome
from mxconsole.procedures.explanation import Json
from mxconsole.ui.fields import Fields, SavingChoice
from mxconsole.ui.screens.cancellation.effect_tab import Effect, EffectTab, effect_of
from mxconsole.ui.screens.cancellation.evidence_tab import EvidenceTab
from mxconsole.ui.screens.cancellation.verdicts import Outcome, outcome_of
from mxconsole.ui.session import Session
from mxconsole.ui.widgets import column, holding, is_being_typed, line_edit, row, text_label
from mxconsole.ui.work import Job
from mxconsole.wording.mass_cases import left_out_text, ruling_on_all_text, scope_text
from mxconsole.wording.sentences import number


def mass_columns(rows: Sequence[Json]) -> tuple[str, ...]:
    """Return the columns of a mass case's trades. There is room for their new prices only in place of `inside`."""
    is_adjusted = any(each["outcome"] == TradeOutcome.ADJUSTED for each in rows)
    terms = ("id", "time", "symbol", "quantity", "price", "market_price", "buyer", "seller")
    return *terms, "adjusted_price" if is_adjusted else "inside", "outcome"


class MassControls:
    """Makes the widgets of a mass case, and judges it in the background.

    The view puts `about` above the case's fields, `effect` among its tabs, and `on_all` above its decision.
    """

    def __init__(self, view: QWidget, session: Session) -> None:
        self._session = session
        self._basis: object = None
        self._outcome: Outcome | None = None
        self._judging, self._reading_evidence = Job(view), Job(view)
        self.effect = EffectTab()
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

    def clear(self) -> None:
        self._basis = self._outcome = None
        self._judging.forget()
        self._reading_evidence.forget()
        self.filter.clear()
        self._show_effect(Effect([], [], ""))

    def judge(self, file: CaseFile, now: Instant, only_if_changed: bool, show: Callable[[Outcome], None]) -> None:
        """Judge the case as it is saved, in the background, since judging it at every key would be too slow."""
        board, earlier_basis = self._session.board, self._basis
        self._basis = file.entries[-1].id, file.stage(now), board
        if self._basis == earlier_basis:  # A second worker would only take Python's time from the window.
            if self._outcome and not (only_if_changed or self._judging.is_busy):
                show(self._outcome)
            return

        def work() -> tuple[Outcome, Effect]:
            judged = file.judgements(now)
            return outcome_of(file, file.case, judged), effect_of(file, judged, board)

        def done(found: tuple[Outcome, Effect]) -> None:
            self._outcome = found[0]
            show(found[0])
            self._show_effect(found[1])

        self._judging.start(work, done)

    def _show_effect(self, effect: Effect) -> None:
        self.effect.show_effect(effect)
        self.summary.setText(effect.summary)

    def show_evidence(self, case: Case, held: CaseTrade, judged: Judgement, tab: EvidenceTab) -> None:
        """Show one trade's evidence. It comes from the open day, since the case keeps only the market price."""
        board = self._session.board
        self._reading_evidence.start(lambda: case_of_one(case, held, board), lambda one: tab.show_case(one, [judged]))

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
