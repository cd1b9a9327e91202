"""Holds the sentences in which a product's rules are read and edited."""

from dataclasses import dataclass
from decimal import Decimal
from string import Formatter

from mxconsole.language import N_, _, ngettext
from mxconsole.rulebook.origins import Topic

SUM_OF_LEGS = "sum_of_legs"


@dataclass(frozen=True)
class Clause:
    """Holds one sentence of a rule. Each placeholder is the rulebook key of a figure, which is shown with its unit.

    A clause with no placeholder says that `key` has `value`. In one with placeholders, `key` names the table that goes
    when the clause is removed.
    """

    template: str
    key: str = ""
    value: object = True
    # A required clause cannot be removed, but another of its group can replace it.
    is_required: bool = False
    # At most one clause of a group is stated.
    group: str = ""
    # The clause means something only while this other key has a value.
    needs: str = ""

    @property
    def figures(self) -> list[str]:
        return [name for _words, name, _format, _conversion in Formatter().parse(self.template) if name]

    @property
    def keys(self) -> list[str]:
        return self.figures or [self.key]


_SOME_MONTHS = (
    Clause(N_("Only for the nearest {first_months}."), group="months"),
    Clause(N_("Only for the nearest {first_quarterlies}."), group="months"),
    Clause(N_("Only for the serial months."), "serials", group="months"),
    Clause(N_("Also for the serial months."), "serials", needs="first_quarterlies"),
)

TERMS = (
    Clause(N_("The product is named {name}."), is_required=True),
    Clause(N_("One point of its price is worth {multiplier} a contract.")),
    Clause(N_("It is an option on {underlying}.")),
)
BY_TOPIC = {
    Topic.CLOSE: (
        Clause(N_("It settles at {close}.")),
        Clause(N_("On an early close, it settles at {early_close}.")),
    ),
    Topic.TICK: (
        Clause(N_("The tick is {tick}."), is_required=True),
        Clause(N_("For the nearest {near_tick.months}, it is {near_tick.tick}."), "near_tick"),
        Clause(N_("For strategies, it is {spread_tick}.")),
    ),
    Topic.SESSIONS: (
        Clause(N_("Its hours are {sessions}.")),
        Clause(N_("On an early close, they are {early_close_sessions}.")),
    ),
    Topic.INCREMENTS: (
        Clause(N_("A regular strategy takes the sum of its legs."), "regular_strategy", SUM_OF_LEGS, group="regular"),
        Clause(N_("A regular strategy takes {regular_strategy}."), group="regular"),
        Clause(N_("An implied strategy takes the sum of its legs."), "implied_strategy", SUM_OF_LEGS, group="implied"),
        Clause(N_("An implied strategy takes {implied_strategy}."), group="implied"),
        Clause(N_("The early session may trade within {early_band} of the previous settlement.")),
    ),
    Topic.CROSS: (),
    Topic.BLOCK_MINIMUM: (
        Clause(N_("A block is at least {block_minimum}.")),
        Clause(
            N_("Overnight, until {extended_block.until}, it is at least {extended_block.minimum}."), "extended_block"
        ),
    ),
    Topic.POSITIONS: (
        Clause(N_("The limit is {positions.limit}, net.")),
        Clause(N_("For a hedger, the limit is {positions.hedger_limit}.")),
        Clause(N_("The limit is at least {positions.open_interest_percent}% of the average open interest.")),
        Clause(
            N_("That share is only for hedgers."),
            "positions.open_interest_for_hedgers_only",
            needs="positions.open_interest_percent",
        ),
        Clause(N_("A position above {positions.reporting_level} is reported.")),
    ),
    Topic.CASCADE: (
        Clause(N_("Prices are rounded {rounding}."), is_required=True),
        Clause(N_("The model takes each volatility from the smile."), "smile", needs="underlying"),
        Clause(N_("Prices from the model are raised to a straddle's bid."), "straddle_floor", needs="underlying"),
        Clause(N_("No option settles below its intrinsic value."), "intrinsic_floor", needs="underlying"),
        Clause(N_("No option settles below {least_ticks}."), needs="underlying"),
    ),
}
# Each of these topics also has a list of rows, of which the first that fits applies.
BY_ROW = {
    Topic.INCREMENTS: (
        Clause(N_("The increment is {amount}."), is_required=True, group="figure"),
        Clause(N_("The increment is {percent}% of the price."), is_required=True, group="figure"),
        Clause(N_("Only for a price up to {up_to}.")),
        Clause(N_("Only for a price below {below}.")),
        *_SOME_MONTHS,
    ),
    Topic.CROSS: (
        Clause(N_("Wait {seconds}."), is_required=True, group="figure"),
        Clause(N_("Go through a market official."), "seconds", None, is_required=True, group="figure"),
        Clause(N_("The delay runs from a request for quote."), "after_request_for_quote", needs="seconds"),
        Clause(N_("The price must be strictly between the bid and the offer."), "strictly_inside"),
        Clause(N_("Only for outrights."), "strategy", False, group="strategy"),
        Clause(N_("Only for strategies."), "strategy", True, group="strategy"),
        Clause(N_("Only for at least {min_quantity}.")),
        Clause(N_("Only with a residual of at least {min_residual}.")),
        *_SOME_MONTHS,
    ),
}

_LEAST_VOLUME = Clause(N_("The volume must be at least {min_volume}."))
_AVERAGING = (
    _LEAST_VOLUME,
    Clause(N_("The nearest months need, in turn, volumes of {min_volume_by_month}.")),
    Clause(N_("It takes at least {min_trades}.")),
    Clause(N_("Booked orders at least {top_up.min_age_seconds} old may make up the volume."), "top_up"),
    Clause(N_("Those orders must be within {top_up.within} of the average."), needs="top_up"),
    Clause(N_("Those orders must be at prices that traded."), "top_up.traded_prices_only", needs="top_up"),
)
_HELD_TO_THE_BOOK = (
    Clause(N_("A higher bid or a lower offer replaces that price."), "then", {}),
    Clause(N_("The order must be for at least {then.min_size}, and {then.min_age_seconds} old."), needs="then"),
    Clause(N_("Orders at a price or better add up to that size."), "then.combine_sizes", needs="then.min_size"),
)


def _step(template: str, *optional: Clause) -> tuple[Clause, ...]:
    return Clause(template, is_required=True), *optional, *_HELD_TO_THE_BOOK


BY_STEP = {
    "average": _step(N_("Take the weighted average of the trades in the {minutes} before the close."), *_AVERAGING),
    "pooled_average": _step(
        N_("Take the weighted average of the month's trades and spreads in the {minutes} before the close."),
        Clause(N_("A spread has a weight of {spread_weight}.")),
        Clause(N_("A butterfly has a weight of {butterfly_weight}.")),
        *_AVERAGING,
    ),
    "last_trade": _step(
        N_("Take the price of the last trade."),
        Clause(N_("It must be no more than {minutes} old.")),
        _LEAST_VOLUME,
        Clause(N_("Skip this step if the month traded in the {unless_traded_in_minutes} before the close.")),
    ),
    "previous_settlement": _step(N_("Carry over the previous settlement.")),
    "roll": _step(
        N_("Take the price implied by the spread with the front month, in the {minutes} before the close."),
        Clause(N_("If it did not trade then, look back {fallback_minutes}.")),
    ),
    "calendar_spread": _step(
        N_("Take the price implied by a strategy with settled months, in the {minutes} before the close."),
        _LEAST_VOLUME,
    ),
    "nearest_quote": _step(N_("Take the bid or the offer, whichever is nearer the previous settlement.")),
    "midpoint": _step(
        N_("Take the midpoint of the bid and the offer."),
        Clause(N_("Each must be for at least {among.min_size}, and {among.min_age_seconds} old."), "among"),
        Clause(N_("Orders at a price or better add up to that size."), "among.combine_sizes", needs="among.min_size"),
    ),
    "change": _step(N_("Take the previous settlement plus the net change of {of}.")),
    "theoretical": _step(N_("Take the price that Black's model gives.")),
}

MONTHS_OF_A_PASS = {
    "front": N_("For the front month"),
    "others": N_("For the other months"),
    "unsettled": N_("For each contract that has no price yet"),
    "anchor": N_("For the anchor: the first quarterly month, from the front month on, that gets a price"),
    "quarterlies_before_anchor": N_("For the quarterly months before the anchor"),
    "serials_before_front": N_("For the serial months before the front month"),
    "rest": N_("For the remaining months"),
}
# The first option of each is the rulebook's default.
OPTIONS = {
    "of": {
        "front": N_("the front month"),
        "neighbour": N_("the next month toward the front"),
        "previous": N_("the preceding month"),
        "anchor": N_("the anchor month"),
    },
    "rounding": {"nearest": N_("to the nearest tick"), "down": N_("down to a tick"), "up": N_("up to a tick")},
}
_IN_CONTRACTS = (
    "min_volume",
    "min_size",
    "min_quantity",
    "min_residual",
    "block_minimum",
    "minimum",
    "limit",
    "hedger_limit",
    "reporting_level",
)


def with_unit(key: str, value: object) -> str:
    """Return the template that gives a figure its unit, in the plural that its value needs."""
    count = int(value) if isinstance(value, int | Decimal) and value == int(value) else 2
    name = key.rpartition(".")[2]
    if name.endswith("minutes"):
        return ngettext("{figure} minute", "{figure} minutes", count)
    if name.endswith("seconds"):
        return ngettext("{figure} second", "{figure} seconds", count)
    if name in _IN_CONTRACTS:
        return ngettext("{figure} contract", "{figure} contracts", count)
    if name == "min_trades":
        return ngettext("{figure} trade", "{figure} trades", count)
    if name in ("months", "first_months"):
        return ngettext("{figure} month", "{figure} months", count)
    if name == "first_quarterlies":
        return ngettext("{figure} quarterly month", "{figure} quarterly months", count)
    if name == "least_ticks":
        return ngettext("{figure} tick", "{figure} ticks", count)
    return "{figure}"


def words_and_figures(clause: Clause) -> list[tuple[str, str]]:
    """Split the translated sentence into runs of words, each with the key of the figure that follows it, if any."""
    return [(words, name or "") for words, name, _format, _conversion in Formatter().parse(_(clause.template))]
