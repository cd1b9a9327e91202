"""The screens, each with its keys and its help. A screen's code loads when it is first opened."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from mxconsole.language import N_, _
from mxconsole.ui.screens.base import DayScreen, Screen
from mxconsole.ui.screens.today import TodayScreen
from mxconsole.ui.session import Session
from mxconsole.ui.work import load_libraries


class Page(NamedTuple):
    keys: str
    icon: str
    title: str
    build: Callable[[Session], Screen]
    help: str


def _late(module: str, name: str, has_charts: bool = True) -> Callable[[Session], Screen]:
    def build(session: Session) -> Screen:
        if has_charts:
            load_libraries()
        screen: Screen = getattr(import_module(f"mxconsole.ui.screens.{module}"), name)(session)
        return screen

    return build


def _settlement(session: Session) -> Screen:
    advice = _("Open a trading day, or drop its folder, workbook or file of trades here.")
    return DayScreen(session, advice, _late("settlement.board", "SettlementBoard"))


def _with_a_day(module: str, name: str) -> Callable[[Session], Screen]:
    return lambda session: DayScreen(session, _("Open a trading day first."), _late(module, name))


# The side bar, by heading. The main jobs come first, and have none.
GROUPS = {
    "": ("today", "settlement", "no_cancel", "cases", "crosses", "record"),
    N_("Surveillance"): ("alerts", "halts", "replay", "reconcile"),
    N_("Other checks"): ("negotiated", "positions"),
    N_("Reference"): ("contracts", "rulebook"),
}
PAGES = {
    "today": Page(
        "Ctrl+T",
        "sun",
        N_("Today"),
        TodayScreen,
        N_(
            "What is outstanding from any date, the most urgent first. Enter goes to where the selected item is dealt "
            "with, and opens that date's files if it needs them.\n\n"
            "To take an item off the list without dealing with it, write the reason and set it aside.\n\n"
            "Ctrl+N writes a note for the next shift, which stays until someone marks it done. Ctrl+D opens today's "
            "files."
        ),
    ),
    "settlement": Page(
        "Ctrl+1",
        "table",
        N_("Settlement"),
        _settlement,
        N_(
            "F5 lists the exceptions by cause, each with its remedies (Alt+1, Alt+2…). F3 goes to the next one. "
            "F4 lists the checks of the files, and F12 opens the rules that are left to confirm.\n\n"
            "On the board, a triangle gives the direction of a change, and a bell marks an open alert. A shaded price "
            "lies outside its bid and offer. Show adds columns, or the curve of the product.\n\n"
            "A decision applies to every selected contract. Ctrl+V pastes symbols and prices, Ctrl+F searches, the "
            "left and right arrows fold a product, and F6 shows the options.\n\n"
            "Where a contract needs a price, choose a candidate (Alt+1, Alt+2…) or type a price and the criteria, "
            "then press Enter. Where it is marked for review, read the marks and press Enter.\n\n"
            "Alt+D opens the other decisions: front month, volatility, close. To disregard or restore a trade or an "
            "order, select it in the chart or under Trades and orders (Alt+T). The prices that would move are shown "
            "before you save.\n\n"
            "F8 publishes the selected product, and F9 the whole day. Ctrl+E exports the prices, and Ctrl+P prints the "
            "daily settlement price record.\n\n"
            "Ctrl+D opens today's files. Ctrl+H shows the selected contract's published prices. In the criteria, the "
            "Down key lists earlier reasons."
        ),
    ),
    "no_cancel": Page(
        "Ctrl+2",
        "telephone",
        N_("No-cancel"),
        _late("forms.telephone", "NoCancelScreen", has_charts=False),
        N_(
            "Type an instrument, such as {future}, {future}-{next_future} or {root}, and the acceptable market price. "
            "The range appears as you type. Add the trade price for the verdict and the adjusted price.\n\n"
            "With a day open, type about when, about what price and which firm. Enter takes the likeliest trade, and "
            "F4 opens its case.\n\n"
            "Where the edition gives no increment, you may enter one. Ctrl+Enter logs the answer to the record."
        ),
    ),
    "cases": Page(
        "Ctrl+3",
        "folder2-open",
        N_("Cases"),
        _late("cancellation.sources", "cases_screen"),
        N_(
            "Open a case from the scan or the tape with Enter, or type the trade in.\n\n"
            "Check the acceptable market price, and record each party's answer. Every change is saved at once, and the "
            "outcome follows from the rules. To depart from it, rule on the trade and give a reason.\n\n"
            "Ctrl+Enter decides the case, for good. Cancelled and adjusted trades then flow into the settlement. The "
            "nearest deadline shows at the top of every screen.\n\n"
            "The Notices tab has a notice for each party and one for the market. F6 copies it, F8 saves it, and F9 "
            "marks it as sent. With Shift, F8 and F9 act on all of them. The console itself sends nothing.\n\n"
            "After a failure, Many trades takes the trades of some products between two times into one case. Rule on "
            "all of them at once, then on any exception. The Effect tab shows what each firm gains or loses. For a "
            "halt's trades, press F4 under Halts (Ctrl+M)."
        ),
    ),
    "halts": Page(
        "Ctrl+M",
        "dash-circle",
        N_("Halts"),
        _late("halts", "HaltsScreen", has_charts=False),
        N_(
            "Type the products, the time and the cause, and press Enter. Add the pre-opening and the resumption in the "
            "same way, once they are known. The console itself halts nothing.\n\n"
            "F6 copies the notice to the market, F8 saves it, and F9 marks it as sent. A correction or a withdrawal "
            "needs a reason.\n\n"
            "F4 takes the halt's trades to one case. Ctrl+N starts another halt. Ctrl+P prints the incident report of "
            "the selected halt's date."
        ),
    ),
    "crosses": Page(
        "Ctrl+4",
        "arrow-left-right",
        N_("Crosses"),
        _late("forms.crosses", "crosses_screen"),
        N_(
            "Type an instrument and a quantity for the required delay, and two times for the verdict. For a cross in "
            "progress, F5 stamps the first order and starts the countdown, and F6 stamps the second.\n\n"
            "The audit checks the open day's crosses, declared or not, and its blocks. Select a finding, write a note, "
            "and log or dismiss it."
        ),
    ),
    "negotiated": Page(
        "Ctrl+5",
        "boxes",
        N_("Blocks and EFPs"),
        _late("forms.plain", "negotiated_screen", has_charts=False),
        N_(
            "Fill in the form. The checks and the verdict follow as you type, and an accepted trade shows its line to "
            "publish.\n\nWhat needs judgement is asked, and never passed by default. Ctrl+Enter logs the answer."
        ),
    ),
    "contracts": Page(
        "Ctrl+6",
        "calendar-event",
        N_("Contracts"),
        _late("forms.contracts", "contracts_screen"),
        N_(
            "Type a contract, and the form asks for what its final settlement needs: quotes, a file of rates, or a "
            "level. Bond futures use the open day. An official may set the price instead, with criteria.\n\n"
            "A final price that is logged reaches the settlement board. Add holidays, early closes, announcement dates "
            "and notices of shipment under the desk's dates."
        ),
    ),
    "positions": Page(
        "Ctrl+7",
        "bar-chart",
        N_("Positions"),
        _late("forms.plain", "positions_screen", has_charts=False),
        N_(
            "Choose a file with the columns account, symbol, long and short, and perhaps hedger and exemption.\n\n"
            "Where a limit depends on the average open interest or on a figure that the Bourse sets, enter it by root, "
            "such as {root}=60000."
        ),
    ),
    "record": Page(
        "Ctrl+8",
        "journal-text",
        N_("Record"),
        _late("period", "record_screen"),
        N_(
            "Search by date, contract, official, kind or words, and select an entry to reopen it.\n\n"
            "Verify checks the hash chain. Replay recomputes the entries that the search finds, from the record alone. "
            "Officials' names are stated, not authenticated.\n\n"
            "Summary counts a period's prices, overrides, cases, breaches and alerts. Alt+Left and Alt+Right change "
            "the month, and Ctrl+E writes a PDF or a workbook."
        ),
    ),
    "rulebook": Page(
        "Ctrl+9",
        "book",
        N_("Rulebook"),
        _late("rulebooks.editions", "rulebook_screen"),
        N_(
            "Under Products, change or confirm a figure, name its source, and save. Ctrl+Enter saves.\n\n"
            "Browse each product's figures with their sections, compare two editions, or settle the open day under "
            "another.\n\nA desk edition states only what differs, under the keys shown here. It is checked as you "
            "type. Once it is installed, its date picks it."
        ),
    ),
    "alerts": Page(
        "Ctrl+0",
        "bell",
        N_("Alerts"),
        _with_a_day("surveillance.alerts", "AlertsScreen"),
        N_(
            "An alert says what happened around the close, and asks for a review. It accuses nobody, and its "
            "thresholds are the console's own. Its score only ranks it.\n\nF7 replays the book at that moment. Write a "
            "reason, then dismiss the alert, refer it, or disregard its events. A referral goes into the record, and "
            "Ctrl+P prints it for whoever investigates: the console sends nothing."
        ),
    ),
    "replay": Page(
        "Ctrl+B",
        "play-circle",
        N_("Book replay"),
        _with_a_day("surveillance.replay", "ReplayScreen"),
        N_(
            "Choose an instrument and a time. Alt+Left and Alt+Right step by one event, F5 plays, and the slider "
            "drags through time. Name a participant to highlight its orders and trades."
        ),
    ),
    "reconcile": Page(
        "Ctrl+R",
        "check2-all",
        N_("Reconcile"),
        _late("settlement.reconciling", "ReconcileScreen"),
        N_(
            "Choose a reference: the Bourse's download, or any table of symbols and prices. The open day is compared "
            "with it, or every day in a folder of days.\n\nWhere another candidate equals the reference again and "
            "again, a figure may be out of date. Enter on a product leads to its rules."
        ),
    ),
}
