"""Shows the Record screen, where an official searches, verifies and exports the record, and reopens decisions."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QLineEdit

from mxconsole.desk.controls.custody import verify_record
from mxconsole.desk.entries import history
from mxconsole.desk.entries.case_steps import CaseStep
from mxconsole.desk.entries.catalogue import KINDS, act_of
from mxconsole.desk.entries.evidence import Archive
from mxconsole.desk.entries.on_prices import OnPrices
from mxconsole.desk.entries.price_history import price_history
from mxconsole.desk.entries.replay import replay
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS
from mxconsole.desk.settlement.export import export_prices, export_warnings
from mxconsole.desk.settlement.inspection import events_of
from mxconsole.desk.settlement.summary import recorded_day
from mxconsole.desk.today.backup import back_up
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.market.spellings import parse_date
from mxconsole.record.entries import Entry, Search
from mxconsole.ui.charts.close import CloseChart
from mxconsole.ui.charts.history import HistoryChart
from mxconsole.ui.charts.range_chart import RangeChart
from mxconsole.ui.dialogs import file_to_save, show_text
from mxconsole.ui.explanation import Steps
from mxconsole.ui.screens.base import Screen
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    Choice,
    Message,
    Verdict,
    button,
    column,
    holding,
    line_edit,
    row,
    set_flag,
    split,
    tabs,
)
from mxconsole.ui.work import Job
from mxconsole.wording.sentences import label

T = TypeVar("T")

_ENTRIES_SHOWN = 1000


def read_field(editor: QLineEdit, parse: Callable[[str], T]) -> T:
    """Parse a field's text. If it cannot be read, mark the field and raise the error."""
    set_flag(editor, "problem", True)
    value = parse(editor.text().strip())
    set_flag(editor, "problem", False)
    return value


class RecordScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._finder, self._historian = Job(self), Job(self)
        self._shown: object = None
        self.first, self.last = line_edit(_("From date"), width=110), line_edit(_("To date"), width=110)
        self.contract, self.official = line_edit(_("Contract or root"), width=150), line_edit(_("Official"), width=150)
        self.kind, self.words = (
            Choice(_("Kind"), [("", _("Any kind")), *((key, label(key)) for key in list(KINDS))]),
            line_edit(_("Words of the criteria")),
        )
        self.verdict, self.problem, self.details = Verdict("title"), Message(), Steps()
        self.table = Table(
            _("Entries"), ("id", "trading_date", "kind", "symbol", "price", "official", "criteria"), stretch="criteria"
        )
        self.close_chart, self.case_chart, self.history = CloseChart(), RangeChart(), HistoryChart()
        self.charts = tabs(
            (_("The close"), self.close_chart), (_("Evidence"), self.case_chart), (_("Price history"), self.history)
        )
        actions = (
            (_("Verify"), self.verify),
            (_("Verify new entries"), lambda: self.verify(quick=True)),
            (_("Replay"), self.replay),
            (_("Prices of that day…"), self._write_day),
            (_("Export…"), self._export),
            (_("Back up…"), self._back_up),
        )
        header = row((self.verdict, 1), *(button(text, action) for text, action in actions))
        filters = row(self.first, self.last, self.contract, self.official, self.kind, (self.words, 1))
        body = split("record", True, (self.table, 640), (holding(column((self.details, 3), (self.charts, 2))), 540))
        self.setLayout(column(header, filters, self.problem, (body, 1)))
        self.setFocusProxy(self.table)
        for each in (self.first, self.last, self.contract, self.official, self.words):
            each.textChanged.connect(self.refresh)
        self.kind.activated.connect(self.refresh)
        self.table.picked.connect(self._show_entry)

    def _search(self) -> Search:
        first, last = (
            read_field(each, lambda text: parse_date(text) if text else None) for each in (self.first, self.last)
        )
        contract = read_field(
            self.contract, lambda text: history.contract_named(self.session.console, text, self.session.date)
        )
        kinds = (self.kind.key,) if self.kind.key else ()
        return Search(first, last, contract, self.official.text().strip(), kinds, self.words.text())

    def refresh(self) -> None:
        try:
            search, record = self._search(), self.session.console.record
        except InputError as error:
            self.problem.say(error)
            return
        self.problem.say()
        self._finder.start(
            lambda: history.listing(record, search, _ENTRIES_SHOWN),
            self._show_entries,
            self.problem.say,
        )

    def _show_entries(self, found: tuple[list[Entry], str]) -> None:
        entries, fault = found
        self.problem.say(fault)
        self.table.fill([history.entry_row(entry) | {"_item": entry} for entry in entries])
        if len(entries) == _ENTRIES_SHOWN:
            self.verdict.say(
                _("Only the latest {count} entries are shown. Narrow the search to see others.").format(
                    count=len(entries)
                ),
                "info",
            )
        elif entries:
            found_text = ngettext("{count} entry", "{count} entries", len(entries))
            self.verdict.say(found_text.format(count=len(entries)), "info")
        else:
            self.verdict.say(_("No entry matches. Decisions appear here as they are saved."))
        if self.table.item is None:
            self.table.pick(lambda _entry: True)
        self._show_entry()

    def _show_entry(self) -> None:
        entry: Entry | None = self.table.item
        if self._shown == (shown := (entry, self.palette().window().color())):
            return
        self._shown, drawn = shown, [False] * self.charts.count()
        self.details.show_parts([])
        try:
            if entry:
                explained = history.explain(self.session.console.record, entry)
                self.details.show_parts(explained.parts, explained.facts, explained.hashes)
                drawn = self._draw(entry)
        except InputError as error:
            self.problem.say(error)
        for place, is_drawn in enumerate(drawn):
            self.charts.setTabVisible(place, is_drawn)
        self.charts.setVisible(any(drawn))
        self.charts.setCurrentIndex(drawn.index(True) if any(drawn) else 0)

    def _draw(self, entry: Entry) -> list[bool]:
        record, act = self.session.console.record, act_of(entry)
        settled = act.own or next(iter(act.settlements), None) if isinstance(act, OnPrices) else None
        if settled:
            priced = Archive(record).close(entry)
            self.close_chart.show_close(priced, settled, events_of(priced, settled))
        # A mass case has no one market to draw.
        step = act if isinstance(act, CaseStep) and act.case.scope is None else None
        if step:
            self.case_chart.show_case(step.case, step.judgements)
        has_history = bool(entry.symbol and record.find(Search(contract=entry.symbol, kinds=PUBLISHED_KINDS), limit=1))
        self.history.show_history([])
        if has_history:  # Years of prices take a moment to read.
            self._historian.start(
                lambda: price_history(record, entry.symbol), self.history.show_history, self.problem.say
            )
        return [settled is not None, step is not None, has_history]

    def verify(self, quick: bool = False) -> None:
        with self.session.reporting(self.problem.say):
            checked = self.session.wait_for(
                _("Verifying"), lambda progress: verify_record(self.session.console.record, "", progress, quick), True
            )
            self.verdict.say(
                history.verification_text(checked).replace(checked.head, checked.head[:16]),
                "failed" if checked.fault else "ok",
            )

    def replay(self) -> None:
        with self.session.reporting(self.problem.say):
            search = self._search()
            replayed = self.session.wait_for(
                _("Replaying"), lambda progress: replay(self.session.console.record, search, progress), True
            )
            self.verdict.say(replayed.text, "failed" if replayed.differences else "ok")
            if replayed.differences or replayed.profile_changes:
                lines = (
                    f"{_('Entry')} {d.entry}, {d.figure}: {d.recorded} ≠ {d.replayed}"
                    for d in replayed.differences[:500]
                )
                changes = (each.text for each in replayed.profile_changes[-500:])
                show_text(self, replayed.text, "\n".join([*lines, *changes]))

    def _export(self) -> None:
        with self.session.reporting(self.problem.say):
            search, record = self._search(), self.session.console.record
            if path := file_to_save(self, "record", ".csv", ".xlsx", ".json"):
                self.session.write_file(path, lambda: history.export_entries(record, search, path), self.problem.say)

    def _write_day(self) -> None:
        """Write the published prices of the selected entry's date to a file, from the record alone."""
        entry: Entry | None = self.table.item
        suffixes = ".pdf", ".csv", ".xlsx", ".json", ".fix"
        if entry and (path := file_to_save(self, f"settlement-{entry.trading_date}", *suffixes)):
            console, day = self.session.console, parse_date(entry.trading_date)
            warnings = []

            def write() -> None:
                sheet = recorded_day(console, day)
                if path.suffix.lower() == ".pdf":
                    from mxconsole.desk.settlement.report import print_settlement_record

                    print_settlement_record(sheet, path)
                else:
                    export_prices(sheet, path)
                    warnings.append(export_warnings(sheet))

            self.problem.say()
            self.session.write_file(path, write, self.problem.say)
            for text in warnings:
                self.problem.say(text)

    def _back_up(self) -> None:
        if path := file_to_save(self, f"record-{self.session.console.today}", ".db"):
            console, warnings = self.session.console, list[str]()
            self.session.write_file(path, lambda: warnings.append(back_up(console, path)), self.problem.say)
            for text in warnings:
                self.problem.say(text)
