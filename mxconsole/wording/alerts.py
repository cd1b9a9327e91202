"""Holds the sentences of the alerts. They say what happened, and never why."""

from mxconsole.language import N_, Plural

NOTES: dict[str, str | Plural] = {
    "took_initiative": N_(
        "As {side:word}, the participant took the initiative in {volume} of the {total} {symbol} that the price used "
        "({percent}%)."
    ),
    "unusual_volume": N_("That volume is {factor} times the size of a large trade of this day, which is {usual}."),
    "through_prices": Plural(
        "It traded at {count} price, from {low} to {high}.", "It traded through {count} prices, from {low} to {high}."
    ),
    "how_late": N_("Its trades came {seconds} s before the close, on average."),
    "came_back": N_("Within {minutes} min of the close, the price came back from {furthest} to {price}."),
    "initiative_known_by": N_("Who took the initiative is known from {methods:words}."),
    "order_set_price": N_("The participant's order {order}, for {quantity} at {price}, set the price."),
    "came_before": N_("The order came {seconds} s before the close."),
    "went_after": N_("It was withdrawn {seconds} s after the close."),
    "order_size": N_("The order size was {size}, while other participants' orders average {usual} on this day."),
    "on_both_sides": Plural(
        "In {count} trade, the participant was on both sides of {volume} of the {total} contracts that the price used.",
        "In {count} trades, the participant was on both sides of {volume} of the {total} contracts that the price "
        "used.",
    ),
    "declared_cross": N_("This was a declared cross that kept its delay, but within the closing range."),
    "undeclared_cross": N_("The day's files show no declared cross that kept its delay."),
    "spoof_episodes": Plural(
        "Once, the participant had large orders on one side while it was filled on the other, for {filled} in all.",
        "{count} times, the participant had large orders on one side while it was filled on the other, for {filled} "
        "in all.",
    ),
    "spoof_lifetime": Plural(
        "That order was withdrawn within {seconds} s.", "All {count} of those orders were withdrawn within {seconds} s."
    ),
    "has_influence": N_("Without this participant, the price would be {without} and not {price}."),
    "influence_worth": N_("That is worth {worth:money} {currency} for one contract."),
    "no_influence": N_("Without this participant, the price would be the same."),
    "no_price_without": N_("Without this participant, no step gives a price."),
    "on_earlier_days": N_("The record has the same participant, contract and direction on: {days}."),
    "position_worth": N_("Its net position is {net}, for which the move is worth {worth:money}."),
    "needs_parties": N_("{kind:label}: not run, since the trades name no buyer or seller."),
    "needs_log": N_("{kind:label}: not run, since there is no log of the orders and their withdrawals."),
    "needs_owners": N_("{kind:label}: not run, since the orders name no participant."),
    "needs_initiative": N_("{kind:label}: not run, since there is neither an aggressor column nor an order log."),
    "needs_log_after_close": N_("{kind:label}: not run, since the order log ends before the close."),
}
