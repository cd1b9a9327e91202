"""Defines the fields that several forms share."""

from mxconsole.desk.forms.fields import Field, FieldKind, Subject
from mxconsole.language import N_

TIME_HINT = "10:15:00.250"
DATE_HINT = N_("YYYY-MM-DD")
# The names in braces are those of `examples_on`.
LEG_PRICES_HINT = N_("{future}=price {next_future}=price")
SYMBOL = Field("symbol", FieldKind.SYMBOL, N_("Instrument"), "{future}", required=True)
QUANTITY = Field("quantity", FieldKind.QUANTITY, N_("Quantity"), required=True)
INCREMENT = Field("increment", FieldKind.PRICE, N_("Supervisor's increment"), N_("where the rules allow"))
MARKET_PRICE = Field("market_price", FieldKind.PRICE, N_("Market price"))
BUNDLED = Field("bundled", FieldKind.FLAG, N_("Orders were bundled"))


def is_strategy(subject: Subject) -> bool:
    return subject.instrument.is_strategy


LEG_PRICES = Field(
    "leg_prices",
    FieldKind.LEG_PRICES,
    N_("Legs' acceptable prices"),
    LEG_PRICES_HINT,
    option="leg_price",
    applies=is_strategy,
)
