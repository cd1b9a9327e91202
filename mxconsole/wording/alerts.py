"""Sentences of the alerts. They say what happened, and never why."""

from mxconsole.language import N_

NOTES = {
    "took_initiative": N_(
        "As {side:word}, it took the initiative in {volume} of the {total} {symbol} that the price used ({percent}%)."
    ),
    "unusual_volume": N_("That is {factor} times a large trade of this day, which is {usual}."),
    "through_prices": N_("It traded through {count} prices, from {low} to {high}."),
    "how_late": N_("Its trades came {seconds} s before the close, on average."),
    "came_back": N_("Within {minutes} min of the close, the price came back from {furthest} to {price}."),
    "initiative_known_by": N_("Who took the initiative is known from {methods:words}."),
    "order_set_price": N_("Its order {order}, for {quantity} at {price}, stood at the price and set it."),
    "came_before": N_("The order came {seconds} s before the close."),
    "went_after": N_("It was withdrawn {seconds} s after the close."),
    "order_size": N_("Its size was {size}, where the others' orders of this day average {usual}."),
    "on_both_sides": N_(
        "It was on both sides of {volume} of the {total} contracts that the price used (trades: {count})."
    ),
    "declared_cross": N_("This was a declared cross that kept its delay, but within the closing range."),
    "undeclared_cross": N_("The day's files show no declared cross that kept its delay."),
    "spoof_episodes": N_(
        "{count} times, it had large orders on one side while it was filled on the other, for {filled} in all."
    ),
    "spoof_lifetime": N_("All {count} of those orders were withdrawn within {seconds} s."),
    "has_influence": N_("Without it, the price would be {without} and not {price}."),
    "influence_worth": N_("That is worth {worth:money} {currency} for one contract."),
    "no_influence": N_("Without it, the price would be the same."),
    "no_price_without": N_("Without it, no step gives a price."),
    "on_earlier_days": N_("The record has the same participant, contract and direction on: {days}."),
    "position_worth": N_("Its net position is {net}, for which the move is worth {worth:money}."),
    "needs_parties": N_("{kind:label}: not run, since the trades name no buyer or seller."),
    "needs_log": N_("{kind:label}: not run, since there is no log of the orders and their withdrawals."),
    "needs_owners": N_("{kind:label}: not run, since the orders name no participant."),
    "needs_initiative": N_("{kind:label}: not run, since there is neither an aggressor column nor an order log."),
    "needs_log_after_close": N_("{kind:label}: not run, since the order log ends before the close."),
}
