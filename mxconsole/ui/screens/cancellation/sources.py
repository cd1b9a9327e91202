"""Builds the cases screen with its four ways into a case: the scan, the tape, a typed trade, and many trades."""

from collections.abc import Sequence
from functools import partial

from mxconsole.desk.cancellation import case_edits, mass
from mxconsole.desk.cancellation.suspects import scan_of, suspect_row, unchecked_text
from mxconsole.desk.cancellation.tape import TapeRows
from mxconsole.desk.forms.fields import IncompleteError, date_named_in
from mxconsole.desk.forms.questions import known_symbols
from mxconsole.desk.halts.trades import texts_of_its_trades
from mxconsole.errors import InputError
from mxconsole.language import _, ngettext
from mxconsole.market.events import Trade
from mxconsole.market.halts import Halt
from mxconsole.market.venue import venue
from mxconsole.procedures.cancellation.model import Case, Ground
from mxconsole.procedures.cancellation.scan import Scan, Suspicion
from mxconsole.ui.fields import Fields
from mxconsole.ui.screens.base import DayScreen, Screen, Tabbed
from mxconsole.ui.screens.cancellation.case_view import CaseView
from mxconsole.ui.screens.day_search import DaySearch
from mxconsole.ui.session import Session
from mxconsole.ui.tables import Table
from mxconsole.ui.widgets import (
    STRETCH,
    Message,
    Verdict,
    button,
    column,
    fit_to_rows,
    line_edit,
    row,
    text_label,
    top_aligned,
)
from mxconsole.ui.work import Job
from mxconsole.wording.mass_cases import left_out_text
from mxconsole.wording.sentences import count

# The count waits this long, so that it does not slow the typing of a time.
_TYPING_SECONDS = 0.3


def _trades_text(trades: int) -> str:
    return ngettext("{count} trade", "{count} trades", trades).format(count=count(trades))


class _WayIntoACase(Screen):
    """Opens a case on some trades, and says why if it cannot."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.problem = Message()

    def open_case(self, trades: Sequence[Trade], ground: Ground = Ground.REQUEST) -> bool:
        self.problem.say()
        return self.session.open_case(trades, self.problem.say, ground)


class ScanList(_WayIntoACase):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.verdict, self.doubts, self.unchecked = Verdict(), Message("badge"), Message("muted")
        self.table = Table(
            _("Findings"), ("time", "kind", "symbol", "id", "price", "trades", "why", "case"), "kind", "why"
        )
        self._open_button = button(_("Open a case (Enter)"), self._open, primary=True)
        self.setLayout(
            top_aligned(
                row((self.verdict, 1), self._open_button), self.doubts, self.problem, (self.table, 1), self.unchecked
            )
        )
        self.setFocusProxy(self.table)
        self.table.entered.connect(self._open)
        self._search = DaySearch(
            self,
            Scan((), ()),
            scan_of,
            self._show,
            lambda: self.verdict.say(_("Scanning…")),
        )

    def refresh(self) -> None:
        self._search.refresh()

    def _show(self, found: Scan) -> None:
        if (sheet := self.session.sheet) is None:
            return
        rows, log = [], sheet.log.copy()  # finding a trade adds to the log
        cases = {
            keys[0]: file
            for file in self.session.cases.of_day(self.session.date)
            for keys in log.keys_of_each([each.trade for each in file.case.trades])
        }
        for suspect in found.suspects:
            file = cases.get(suspect.trades[0].key)
            status = file.state if file else "finding"
            rows.append(
                suspect_row(suspect) | {"case": file.number if file else None, "_item": suspect, "_status": status}
            )
        self.table.fill(rows)
        if self.table.item is None:
            self.table.pick(lambda _suspect: True)
        waiting = sum(each["case"] is None for each in rows)
        doubts = sheet.board.book_doubt_texts
        standing = "finding" if waiting else "partial" if doubts or found.without_book else "ok"
        said = ngettext("{count} finding has no case", "{count} findings have no case", waiting)
        nothing_waits = _("Every finding has a case") if rows else _("The scan found no bad trade")
        self.verdict.say(said.format(count=count(waiting)) if waiting else nothing_waits, standing)
        fit_to_rows(self.table)
        self.doubts.say("\n".join(doubts))
        self._open_button.setEnabled(bool(rows))
        self.unchecked.say(unchecked_text(found))

    def _open(self) -> None:
        if suspect := self.table.item:
            self.open_case(suspect.trades, Ground.BURST if suspect.kind == Suspicion.BURST else Ground.REQUEST)


class TapeList(_WayIntoACase):
    def __init__(self, session: Session, case_view: CaseView) -> None:
        super().__init__(session)
        self._case_view = case_view
        self._shown: object = None
        self.filter = line_edit(_("Instrument or trade id"), width=260)
        self.table = Table(_("Tape"), ("time", "id", "symbol", "quantity", "price", "type", "buyer", "seller"))
        self._count = text_label(role="muted")
        self._adders = [
            button(_("Add to the case"), lambda: self._add(False)),
            button(_("Add as a triggered stop"), lambda: self._add(True)),
        ]
        header = row(
            self.filter, self._count, STRETCH, *self._adders, button(_("Open a case (Enter)"), self._open, primary=True)
        )
        self.setLayout(column(header, self.problem, (self.table, 1)))
        self.setFocusProxy(self.filter)
        self.filter.textChanged.connect(self.refresh)
        self.filter.returnPressed.connect(self._to_table)
        self.table.entered.connect(self._open)

    def refresh(self) -> None:
        sheet, file = self.session.sheet, self._case_view.file
        if sheet and self._shown != (shown := (sheet.day, self.filter.text())):
            self._shown = shown
            self.table.fill(TapeRows.matching(*shown))
            self._count.setText(_trades_text(len(self.table.rows)))
        for adder in self._adders:
            adder.setEnabled(bool(file and file.is_open and file.case.day == self.session.date))

    def _to_table(self) -> None:
        self.table.pick(lambda _trade: True)
        self.table.setFocus()

    def _open(self) -> None:
        if trade := self.table.item:
            self.open_case([trade])

    def _add(self, as_stop: bool) -> None:
        if (trade := self.table.item) and (file := self._case_view.file):
            with self.session.saving(self.problem.say):
                self.session.cases.update(file, mass.with_tape_trades(file.case, self.session.board, [trade], as_stop))
                self.session.go_to.emit("cases", file.id)


class TypedTrade(_WayIntoACase):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.fields, self._advice = Fields(case_edits.TRADE_FIELDS), text_label(role="muted", wrap=True)
        form = column(
            self.fields,
            self._advice,
            self.problem,
            row(STRETCH, button(_("Open a case (Enter)"), self._open, primary=True)),
            STRETCH,
        )
        self.setLayout(row((form, 2), (column(STRETCH), 3)))
        self.setFocusProxy(self.fields.inputs["symbol"])
        self.fields.entered.connect(self._open)

    def refresh(self) -> None:
        self._advice.setText(
            _("A time without a date is taken as on {day}, in {city}.").format(day=self.session.date, city=venue().city)
        )
        self.fields.show_examples(self.session.console, self.session.date)
        self.fields.complete_with(known_symbols(self.session.console, self.session.date, self.session.board))

    def _open(self) -> None:
        texts, session = self.fields.texts(), self.session
        day = date_named_in(case_edits.TRADE_FIELDS, texts) or session.date
        try:
            rules = session.console.rules_on(day)
            trade = case_edits.typed_trade(rules, texts, day, session.board if day == session.date else None)
        except InputError as error:
            self.problem.say(self.fields.mark(error.problems))
            return
        self.fields.mark()
        if self.open_case([trade]):
            self.fields.set_texts(dict.fromkeys(texts, ""))


class ManyTrades(_WayIntoACase):
    """Counts the trades that a mass case would take as its products and times are typed."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.fields, self.verdict, self.left_out = Fields(mass.SCOPE_FIELDS), Verdict("strong"), Message("badge")
        self._counter = Job(self, head_start=_TYPING_SECONDS)
        advice = _("One case takes the trades of these products between the two times, each with its own market price.")
        opener = row(STRETCH, button(_("Open a case (Enter)"), self._open, primary=True))
        form = column(
            text_label(advice, "muted", wrap=True),
            self.fields,
            self.verdict,
            self.left_out,
            self.problem,
            opener,
            STRETCH,
        )
        self.setLayout(row((form, 1), (column(STRETCH), 1)))
        self.setFocusProxy(self.fields.inputs["products"])
        self.fields.edited.connect(self.refresh)
        self.fields.entered.connect(self._open)

    def refresh(self) -> None:
        self.fields.show_examples(self.session.console, self.session.date)
        self.verdict.say("")
        self.left_out.say()
        self.problem.say(self.fields.mark())
        if board := self.session.board:
            self._counter.start(
                partial(mass.mass_case, self.session.cases, board, self.fields.texts()), self._show, self._show_problem
            )

    def reveal(self, what: Halt) -> None:
        if board := self.session.board:
            self.fields.set_texts(texts_of_its_trades(board, what))
            self.refresh()

    def _show(self, case: Case) -> None:
        firms = len(case_edits.parties_of(case))
        said = ngettext(
            "The case would take {trades} of {count} firm.", "The case would take {trades} among {count} firms.", firms
        )
        self.verdict.say(said.format(trades=_trades_text(len(case.trades)), count=count(firms)), "info")
        self.left_out.say(left_out_text(case.scope) if case.scope else "")

    def _show_problem(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        if not isinstance(error, IncompleteError):
            self._refused(error)

    def _refused(self, error: InputError) -> None:
        self.problem.say(self.fields.mark(error.problems))

    def _open(self) -> None:
        session, texts, file = self.session, self.fields.texts(), None
        if (board := session.board) is None:
            return
        self._counter.forget()
        with session.saving(self._refused):
            file = session.wait_for(
                _("Opening the case"),
                lambda _progress: session.cases.open(
                    mass.mass_case(session.cases, board, texts), "", board.day.sources
                ),
            )
            self.fields.set_texts(dict.fromkeys(texts, ""))
        if file:
            session.go_to.emit("cases", file.id)


def cases_screen(session: Session) -> Screen:
    view = CaseView(session)
    screen = Tabbed(
        session,
        (_("Cases"), view),
        (_("Scan"), DayScreen(session, _("Open a day to scan it for bad trades."), ScanList)),
        (
            _("Tape"),
            DayScreen(
                session, _("Open a day to pick a trade from its tape."), lambda _session: TapeList(session, view)
            ),
        ),
        (_("Type a trade"), TypedTrade(session)),
        (_("Many trades"), DayScreen(session, _("Open a day to take many of its trades in one case."), ManyTrades)),
    )
    screen.tab_of_type[Halt] = len(screen.pages) - 1
    view.source_wanted.connect(screen.turn_to)
    return screen
