"""The settlement screen: the board, what is left to do, and publishing."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMenu, QPushButton, QStackedWidget, QWidget

from mxconsole.desk.entries.checks import unchecked_books
from mxconsole.desk.rulebooks.standings import first_question, roots_with_unconfirmed_close
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.causes import RISKIEST_SHOWN, causes_of, riskiest_moves
from mxconsole.desk.settlement.chain import option_months
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.lines import Line, LineState, prices_of, require_the_prices_seen
from mxconsole.desk.settlement.remedies import remedies_for
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.time_line import time_line
from mxconsole.desk.surveillance.alerting import DayAlerts, open_alert_texts
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.market.symbols import contract
from mxconsole.ui.charts.close import CurveChart
from mxconsole.ui.charts.smile import SmileChart
from mxconsole.ui.charts.spans import SpanChart
from mxconsole.ui.dialogs import confirm, file_to_save
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.screens.rulebooks.question import RuleQuestion
from mxconsole.ui.screens.settlement.causes import CausesPage, Offer, SelectionPage
from mxconsole.ui.screens.settlement.chain import ChainPage
from mxconsole.ui.screens.settlement.checks import CheckLine, ChecksPage
from mxconsole.ui.screens.settlement.history import show_history
from mxconsole.ui.screens.settlement.offers import month_edit, pasted_prices, without_participant
from mxconsole.ui.screens.settlement.panel import ContractPanel
from mxconsole.ui.screens.settlement.prices import Prices
from mxconsole.ui.session import Session
from mxconsole.ui.topics import Topic
from mxconsole.ui.widgets import Message, Verdict, button, column, holding, row, shortcut, split, tabs, yielding
from mxconsole.wording.sentences import count, label, number

# With more exceptions than this, a day opens on their causes.
_ONE_BY_ONE = 10


class SettlementBoard(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.headline, self.problem, self.unchecked = Verdict(), Message(), Message("muted")
        self.prices, self.chain = Prices(session), ChainPage(session)
        self.board, self.check_line = self.prices.table, CheckLine()
        self.panel, self.checks = ContractPanel(session), ChecksPage(session)
        self.causes, self.selection, self.pages = CausesPage(session), SelectionPage(session), QStackedWidget()
        for page in (self.panel, self.checks, self.causes, self.selection):
            self.pages.addWidget(page)
        self.curve, self.spans, self.smile = CurveChart(), SpanChart(), SmileChart()
        self.views = tabs((_("Board"), self.prices), (_("Options (F6)"), self.chain))
        self.pictures = yielding(tabs((_("Files"), self.spans), (_("Curve"), self.curve), (_("Smile"), self.smile)))
        # Drawn a moment later, so that moving down the board never waits for it.
        self._picture_due = QTimer(self, singleShot=True, interval=200)
        self.next_button = button(_("Next"), self.next_exception, "F3")
        self.product_button = button("", self.publish_product, "F8")
        self.day_button = button(_("Publish the day"), self.publish_day, "F9")
        self.question = RuleQuestion(session)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        more = QPushButton(_("Export"))
        more.setMenu(menu := QMenu(more))
        for text, key, action in (
            (_("Prices…"), "Ctrl+E", self.export),
            (_("Daily settlement price record (PDF)…"), "Ctrl+P", self.print_record),
        ):
            self.addAction(menu.addAction(text, key, action))
        left = split("prices", False, (holding(column((self.views, 1), self.unchecked)), 470), (self.pictures, 140))
        buttons = button(_("Causes"), self.show_causes, "F5"), self.next_button, self.product_button, self.day_button
        self.pages.setMinimumWidth(330)
        body = split("board and panel", True, (left, 775), (self.pages, 415))
        self.setLayout(
            column(row((self.headline, 1), *buttons, more), self.check_line, self.question, self.problem, (body, 1))
        )
        self.setFocusProxy(self.board)

    def _connect(self) -> None:
        shortcut(self, "F6", lambda: self.views.setCurrentIndex(1 - self.views.currentIndex()))
        history = self.board.addAction(_("Price history"), "Ctrl+H")
        history.triggered.connect(lambda: show_history(self, self.session, self.line.symbol) if self.line else None)
        self.addAction(history)  # so that the key also works among the options
        self._picture_due.timeout.connect(self._show_picture)
        self.pictures.currentChanged.connect(lambda: self._picture_due.start())
        self.pictures.tabBarClicked.connect(lambda: QTimer.singleShot(0, self, self._show_picture))
        self.views.currentChanged.connect(self._view_turned)
        self.board.selection_changed.connect(self._selection_changed)
        self.board.clicked.connect(self._selection_changed)
        self.board.entered.connect(self._decide)
        self.board.typed.connect(self._decide)
        self.board.paste_wanted.connect(lambda: self._offer(pasted_prices, QApplication.clipboard().text()))
        self.check_line.wanted.connect(self._turn_checks)
        self.causes.contract_wanted.connect(self.reveal)
        self.selection.form.saved.connect(self._selection_saved)
        self.chain.contract_picked.connect(self.prices.show_contract)
        self.chain.chain.entered.connect(self._decide)
        self.chain.chain.typed.connect(self._decide)
        self.chain.month_shown.connect(self.smile.show_month)
        self.chain.edited.connect(partial(self._offer, month_edit))
        self.panel.influence.disregard_wanted.connect(partial(self._offer, without_participant))
        self.session.day_opened.connect(self.start)
        self.session.alerts_found.connect(self._show_alerts)

    @property
    def line(self) -> Line | None:
        return self.session.sheet.lines.get(self.board.item) if self.session.sheet else None

    def start(self) -> None:
        if not self.session.is_reopened:
            self.panel.decision.forget_drafts()
        elif self.pages.currentWidget() is self.panel and self.panel.decision.is_begun:
            return  # the official is in the middle of a decision, and keeps their place
        self.prices.alerted = set()
        self.board.fill([])
        self.views.setCurrentIndex(0)
        self.pictures.setCurrentIndex(0)
        self.pages.setCurrentWidget(self.panel)
        self.refresh()
        if (sheet := self.session.sheet) and sheet.open_doubts:
            self.show_checks()
        elif sheet and sum(line.is_exception for line in sheet.lines.values()) > _ONE_BY_ONE:
            self.show_causes()
        elif self.line and self.line.is_exception:
            self._decide()

    def reveal(self, symbol: str) -> None:
        self.views.setCurrentIndex(0)
        self.prices.show_contract(symbol)
        self._show(self.panel)
        self._decide()

    def _show(self, page: QWidget) -> None:
        self.pages.setCurrentWidget(page)
        if (sheet := self.session.sheet) is None:
            return
        if page is self.checks:
            self.checks.show_checks(sheet)
        elif isinstance(page, CausesPage | SelectionPage):
            page.refresh(sheet)
        self._show_contract()

    def show_checks(self) -> None:
        self.pictures.setCurrentWidget(self.curve)
        self._show(self.checks)
        self.checks.take_focus()

    def show_causes(self) -> None:
        self._show(self.causes)
        self.causes.take_focus()

    def _turn_checks(self) -> None:
        self._decide() if self.pages.currentWidget() is self.checks else self.show_checks()

    def _view_turned(self) -> None:
        is_chain = self.views.currentWidget() is self.chain
        self.pictures.setCurrentWidget(self.smile if is_chain else self.curve)
        (self.chain if is_chain else self.board).setFocus()
        if is_chain and (sheet := self.session.sheet):
            self.chain.refresh(sheet, self.line.symbol if self.line else "")

    def _decide(self, typed: str = "") -> None:
        if self.pages.currentWidget() is self.selection:
            self.selection.form.begin_typing(typed)
        else:
            self._show(self.panel)
            self.panel.decision.begin_typing(typed)

    def _selection_changed(self) -> None:
        symbols = [line.symbol for line in self.prices.selected()]
        if len(symbols) > 1:
            title = _("Selected contracts: {count}").format(count=count(len(symbols)))
            self._begin(
                title, lambda sheet: ([*remedies_for(sheet, [sheet.lines[s] for s in symbols if s in sheet.lines])], ())
            )
        else:
            self._show(self.panel)

    def _begin(self, title: str, offer: Offer) -> None:
        if sheet := self.session.sheet:
            self.pages.setCurrentWidget(self.selection)
            self.selection.begin(sheet, title, offer)

    def _selection_saved(self) -> None:
        if len(self.prices.selected()) <= 1:
            self.pages.setCurrentWidget(self.panel)
        (self.chain if self.chain.isVisible() else self.board).setFocus()

    def _offer(self, make: Callable[..., tuple[str, Offer]], *about: str) -> None:
        self._begin(*make(*about))
        self.selection.form.take_focus()

    def _show_alerts(self) -> None:
        sheet, alerts = self.session.sheet, self.session.alerts
        if sheet and self.prices.alerted != (alerted := {each.symbol for each in alerts.open} if alerts else set()):
            self.prices.alerted = alerted
            self.prices.refresh(sheet)
            self._show_contract()

    def refresh(self) -> None:
        if (opened := self.session.opened) is None:
            return
        sheet, lines = opened.sheet, list(opened.sheet.lines.values())
        self.prices.refresh(sheet)
        if self.board.item is None and self.board.rows:
            first = next((cells for cells in self.board.rows if cells["_lines"][0].is_exception), self.board.rows[0])
            self.board.fill(self.board.rows, keep=lambda symbol: symbol == first["_item"])
            self.board.scrollTo(self.board.currentIndex())
        self.headline.say(*_headline(lines, len(sheet.open_doubts)))
        self.check_line.show_checks(sheet)
        self.question.ask(sheet)
        self.unchecked.say(
            "  ·  ".join(filter(None, [unchecked_books(line.settlement for line in lines), *opened.left_out]))
        )
        has_options = any(contract(symbols[0]).right for symbols in sheet.board.lineup.months.values())
        self.views.setTabVisible(1, has_options)
        self.pictures.setTabVisible(2, has_options)
        if self.views.currentWidget() is self.chain:
            self.chain.refresh(sheet)
        self.next_button.setEnabled(any(line.is_exception for line in lines))
        self.day_button.setEnabled(any(line.published is None for line in lines))
        self.problem.say()
        self._show(self.pages.currentWidget() or self.panel)

    def _show_contract(self) -> None:
        sheet, line = self.session.sheet, self.line
        self.pages.setVisible(bool(sheet and sheet.lines))
        if sheet and line:
            self.product_button.setText(_("Publish {product}").format(product=line.root) + " (F8)")
            self.product_button.setEnabled(any(each.published is None for each in sheet.lines_in([line.root])))
            self._picture_due.start()
            if self.pages.currentWidget() is self.panel:
                self.panel.show_line(sheet, line)

    def _show_picture(self) -> None:
        if (sheet := self.session.sheet) and (line := self.line):
            if self.pictures.currentWidget() is self.curve:
                self.curve.show_curve(sheet.priced[line.root], line.settlement)
            elif self.pictures.currentWidget() is self.spans:
                self.spans.show_day(time_line(sheet.board))
            elif self.views.currentWidget() is not self.chain and (months := option_months(sheet)):
                self.smile.show_month(months.get(contract(line.symbol).month_symbol) or next(iter(months.values())))

    def next_exception(self) -> None:
        lines = self.session.sheet.lines_in() if self.session.sheet else []
        place = [line.symbol for line in lines].index(self.line.symbol) + 1 if self.line else 0
        if self.session.sheet and self.session.sheet.open_doubts and self.pages.currentWidget() is not self.checks:
            self.show_checks()
        elif found := next((line for line in lines[place:] + lines[:place] if line.is_exception), None):
            self.reveal(found.symbol)

    def publish_product(self) -> None:
        if self.line:
            self._publish([self.line.root])

    def publish_day(self) -> None:
        self._publish([])

    def _publish(self, roots: list[str]) -> None:
        if (sheet := self.session.sheet) is None:
            return
        seen, waiting = sheet.log.last_id, [line for line in sheet.lines_in(roots) if line.published is None]
        with self.session.saving(self.problem.say):
            sheet.console.signing_name()
            if causes := causes_of(sheet.board, roots):
                self.show_causes()
                self.causes.table.pick(lambda key: key == causes[0].key)
                raise InputError(f"{_('Nothing was published.')} {'  ·  '.join(cause.title for cause in causes)}")
            if obstacles := publishing.obstacles(sheet, roots):
                raise InputError(f"{_('Nothing was published.')} {' '.join(obstacles)}")
            question = _("Publish {products}? Prices: {count}.").format(
                products=", ".join(dict.fromkeys(line.root for line in waiting)), count=count(len(waiting))
            )
            if confirm(
                self, question, _before_publishing(sheet, waiting, self.session.alerts_now(sheet)), _("Publish")
            ):
                latest = self.session.sheet or sheet  # the files may have been read again behind the question
                require_the_prices_seen((e for e in latest.lines_in(roots) if not e.published), prices_of(waiting))
                alerts = self.session.alerts_now(latest)
                published = self.session.wait_for(
                    _("Publishing"), lambda _progress: publishing.publish(latest, roots, seen=seen, alerts=alerts)
                )
                said = _("Prices published: {count}").format(count=len(published.entries))
                self.session.said.emit("  ·  ".join(filter(None, [said, published.delivery.text])))
                if published.warnings:
                    self.session.noticed.emit(published.warnings, Topic.NEWS)

    def export(self) -> None:
        self._write("prices", (".csv", ".xlsx", ".json", ".fix"), export_prices)

    def print_record(self) -> None:
        from mxconsole.desk.settlement.report import print_settlement_record

        self._write("record", (".pdf",), print_settlement_record)

    def _write(self, name: str, suffixes: Sequence[str], write: Callable[[Sheet, Path], object]) -> None:
        sheet = self.session.sheet
        if sheet and (path := file_to_save(self, f"settlement-{name}-{sheet.day.date}", *suffixes)):
            self.problem.say(export_warnings(sheet))
            self.session.write_file(path, lambda: write(sheet, path), self.problem.say)


def _before_publishing(sheet: Sheet, lines: list[Line], alerts: DayAlerts) -> str:
    moves = [
        f"{move.symbol}   {number(move.price)}   ({number(move.change, signed=True)})"
        for move in riskiest_moves(sheet.board, lines)
    ]
    listed = [_("The moves that shift the most money"), *moves, ""] if moves else []
    unsettled = open_alert_texts(alerts, {line.symbol for line in lines}, RISKIEST_SHOWN)
    if not {line.root for line in lines}.isdisjoint(roots_with_unconfirmed_close(sheet.board)):
        unsettled.append(first_question(sheet.board))
    listed += [*unsettled, ""] if unsettled else []
    return "\n".join([*listed, _("A published price is never edited. It can only be amended.")])


def _headline(lines: list[Line], doubts: int) -> tuple[str, str]:
    left = Counter(line.state for line in lines if line.is_exception)
    if doubts:
        return _("The files are in doubt. Prices held up: {count}").format(count=left.total()), "doubt"
    if left:
        counts = "  ·  ".join(
            with_colon(label(state), count)
            for state, count in sorted(left.items(), key=lambda each: each[0] != LineState.NEEDS_OFFICIAL)
        )
        return counts, LineState.NEEDS_OFFICIAL if LineState.NEEDS_OFFICIAL in left else LineState.REVIEW
    waiting = sum(line.published is None for line in lines)
    if provisional := sum(line.is_before_close for line in lines):
        return _("Provisional, before the close: {count}").format(count=provisional), "provisional"
    if waiting:
        return _("Ready to publish: {count}").format(count=waiting), "ok"
    return (_("Every price is published"), "published") if lines else (_("The day has no contract to settle."), "")
