"""Defines the forms about a contract itself: its final price, its dates and the positions in it."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING

from mxconsole.desk.console import written_criteria
from mxconsole.desk.forms.common import DATE_HINT
from mxconsole.desk.forms.fields import Field, FieldKind, Subject
from mxconsole.desk.forms.questions import Form
from mxconsole.errors import RecordError
from mxconsole.language import N_
from mxconsole.market.events import Listing
from mxconsole.market.symbols import instrument
from mxconsole.procedures.forms import contracts, final, positions
from mxconsole.procedures.forms.final_methods import FinalQuestion
from mxconsole.procedures.options.black import underlying_of
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT
from mxconsole.record.entries import Search
from mxconsole.record.store import Record
from mxconsole.rulebook.rules import Rules

if TYPE_CHECKING:
    from mxconsole.desk.settlement.board import Board

# An older daily price says too little of the final one.
_MAX_DAILY_PRICE_AGE = timedelta(days=7)


def _final_by(*methods: str) -> Callable[[Subject], object]:
    return lambda subject: subject.product.final and subject.product.final.method in methods


def _with_the_day(rules: Rules, question: FinalQuestion, board: "Board") -> FinalQuestion | None:
    rule = rules.products_of(instrument(question.symbol))[0].final if question.symbol in board.lines else None
    if rule and rule.method == "daily_steps":
        return _with_the_close(rules, question, board)
    if rule and rule.method == "intrinsic":
        underlying, expiry = _option_terms(rules, question.symbol, board.day.contracts[question.symbol])
        price = board.lines[underlying].settlement.price if underlying in board.lines else None
        if expiry == board.day.date and price is not None:
            return replace(question, underlying=underlying, underlying_price=price)
    return None


def _option_terms(rules: Rules, symbol: str, listing: Listing) -> tuple[str, date | None]:
    """Return the underlying and the expiry of an option on a future, or blanks for any other instrument."""
    series = instrument(symbol).outright
    product = rules.product(series) if series and series.right else None
    if series is None or product is None or not product.underlying:
        return "", None
    return underlying_of(product, series, listing), listing.expiry or rules.last_trading_day(product, series.month)


def _with_the_close(rules: Rules, question: FinalQuestion, board: "Board") -> FinalQuestion:
    from mxconsole.desk.entries.decisions import CloseMoved

    root = board.lines[question.symbol].root
    priced, expiry = board.priced[root], rules.known_product(root).expiry
    if expiry and expiry.stops_at:  # An expiring contract's closing range ends when its trading does.
        priced = board.priced_with([CloseMoved(root=root, close=expiry.stops_at, early_close=False)])[root]
    doubts = tuple(doubt for doubt in priced.decisions.doubts if not board.cleared_by(doubt))
    return replace(question, market=priced.market, decisions=replace(priced.decisions, doubts=doubts))


def _with_the_record(record: Record, rules: Rules, question: FinalQuestion) -> FinalQuestion:
    underlying, expiry = _option_terms(rules, question.symbol, Listing())
    return replace(
        question,
        last_settlement=_last_published(record, question.symbol, question.day - _MAX_DAILY_PRICE_AGE, question.day),
        underlying=underlying,
        underlying_price=_last_published(record, underlying, expiry, expiry) if expiry else None,
    )


def _last_published(record: Record, symbol: str, first: date, last: date) -> Decimal | None:
    from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS

    try:
        entries = record.find(Search(first, last, contract=symbol, kinds=PUBLISHED_KINDS))
    except RecordError:
        return None  # The final price itself needs no record.
    priced = (each for each in reversed(entries) if each.price and each.symbol == symbol)
    latest = max(priced, key=lambda each: each.trading_date, default=None)
    return Decimal(latest.price) if latest and latest.price else None


def _final_as_recorded(rules: Rules, question: FinalQuestion, criteria: str) -> FinalQuestion:
    if question.set_price is not None:
        written_criteria(criteria)
    return final.with_needed_rates(rules, question)


_BY_RATES = _final_by("mean_rate", "compounded_rate")
FINAL = Form(
    FINAL_SETTLEMENT,
    "final",
    N_("Final settlement"),
    N_("Type a contract. The form then asks for what its rule needs."),
    FinalQuestion,
    final.answer_final,
    (
        Field("symbol", FieldKind.SYMBOL, N_("Contract"), "{future}", required=True),
        Field(
            "rates", FieldKind.FILE, N_("File of rates"), N_("Valet download, or dates and rates"), applies=_BY_RATES
        ),
        Field("start", FieldKind.DATE, N_("First day"), N_("as the rule says"), option="from", applies=_BY_RATES),
        Field("end", FieldKind.DATE, N_("Last day, included"), N_("as the rule says"), option="to", applies=_BY_RATES),
        Field(
            "quotes",
            FieldKind.PRICES,
            N_("Bid quotes"),
            "1.270 1.280 1.281",
            option="quote",
            applies=_final_by("rate_quotes", "emissions"),
        ),
        Field(
            "spot", FieldKind.FILE, N_("File of spot trades"), "date, price, quantity", applies=_final_by("emissions")
        ),
        Field(
            "level",
            FieldKind.PRICE,
            N_("Index or underlying level"),
            applies=_final_by("level", "intrinsic", "emissions"),
        ),
        Field("set_price", FieldKind.PRICE, N_("Price set by an official"), N_("needs criteria")),
    ),
    with_board=_with_the_day,
    with_record=_with_the_record,
    as_recorded=_final_as_recorded,
)
CALENDAR = Form(
    "calendar",
    "calendar",
    N_("Terms and dates"),
    N_("Type a contract to see its terms and its last trading day."),
    contracts.CalendarQuestion,
    contracts.answer_calendar,
    (
        Field("symbol", FieldKind.SYMBOL, N_("Contract"), "{future}", required=True),
        Field(
            "notice",
            FieldKind.DATE,
            N_("Notice-of-shipment date"),
            DATE_HINT,
            applies=lambda s: s.product.expiry and s.product.expiry.counted_from == "shipment_notice",
        ),
        Field(
            "daily_expiry",
            FieldKind.DATE,
            N_("Daily expiry"),
            DATE_HINT,
            applies=lambda s: s.product.expiry and s.product.expiry.daily_expiries,
        ),
        Field(
            "physical",
            FieldKind.FLAG,
            N_("Physical settlement"),
            applies=lambda s: s.product.expiry and s.product.expiry.physical_days_after,
        ),
    ),
)
EXPIRIES = Form(
    "expiries",
    "expiries",
    N_("What expires next"),
    "",
    contracts.ExpiriesQuestion,
    contracts.answer_expiries,
    (Field("days", FieldKind.QUANTITY, N_("Days ahead"), str(contracts.ExpiriesQuestion.days)),),
)
POSITIONS = Form(
    "positions",
    "positions",
    N_("Positions"),
    N_("Choose a file with the columns account, symbol, long and short."),
    positions.PositionsQuestion,
    positions.check_positions,
    (
        Field("positions", FieldKind.FILE, N_("File of positions"), "account, symbol, long, short", required=True),
        Field("open_interest", FieldKind.NAMED_QUANTITIES, N_("Average open interest"), "{root}=60000"),
        Field(
            "set_limits", FieldKind.NAMED_QUANTITIES, N_("Limits that the Bourse set"), "{root}=10000", option="limit"
        ),
    ),
)
