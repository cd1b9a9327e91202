"""Defines the forms that are answered during a call. It imports no other procedure, so their commands start quickly."""

from mxconsole.desk.forms.common import (
    BUNDLED,
    INCREMENT,
    LEG_PRICES,
    MARKET_PRICE,
    QUANTITY,
    SYMBOL,
    TIME_HINT,
    is_strategy,
)
from mxconsole.desk.forms.fields import Field, FieldKind
from mxconsole.desk.forms.questions import Form
from mxconsole.language import N_
from mxconsole.procedures.cancellation import no_cancel
from mxconsole.procedures.forms import crosses

NO_CANCEL = Form(
    "no_cancel",
    "no-cancel",
    N_("No-cancel range"),
    N_("Type an instrument and its acceptable market price."),
    no_cancel.RangeQuestion,
    no_cancel.answer_range,
    (
        SYMBOL,
        Field("market_price", FieldKind.PRICE, N_("Acceptable market price"), required=True),
        Field("trade_price", FieldKind.PRICE, N_("Trade price")),
        Field("trade_time", FieldKind.TIME, N_("Trade time"), TIME_HINT),
        Field("implied", FieldKind.FLAG, N_("An implied order was involved"), applies=is_strategy),
        LEG_PRICES,
        INCREMENT,
    ),
    finds=lambda answer: answer.figures["low"] is None,
    moment=("trade_time",),
)
CROSS = Form(
    "cross",
    "cross",
    N_("Check a cross"),
    N_("Type an instrument and a quantity, then the times of the two orders."),
    crosses.CrossQuestion,
    crosses.check_cross,
    (
        SYMBOL,
        QUANTITY,
        Field("first_order", FieldKind.TIME, N_("First order"), TIME_HINT),
        Field("second_order", FieldKind.TIME, N_("Second order"), TIME_HINT),
        Field("price", FieldKind.PRICE, N_("Price")),
        Field("bid", FieldKind.PRICE, N_("Best bid")),
        Field("offer", FieldKind.PRICE, N_("Best offer")),
        MARKET_PRICE,
        Field("ahead", FieldKind.QUANTITY, N_("Resting at this price or better")),
        BUNDLED,
        Field(
            "through_official",
            FieldKind.ANSWER,
            N_("Went through an official"),
            applies=lambda s: s.product.kind == "listed_option",
        ),
        Field("participant", FieldKind.TEXT, N_("Participant")),
    ),
    moment=("second_order", "first_order"),
)
ALLOCATION = Form(
    "allocation",
    "allocate",
    N_("Allocation"),
    N_("Type an option strategy, its quantity and what each market maker asks for."),
    crosses.AllocationQuestion,
    crosses.allocate,
    (
        Field("symbol", FieldKind.SYMBOL, N_("Instrument"), N_("option series, joined by + or -"), required=True),
        QUANTITY,
        Field("requests", FieldKind.NAMED_QUANTITIES, N_("Market makers' requests"), "MM1=60 MM2=40", True, "request"),
        Field("residual", FieldKind.QUANTITY, N_("Residual quantity")),
    ),
)
