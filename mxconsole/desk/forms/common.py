"""Fields that several forms share."""

from mxconsole.desk.forms.fields import Field, Subject
from mxconsole.language import N_

TIME_HINT = "10:15:00.250"
SYMBOL = Field("symbol", "symbol", N_("Instrument"), "CGBH12", required=True)
QUANTITY = Field("quantity", "quantity", N_("Quantity"), required=True)
INCREMENT = Field("increment", "price", N_("Supervisor's increment"), N_("where the rules allow"))
BUNDLED = Field("bundled", "flag", N_("Orders were bundled"))


def is_strategy(subject: Subject) -> bool:
    return subject.instrument.is_strategy


LEG_PRICES = Field(
    "leg_prices", "leg_prices", N_("Legs' acceptable prices"), "SXFH12=712.3", option="leg_price", applies=is_strategy
)
