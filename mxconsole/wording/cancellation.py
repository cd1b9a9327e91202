"""Holds the sentences of the no-cancel range and of cancellation cases."""

from mxconsole.language import N_

NOTES = {
    "increment_fixed": N_("The increment for {symbol} is {increment}."),
    "increment_tier": N_("At a price of {price}, the increment for {symbol} is {increment}."),
    "increment_percent": N_("The increment for {symbol} is {percent}% of {price}: {increment}."),
    "increment_strategy": N_("The increment for a strategy ({kind:word}) is {increment}."),
    "increment_sum": N_("The sum of the legs' increments, each times its ratio, is {increment}."),
    "increment_largest_leg": N_("The largest leg's increment is {increment}."),
    "increment_entered": N_("The edition gives no figure; the supervisor entered {increment}."),
    "increment_narrowed": N_("The supervisor narrowed the increment to {increment}."),
    "no_increment": N_("The {edition} edition gives no increment for {symbol}. The supervisor may enter one."),
    "no_strategy_row": N_("The edition gives no figure for this strategy ({kind:word}). The supervisor may enter one."),
    "leg_price_needed": N_("The increment of {symbol} depends on its own acceptable price: enter it."),
    "class_assumed": N_("{root} is taken as: {product:word}."),
    "early_session": N_("The underlying does not open until {opens}: there is no range and no adjustment."),
    "floor_at_zero": N_("An option's lower limit is never below zero."),
    "range": N_("{price} plus and minus {increment}: from {low} to {high}."),
    "trade_inside": N_("The trade at {price} is inside the range."),
    "trade_outside": N_("The trade at {price} is outside the range, by {distance}."),
    "no_tick_inside": N_("No tick lies inside the range, so a market official must fix the adjusted price."),
    "adjusted_price": N_("Unless all parties agree to cancel, the trade is adjusted to {price}."),
    "no_adjustment": N_(
        "The {edition} edition adjusts no trade: it is cancelled if all parties agree, and otherwise stands."
    ),
    "verdict_early_session": N_("No range: the trade stands unless both parties agree to cancel"),
    "verdict_no_range": N_("No range: a figure is missing"),
    "verdict_range": N_("No-cancel range: {low} to {high}"),
    "verdict_inside": N_("Inside the range, {low} to {high}"),
    "verdict_outside": N_("Outside the range, {low} to {high}"),
    "verdict_adjust": N_("Outside the range: adjust to {price}"),
    # Evidence and scan
    "market_before": N_("Best bid {bid}, best offer {offer}."),
    "suggested_price": N_("Suggested acceptable market price: {price} ({basis:word})."),
    "far_from_evidence": N_("The acceptable price, {price}, is far from the one that the tape suggests, {suggested}."),
    "no_evidence": N_("The tape says nothing of the market before this trade."),
    "no_price_to_suggest": N_("None of this gives a market price."),
    "suggested_old_price": N_("Suggested acceptable market price: {price} ({basis:word}). It rests on an old trade."),
    "old_trade": N_("Last trade, more than {minutes} min old: {quantity} at {price}, at {time:time}."),
    "trade_set_aside": N_("The trade at {price}, at {time:time}, was far from the market, so it does not count."),
    "trade_dealt_with": N_("The trade at {price}, at {time:time}, was cancelled or adjusted, so it does not count."),
    "trade_in_halt": N_("The trade at {price}, at {time:time}, was printed in a halt, so it does not count."),
    "market_midpoint": N_("Best bid {bid}, best offer {offer}, midpoint {price}."),
    "wide_market": N_("Best bid {bid}, best offer {offer}. Only a market within the increment gives its midpoint."),
    "book_crossed": N_(
        "The book is crossed, with a bid of {bid} and an offer of {offer}, so it gives no market price."
    ),
    "book_in_halt": N_("Trading was halted, so the book gives no market price."),
    "change_since_trade": N_("That trade, {price}, plus the change of {other} since, {change:signed}, gives {result}."),
    "leg_market": N_("Leg {symbol}: {price} ({basis:word})."),
    "leg_without_market": N_("Leg {symbol} has no market price."),
    "legs_give": N_("The legs give {price}."),
    "scan_in_halt": N_("Printed inside the halt that began at {start:time}."),
    "scan_far_from_previous": N_("Far from the previous settlement, {previous}, with no market before it."),
    "scan_outside": N_("Outside the range of {low} to {high}, around a market of {market}."),
    "scan_outside_without_book": N_(
        "Outside {low} to {high}, around a market of {market}, from trades alone. The book is in doubt."
    ),
    "scan_early": N_(
        "Far from a market of {market}. The early session has no range, and no band is loaded; by day the range "
        "would be {low} to {high}."
    ),
    "scan_limit": N_("Beyond the price limit of {low} to {high}."),
    "scan_burst": N_("{count} trades in a burst against {party}."),
    # Outcome
    "vice_president": N_("A vice-president may validate, alter or cancel any trade: enter the ruling."),
    "harms_market": N_("The supervisor cancels a trade that harms the market."),
    "request_refused": N_("The trade stands: {ground:word}."),
    "system_failure_cancels": N_("A trade released by a system failure is cancelled."),
    "system_failure_may_cancel": N_("A trade released by a system failure may be cancelled: enter the ruling."),
    "burst_product": N_("The burst rule must cover this product."),
    "burst_shape": N_("There must be {count} or more trades against one market maker within {seconds} s."),
    "burst_reported": N_("The burst must be reported within {seconds} s."),
    "burst_makers": N_("Market makers must be on the other side of every trade."),
    "request_late_stands": N_(
        "The request came {lag:duration} after the trade, more than {minutes} min: the trade stands."
    ),
    "request_late": N_("The request came {lag:duration} after the trade, more than {minutes} min."),
    "decision_overdue": N_("No decision was made by {deadline:time}: the trade stands."),
    "standard_form": N_("The request must come on the standard form."),
    "market_price_needed": N_("An acceptable market price for {symbol} is needed."),
    "increment_needed": N_("An increment for {symbol} is needed."),
    "inside_stands": N_("A trade inside the range stands."),
    "warning_due": N_("A warning goes to the market. Objections are due {minutes} min later."),
    "parties_agree": N_("Both parties agree to cancel."),
    "party_refuses": N_("A party refuses to cancel."),
    "agreement_lapsed": N_("The parties had not agreed by {deadline:time}."),
    "agreement_late": N_(
        "They agreed {lag:duration} after the trade, more than {minutes} min, but before the decision."
    ),
    "party_silent": N_(
        "A party has been silent past {deadline:time}, and is taken to refuse unless it agrees before the decision."
    ),
    "range_not_needed": N_("The outcome is the same inside and outside the no-cancel range."),
    "consent_needed": N_("Waiting for the parties' answers."),
    "same_session": N_("Inside the range, a trade can be cancelled only within its own trading session."),
    "session_over": N_("Its session ended at {end:time}, so consent can no longer cancel a trade inside the range."),
    "stop_cancelled": N_("A stop trade that the cancelled trade triggered is cancelled with it."),
    "stop_follows": N_("A stop trade in another instrument stands, unless the trade that triggered it is cancelled."),
    "agreed_by": N_("Their agreement counts only if they gave it by {deadline:time}. If not, record a refusal."),
    "stops_reinstated": N_("The Bourse reinstates any stop order that the trade triggered."),
    "orders_reentered": N_("Owners re-enter their stop orders and cancelled resting orders, and lose time priority."),
    "implied_legs": N_(
        "An implied order was involved: the party in error takes the resulting positions in the linked contracts."
    ),
    "no_adjusted_price": N_("A trade has no price to be adjusted to: enter its market price, or rule on it singly."),
    "day_not_open": N_("Open the case's trading day to see the market before this trade."),
    "ruled": N_("An official ruled otherwise: {outcome:word}."),
    "decision_final": N_("The decision is final. The parties may not undo the trade by a position transfer."),
}
