"""Defines the forms for trades that are arranged away from the book."""

from collections.abc import Callable

from mxconsole.desk.forms.common import BUNDLED, LEG_PRICES_HINT, MARKET_PRICE, QUANTITY, SYMBOL, TIME_HINT, is_strategy
from mxconsole.desk.forms.fields import Field, FieldKind, Subject
from mxconsole.desk.forms.questions import Form
from mxconsole.language import N_
from mxconsole.procedures.forms import blocks, related_positions, tape_trade


def _leg_has(figure: str) -> Callable[[Subject], object]:
    return lambda subject: getattr(
        subject.rules.edition.related_positions.legs.get(subject.texts.get("leg", "")), figure, None
    )


def _legs(subject: Subject) -> list[str]:
    return list(
        related_positions.allowed_legs(subject.rules, subject.product, subject.texts.get("transaction") or "efp")
    )


BLOCK = Form(
    "block",
    "block",
    N_("Block trade"),
    N_("Type an instrument and a quantity. For several legs, write a strategy such as {future}-{next_future}."),
    blocks.BlockQuestion,
    blocks.check_block,
    (
        SYMBOL,
        QUANTITY,
        Field("price", FieldKind.PRICE, N_("Price")),
        MARKET_PRICE,
        Field(
            "leg_prices",
            FieldKind.LEG_PRICES,
            N_("Legs' prices"),
            LEG_PRICES_HINT,
            option="leg_price",
            applies=is_strategy,
        ),
        Field(
            "leg_quantities",
            FieldKind.LEG_QUANTITIES,
            N_("Legs' quantities"),
            N_("if not by ratio"),
            option="leg_quantity",
            applies=is_strategy,
        ),
        Field("arranged", FieldKind.TIME, N_("Arranged at"), TIME_HINT),
        Field("reported", FieldKind.TIME, N_("Reported at"), TIME_HINT),
        Field("buyer", FieldKind.TEXT, N_("Buyer")),
        Field("buyer_clearing", FieldKind.TEXT, N_("Buyer's clearing firm")),
        Field("seller", FieldKind.TEXT, N_("Seller")),
        Field("seller_clearing", FieldKind.TEXT, N_("Seller's clearing firm")),
        BUNDLED,
    ),
    finds=lambda answer: not answer.figures["compliant"],
    moment=("arranged", "reported"),
)
RELATED_POSITION = Form(
    "related_position",
    "efp",
    N_("EFP, EFR and substitution"),
    N_("Type the futures contract. The checklist adapts to it and to the edition."),
    related_positions.ExchangeQuestion,
    related_positions.check_exchange,
    (
        SYMBOL,
        Field(
            "transaction", FieldKind.CHOICE, N_("Transaction"), required=True, choices=("efp", "efr", "substitution")
        ),
        Field("leg", FieldKind.CHOICE, N_("Other leg"), choices=_legs),
        Field("correlation", FieldKind.PRICE, N_("Correlation"), "0.95", applies=_leg_has("min_correlation")),
        Field(
            "series",
            FieldKind.FILE,
            N_("Or two price series"),
            "date, futures, other",
            applies=_leg_has("min_correlation"),
        ),
        Field(
            "basket_percent",
            FieldKind.PRICE,
            N_("Basket's share of the index (%)"),
            applies=_leg_has("min_basket_percent"),
        ),
        Field("sulphur", FieldKind.PRICE, N_("Sulphur (%)"), applies=_leg_has("sulphur_percent")),
        Field("gravity", FieldKind.PRICE, N_("API gravity"), applies=_leg_has("api_gravity")),
        Field("quantity", FieldKind.QUANTITY, N_("Quantity")),
        Field("price", FieldKind.PRICE, N_("Futures price")),
        MARKET_PRICE,
        Field("leg_value", FieldKind.PRICE, N_("Value of the other leg")),
        Field("accounts", FieldKind.CHOICE, N_("Accounts"), choices=related_positions.ACCOUNTS),
        Field(
            "futures_buyer", FieldKind.CHOICE, N_("The futures buyer"), choices=("sells_other_leg", "buys_other_leg")
        ),
        Field("arranged", FieldKind.TIME, N_("Arranged at"), TIME_HINT),
        Field("reported", FieldKind.TIME, N_("Reported at"), TIME_HINT),
        Field("answers", FieldKind.ANSWERS, N_("The official's answers"), "fair_price=yes", option="answer"),
    ),
    moment=("arranged", "reported"),
)


# Only the audit asks this form, so it has no fields and no command.
TAPE_TRADE = Form("trade", "", N_("Trade"), "", tape_trade.TradeQuestion, tape_trade.check_trade, ())
