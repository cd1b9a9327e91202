"""Lists the fields that each kind of file has."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        return self.required + self.optional


_OF_A_SYMBOL = ("month", "year", "strike", "right")
_OF_A_TIME_OR_SYMBOL = ("zone", *_OF_A_SYMBOL)
_ON_ANY_TAPE = ("action", *_OF_A_TIME_OR_SYMBOL)
TRADES = Layout(
    "trades",
    ("time", "symbol", "price", "quantity"),
    (
        *("date", "trade_id", "type", "buyer", "seller", "buy_order", "sell_order", "aggressor"),
        *("buy_account", "sell_account", *_ON_ANY_TAPE),
    ),
)
ORDERS = Layout(
    "orders",
    ("time", "order_id", "symbol", "side", "price", "quantity"),
    ("date", "type", "participant", *_ON_ANY_TAPE),
)
QUOTES = Layout("quotes", ("symbol", "bid", "ask"), ("time", "date", "bid_size", "ask_size", *_OF_A_TIME_OR_SYMBOL))
CONTRACTS = Layout(
    "contracts",
    ("symbol",),
    (
        *("previous_settlement", "open_interest", "tick", "underlying", "expiry", "volatility", "volatility_basis"),
        *("date", "settlement_price", "implied_volatility", *_OF_A_SYMBOL),
    ),
)
CROSSES = Layout(
    "crosses",
    ("symbol", "quantity", "first_order", "second_order"),
    ("date", "cross_id", "price", "participant", "bundled", *_OF_A_SYMBOL),
)
RATES = Layout("rates", ("date", "rate"))
SPOT = Layout("spot", ("date", "price", "quantity"))
SERIES = Layout("series", ("date", "futures", "other"))
POSITIONS = Layout("positions", ("account", "symbol", "long", "short"), ("hedger", "exemption", "date", "participant"))
PRICES = Layout("prices", ("symbol", "price"), ("date",))
REFERENCE = Layout("reference", ("symbol", "price"), ("date",))
FIRMS = Layout("firms", ("participant",), ("name", "telephone", "email", "language"))
LAYOUTS = {
    layout.name: layout
    for layout in (
        *(TRADES, ORDERS, QUOTES, CONTRACTS, CROSSES),
        *(RATES, SPOT, SERIES, POSITIONS, PRICES, REFERENCE, FIRMS),
    )
}
