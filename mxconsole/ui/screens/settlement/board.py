"""The settlement screen: the board, what is left to do, and publishing."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QStackedWidget

from mxconsole.desk.entries.checks import unchecked_books
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.time_line import time_line
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.ui.charts.close import CurveChart
from mxconsole.ui.charts.spans import SpanChart
from mxconsole.ui.dialogs import confirm, file_to_save
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.screens.settlement.checks import CheckLine, ChecksPage
from mxconsole.ui.screens.settlement.panel import ContractPanel
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import Message, Verdict, button, column, holding, row, split, tabs
from mxconsole.wording.sentences import label


class SettlementBoard(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.headline, self.problem = Verdict(), Message()
        self.board = Table(
            _("Settlement board"), ("symbol", "price", "change", "method", "state"), "state", "method", sortable=False
        )
        self.only_exceptions = QCheckBox(_("Exceptions only"))
        self.curve, self.panel = CurveChart(), ContractPanel(session)
        self.check_line, self.checks, self.spans = CheckLine(), ChecksPage(session), SpanChart()
        self.unchecked, self.pages = Message("muted"), QStackedWidget()
        for page in (self.panel, self.checks):
            self.pages.addWidget(page)
        self.pictures = tabs((_("Files"), self.spans), (_("Curve"), self.curve))
        # Drawn a moment later, so that moving down the board never waits for it.
        self._curve_due = QTimer(self, singleShot=True, interval=200)
        self._curve_due.timeout.connect(self._show_curve)
        self.next_button = button(_("Next exception"), self.next_exception, "F3")
        self.product_button = button("", self.publish_product, "F8")
        self.day_button = button(_("Publish the day"), self.publish_day, "F9")
        more = QPushButton(_("Export"))
        more.setMenu(menu := QMenu(more))
        for text, key, action in (
            (_("Prices…"), "Ctrl+E", self.export),
            (_("Daily settlement price record (PDF)…"), "Ctrl+P", self.print_record),
        ):
            self.addAction(menu.addAction(text, key, action))
        left = split(
            "board",
            False,
            (holding(column(self.board, self.unchecked, self.only_exceptions)), 400),
            (self.pictures, 180),
        )
        header = row((self.headline, 1), self.next_button, self.product_button, self.day_button, more)
        self.setLayout(
            column(
                header, self.check_line, self.problem, (split("settlement", True, (left, 560), (self.pages, 620)), 1)
            )
        )
        self.setFocusProxy(self.board)
        self.board.picked.connect(self._contract_picked)
        self.board.clicked.connect(self._contract_picked)
        self.check_line.wanted.connect(self._turn_checks)
        self.board.entered.connect(self._decide)
        self.board.typed.connect(self._decide)
        self.only_exceptions.clicked.connect(self.refresh)
        session.day_opened.connect(self.start)

    @property
    def line(self) -> Line | None:
        return self.session.sheet.lines.get(self.board.item) if self.session.sheet else None

    def start(self) -> None:
        self.panel.decision.forget_drafts()
        self.board.fill([])
        self.refresh()
        self.pictures.setCurrentIndex(0)
        self.pages.setCurrentWidget(self.panel)
        if self.session.sheet and self.session.sheet.open_doubts:
            self.show_checks()
        elif self.line and self.line.is_exception:
            self._decide()

    def show_checks(self) -> None:
        if sheet := self.session.sheet:
            self.pages.setCurrentWidget(self.checks)
            self.pictures.setCurrentWidget(self.curve)
            self.checks.show_checks(sheet)
            self.checks.take_focus()

    def _turn_checks(self) -> None:
        if self.pages.currentWidget() is self.checks:
            self._decide()
        else:
            self.show_checks()

    def _decide(self, typed: str = "") -> None:
        self.pages.setCurrentWidget(self.panel)
        self.panel.decision.begin_typing(typed)

    def _contract_picked(self) -> None:
        self.pages.setCurrentWidget(self.panel)
        self._show_contract()

    def refresh(self) -> None:
        sheet, chosen = self.session.sheet, self.board.item
        if sheet is None:
            return
        lines, roots = sheet.lines_in(), sheet.roots()
        shown = [
            line for line in lines if line.is_exception or line.symbol == chosen or not self.only_exceptions.isChecked()
        ]
        self.board.fill([_board_row(line, roots.index(line.root) % 2 == 1) for line in shown])
        if self.board.item is None and lines:
            first = next((line for line in lines if line.is_exception), lines[0])
            self.board.fill(self.board.rows, keep=lambda symbol: symbol == first.symbol)
            self.board.scrollTo(self.board.currentIndex())
        self.headline.say(*_headline(lines, len(sheet.open_doubts)))
        self.check_line.show_checks(sheet)
        self.unchecked.say(unchecked_books(line.settlement for line in lines))
        if self.pages.currentWidget() is self.checks:
            self.checks.show_checks(sheet)
        self.next_button.setEnabled(any(line.is_exception for line in lines))
        self.day_button.setEnabled(any(line.published is None for line in lines))
        self.problem.say()
        self._show_contract()

    def _show_contract(self) -> None:
        sheet, line = self.session.sheet, self.line
        self.pages.setVisible(line is not None)
        if sheet and line:
            self.product_button.setText(_("Publish {product}").format(product=line.root) + " (F8)")
            self.product_button.setEnabled(any(each.published is None for each in sheet.lines_in([line.root])))
            self._curve_due.start()
            self.panel.show_line(sheet, line)

    def _show_curve(self) -> None:
        if (sheet := self.session.sheet) and (line := self.line):
            self.curve.show_curve(sheet.priced[line.root], line.settlement)
            self.spans.show_day(time_line(sheet))

    def next_exception(self) -> None:
        lines = self.session.sheet.lines_in() if self.session.sheet else []
        place = lines.index(self.line) + 1 if self.line else 0
        if self.session.sheet and self.session.sheet.open_doubts and self.pages.currentWidget() is not self.checks:
            self.show_checks()
        elif found := next((line for line in lines[place:] + lines[:place] if line.is_exception), None):
            self.board.pick(lambda symbol: symbol == found.symbol)
            self._decide()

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
            if obstacles := publishing.obstacles(sheet, roots):
                raise InputError(f"{_('Nothing was published.')} {'; '.join(obstacles)}")
            question = _("Publish {products}? Prices: {count}.").format(
                products=", ".join(dict.fromkeys(line.root for line in waiting)), count=len(waiting)
            )
            if confirm(self, question, _("A published price is never edited. It can only be amended."), _("Publish")):
                published = self.session.wait_for(
                    _("Publishing"), lambda _progress: publishing.publish(sheet, roots, seen=seen)
                )
                self.session.said.emit(_("Prices published: {count}").format(count=len(published.entries)))
                if published.backup_failure:
                    self.session.warned.emit(published.backup_failure)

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


def _board_row(line: Line, is_banded: bool) -> dict[str, object]:
    cells = line.as_row() | {"_item": line.symbol, "_status": line.shown_state, "_band": is_banded}
    if line.is_last_day:
        cells |= {"symbol": f"{line.symbol} ({_('last day')})", "_tip": _("This is the contract's last trading day.")}
    return cells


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
