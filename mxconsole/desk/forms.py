"""Every procedure that is a form: its fields and its answer. Each becomes a command, a screen and a kind of entry."""

from collections.abc import Callable

from mxconsole.desk.fields import Field, Subject
from mxconsole.desk.questions import Form
from mxconsole.language import N_
from mxconsole.procedures import blocks, contracts, crosses, final, positions, related_positions
from mxconsole.procedures.cancellation import no_cancel

_TIME_HINT = "10:15:00.250"
_SYMBOL = Field("symbol", "symbol", N_("Instrument"), "CGBH12", required=True)
_QUANTITY = Field("quantity", "quantity", N_("Quantity"), required=True)
_BUNDLED = Field("bundled", "flag", N_("Orders were bundled"))


def _is_strategy(subject: Subject) -> bool:
    return subject.instrument.is_strategy


def _final_by(*methods: str) -> Callable[[Subject], object]:
    return lambda subject: subject.product.final and subject.product.final.method in methods


def _leg_has(figure: str) -> Callable[[Subject], object]:
    return lambda subject: getattr(
        subject.rules.edition.related_positions.legs.get(subject.texts.get("leg", "")), figure, None
    )


def _legs(subject: Subject) -> list[str]:
    return list(
        related_positions.allowed_legs(subject.rules, subject.product, subject.texts.get("transaction") or "efp")
    )


NO_CANCEL = Form(
    "no_cancel",
    "no-cancel",
    N_("No-cancel range"),
    N_("Type an instrument and its acceptable market price."),
    no_cancel.RangeQuestion,
    no_cancel.answer_range,
    (
        _SYMBOL,
        Field("market_price", "price", N_("Acceptable market price"), required=True),
        Field("trade_price", "price", N_("Trade price")),
        Field("trade_time", "time", N_("Trade time"), _TIME_HINT),
        Field("implied", "flag", N_("An implied order was involved"), applies=_is_strategy),
        Field(
            "leg_prices",
            "leg_prices",
            N_("Legs' acceptable prices"),
            "SXFH12=712.3",
            option="leg_price",
            applies=_is_strategy,
        ),
        Field("increment", "price", N_("Supervisor's increment"), N_("where the rules allow")),
    ),
    finds=lambda answer: answer.standing == "undecided",
)
CROSS = Form(
    "cross",
    "cross",
    N_("Check a cross"),
    N_("Type an instrument and a quantity, then the times of the two orders."),
    crosses.CrossQuestion,
    crosses.check_cross,
    (
        _SYMBOL,
        _QUANTITY,
        Field("first_order", "time", N_("First order"), _TIME_HINT),
        Field("second_order", "time", N_("Second order"), _TIME_HINT),
        Field("price", "price", N_("Price")),
        Field("bid", "price", N_("Best bid")),
        Field("offer", "price", N_("Best offer")),
        Field("ahead", "quantity", N_("Resting at this price or better")),
        _BUNDLED,
        Field(
            "through_official",
            "answer",
            N_("Went through an official"),
            applies=lambda s: s.product.kind == "listed_option",
        ),
    ),
)
ALLOCATION = Form(
    "allocation",
    "allocate",
    N_("Allocation"),
    N_("Type an option strategy, its quantity and what each market maker asks for."),
    crosses.AllocationQuestion,
    crosses.allocate,
    (
        Field("symbol", "symbol", N_("Instrument"), "SXO 120317C700+SXO 120317P700", required=True),
        _QUANTITY,
        Field("requests", "named_quantities", N_("Market makers' requests"), "MM1=60 MM2=40", True, "request"),
        Field("residual", "quantity", N_("Residual quantity")),
    ),
)
BLOCK = Form(
    "block",
    "block",
    N_("Block trade"),
    N_("Type an instrument and a quantity. For several legs, write a strategy such as CGBH12-CGBM12."),
    blocks.BlockQuestion,
    blocks.check_block,
    (
        _SYMBOL,
        _QUANTITY,
        Field("price", "price", N_("Price"), applies=lambda subject: not _is_strategy(subject), applies_at_first=True),
        Field(
            "leg_prices",
            "leg_prices",
            N_("Legs' prices"),
            "CGBH12=133.2 CGBM12=132.1",
            option="leg_price",
            applies=_is_strategy,
        ),
        Field(
            "leg_quantities",
            "leg_quantities",
            N_("Legs' quantities"),
            N_("if not by ratio"),
            option="leg_quantity",
            applies=_is_strategy,
        ),
        Field("arranged", "time", N_("Arranged at"), _TIME_HINT),
        Field("reported", "time", N_("Reported at"), _TIME_HINT),
        Field("buyer", "text", N_("Buyer")),
        Field("buyer_clearing", "text", N_("Buyer's clearing firm")),
        Field("seller", "text", N_("Seller")),
        Field("seller_clearing", "text", N_("Seller's clearing firm")),
        _BUNDLED,
    ),
    finds=lambda answer: not answer.figures["compliant"],
)
RELATED_POSITION = Form(
    "related_position",
    "efp",
    N_("EFP, EFR and substitution"),
    N_("Type the futures contract. The checklist adapts to it and to the edition."),
    related_positions.ExchangeQuestion,
    related_positions.check_exchange,
    (
        _SYMBOL,
        Field("transaction", "choice", N_("Transaction"), required=True, choices=("efp", "efr", "substitution")),
        Field("leg", "choice", N_("Other leg"), choices=_legs),
        Field("correlation", "price", N_("Correlation"), "0.95", applies=_leg_has("min_correlation")),
        Field("series", "file", N_("Or two price series"), "date, futures, other", applies=_leg_has("min_correlation")),
        Field("basket_percent", "price", N_("Basket's share of the index (%)"), applies=_leg_has("min_basket_percent")),
        Field("sulphur", "price", N_("Sulphur (%)"), applies=_leg_has("sulphur_percent")),
        Field("gravity", "price", N_("API gravity"), applies=_leg_has("api_gravity")),
        Field("quantity", "quantity", N_("Quantity")),
        Field("price", "price", N_("Futures price")),
        Field("market_price", "price", N_("Market price")),
        Field("leg_value", "price", N_("Value of the other leg")),
        Field("accounts", "choice", N_("Accounts"), choices=related_positions.ACCOUNTS),
        Field("futures_buyer", "choice", N_("The futures buyer"), choices=("sells_other_leg", "buys_other_leg")),
        Field("arranged", "time", N_("Arranged at"), _TIME_HINT),
        Field("reported", "time", N_("Reported at"), _TIME_HINT),
        Field("answers", "answers", N_("The official's answers"), "fair_price=yes", option="answer"),
    ),
)
_BY_RATES = _final_by("mean_rate", "compounded_rate")
FINAL = Form(
    "final_settlement",
    "final",
    N_("Final settlement"),
    N_("Type a contract. The form then asks for what its rule needs."),
    final.FinalQuestion,
    final.answer_final,
    (
        Field("symbol", "symbol", N_("Contract"), "BAXH12", required=True),
        Field("rates", "file", N_("File of rates"), N_("Valet download, or dates and rates"), applies=_BY_RATES),
        Field("start", "date", N_("First day"), N_("as the rule says"), option="from", applies=_BY_RATES),
        Field("end", "date", N_("Last day, included"), N_("as the rule says"), option="to", applies=_BY_RATES),
        Field(
            "quotes",
            "prices",
            N_("Bid quotes"),
            "1.270 1.280 1.281",
            option="quote",
            applies=_final_by("rate_quotes", "emissions"),
        ),
        Field("spot", "file", N_("File of spot trades"), "date, price, quantity", applies=_final_by("emissions")),
        Field("level", "price", N_("Index or underlying level"), applies=_final_by("level", "intrinsic", "emissions")),
        Field("set_price", "price", N_("Price set by an official"), N_("needs criteria")),
    ),
)
CALENDAR = Form(
    "calendar",
    "calendar",
    N_("Terms and dates"),
    N_("Type a contract to see its terms and its last trading day."),
    contracts.CalendarQuestion,
    contracts.answer_calendar,
    (
        Field("symbol", "symbol", N_("Contract"), "BAXH12", required=True),
        Field(
            "notice",
            "date",
            N_("Notice-of-shipment date"),
            "2012-03-19",
            applies=lambda s: s.product.expiry and s.product.expiry.counted_from == "shipment_notice",
        ),
        Field(
            "daily_expiry",
            "date",
            N_("Daily expiry"),
            "2012-03-19",
            applies=lambda s: s.product.expiry and s.product.expiry.daily_expiries,
        ),
        Field(
            "physical",
            "flag",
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
    (Field("days", "quantity", N_("Days ahead"), str(contracts.ExpiriesQuestion.days)),),
)
POSITIONS = Form(
    "positions",
    "positions",
    N_("Positions"),
    N_("Choose a file with the columns account, symbol, long and short."),
    positions.PositionsQuestion,
    positions.check_positions,
    (
        Field("positions", "file", N_("File of positions"), "account, symbol, long, short", required=True),
        Field("open_interest", "named_quantities", N_("Average open interest"), "WCH=60000"),
        Field("set_limits", "named_quantities", N_("Limits that the Bourse set"), "MCX=10000", option="limit"),
    ),
)

FORMS = {
    form.kind: form
    for form in (NO_CANCEL, CROSS, ALLOCATION, BLOCK, RELATED_POSITION, FINAL, CALENDAR, EXPIRIES, POSITIONS)
}
