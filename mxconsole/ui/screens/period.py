"""Shows the summary of a period, which is the second page of the Record screen."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from mxconsole.desk.period.digest import Period
from mxconsole.desk.period.overview import Overview, summarise
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import parse_date
from mxconsole.market.symbols import Month
from mxconsole.style import Space
from mxconsole.ui.charts.counts import CountChart
from mxconsole.ui.dialogs import file_to_save
from mxconsole.ui.screens.base import Screen, Tabbed
from mxconsole.ui.screens.record import RecordScreen, read_field
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    STRETCH,
    Message,
    Verdict,
    button,
    column,
    holding,
    line_edit,
    row,
    scrolling,
    split,
    text_label,
)
from mxconsole.ui.work import Job

_FIRST_PAGE = "first_page"


class _FirstPage(QWidget):
    """Shows the main figures, beside the same paragraphs as on the printed first page."""

    def __init__(self) -> None:
        super().__init__()
        self.figures = Table(_("Main figures"), ("figure", "count"), stretch="figure", sortable=False)
        self._notes = scrolling(QWidget())
        self.setLayout(row((self.figures, 2), (self._notes, 3)))

    def show_overview(self, overview: Overview) -> None:
        self.figures.fill([{"figure": name, "count": figure} for name, figure in overview.named_figures])
        labels = []
        for title, texts in (overview.in_brief, *overview.closing_notes):
            labels += [text_label(title, "strong", wrap=True), *(text_label(text, wrap=True) for text in texts)]
        self._notes.setWidget(holding(column(*labels, STRETCH, margin=Space.NEAR)))


class SummaryScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.overview: Overview | None = None
        self._reader, self._has_own_period, self._may_reuse = Job(self), False, False
        self.first, self.last = line_edit(_("From date"), width=110), line_edit(_("To date"), width=110)
        self.verdict, self.problem = Verdict("title"), Message()
        self.contents = Table(_("Contents"), ("contents",), stretch="contents", sortable=False)
        self.first_page, self.said, self.chart = _FirstPage(), text_label(wrap=True), CountChart()
        self.table = Table(_("Summary"), ("figure",), stretch="criteria")
        self._pages = QStackedWidget()
        self._pages.addWidget(self.first_page)
        self._pages.addWidget(holding(column(self.said, (self.chart, 1), (self.table, 1))))
        header = row(
            (self.verdict, 1),
            button(_("Previous month"), partial(self._step, -1), "Alt+Left"),
            self.first,
            self.last,
            button(_("Next month"), partial(self._step, 1), "Alt+Right"),
            button(_("Export…"), self._export, "Ctrl+E"),
        )
        body = split("summary", True, (self.contents, 190), (self._pages, 990))
        self.setLayout(column(header, self.problem, (body, 1)))
        self.setFocusProxy(self.contents)
        self.first.textEdited.connect(self._take_typed_period)
        self.last.textEdited.connect(self._take_typed_period)
        self.contents.picked.connect(self._show_page)

    def showEvent(self, event: QShowEvent) -> None:
        """Read the period again, since a deadline may have passed or the record may have been verified."""
        self._may_reuse = False
        self.mark_stale()
        if not event.spontaneous():
            self.setFocus()  # The arrow keys then work as soon as the page opens.
        super().showEvent(event)

    def _period(self) -> Period:
        return Period(read_field(self.first, parse_date), read_field(self.last, parse_date))

    def _fill_dates(self, month: Month) -> None:
        period = Period.of_month(month)
        self.first.setText(str(period.first))
        self.last.setText(str(period.last))

    def _step(self, months: int) -> None:
        shown = self.overview.digest.period.first if self.overview else self.session.date
        with self.session.reporting(lambda _error: self._fill_dates(Month.of(shown))):
            self._fill_dates(Month.of(parse_date(self.first.text())).plus(months))
        self._take_typed_period()

    def _take_typed_period(self) -> None:
        self._has_own_period = True
        self.refresh()

    def refresh(self) -> None:
        if not self._has_own_period:
            self._fill_dates(Month.of(self.session.date))
        try:
            period = self._period()
        except InputError as error:
            self._reader.forget()
            self._show_failure(error)
            return
        console, earlier = self.session.console, self.overview if self._may_reuse else None
        if earlier is None or earlier.digest.period != period:
            self.verdict.say(_("Reading the record"))

        def read() -> Overview:
            # A followed day announces a change several times a second, and few of those add an entry.
            is_same = earlier and earlier.digest.assurance.latest_hash == console.record.head()[1]
            return earlier if earlier and is_same and earlier.digest.period == period else summarise(console, period)

        self._reader.start(read, self._show_overview, self._show_failure)

    def _show_failure(self, error: BaseException) -> None:
        """Show the error and clear the summary, so that another period's figures do not stay beside these dates."""
        self.overview = None
        self.verdict.say(_("There is no summary."))
        self.contents.fill([])
        self._pages.hide()
        if not isinstance(error, InputError):
            raise error
        self.problem.say(error)

    def _show_overview(self, overview: Overview) -> None:
        lost_history = overview.digest.assurance.lost_history
        self.verdict.say(overview.title, "failed" if lost_history else "info")
        if overview is self.overview:
            return
        self.overview, self._may_reuse = overview, True
        self.problem.say(lost_history)
        self.first_page.show_overview(overview)
        titles = {_FIRST_PAGE: _("Main figures")} | {key: table.title for key, table in overview.tables.items()}
        self.contents.fill([{"contents": title, "_item": key} for key, title in titles.items()])
        if self.contents.item is None:
            self.contents.pick(lambda key: key == _FIRST_PAGE)
        self._pages.show()
        self._show_page()

    def _show_page(self) -> None:
        table = self.overview.tables.get(self.contents.item) if self.overview else None
        self._pages.setCurrentIndex(table is not None)
        if self.overview is None or table is None:
            return
        self.said.setText(" ".join(next(each.sentences for each in self.overview.chapters if table in each.tables)))
        if table.columns != self.table.source.keys:
            self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.table.fill(table.shown_rows, table.columns)
        self.chart.setVisible(table.bars is not None)
        if table.bars:
            self.chart.show_bars(table.bars)

    def _export(self) -> None:
        from mxconsole.desk.period.handout import SUFFIXES, export_summary  # The PDF library is slow to import.

        with self.session.reporting(self.problem.say):
            console, period = self.session.console, self._period()
            if path := file_to_save(self, f"summary-{period.first}-{period.last}", *SUFFIXES):
                self.session.write_file(
                    path, lambda: export_summary(console, summarise(console, period), path), self.problem.say
                )


def record_screen(session: Session) -> Screen:
    return Tabbed(session, (_("Entries"), RecordScreen(session)), (_("Summary"), SummaryScreen(session)))
