"""Holds the sentences of the daily settlement."""

from mxconsole.language import N_, Plural

NOTES: dict[str, str | Plural] = {
    "front_named": N_("An official named {front} as the front month."),
    "front_earliest": N_("The front month is {front}, the first to expire of those that still trade."),
    "front_by_interest": N_("The front month is {front}, with the largest open interest ({interest})."),
    "front_without_interest": N_("No open interest is given, so the earliest month, {front}, is the front month."),
    "events_disregarded": N_("Disregarded by an official: {ids}."),
    "trades_cancelled": N_("Cancelled in a case, and left out: {ids:some}."),
    "trades_adjusted": N_("Adjusted in a case, and counted at the new price: {ids:some}."),
    "no_front": N_("No month can be the front month."),
    "no_trades": N_("No trade in the last {minutes} min."),
    "no_pooled_trades": N_("No trade, and no spread with settled months, in the last {minutes} min."),
    "average": Plural(
        "Weighted average of the last {minutes} min: {mean}, from {count} trade with a volume of {volume}.",
        "Weighted average of the last {minutes} min: {mean}, from {count} trades with a volume of {volume}.",
    ),
    "pooled_average": Plural(
        "Weighted average of the last {minutes} min, with the prices that spreads imply: {mean}, from {count} trade "
        "in a spread, with a volume of {volume}.",
        "Weighted average of the last {minutes} min, with the prices that spreads imply: {mean}, from {count} trades "
        "({spreads} in spreads) with a volume of {volume}.",
    ),
    "too_few_trades": Plural(
        "The last {minutes} min have {count} trade, which falls short of {minimum}.",
        "The last {minutes} min have {count} trades, which falls short of {minimum}.",
    ),
    "rounded_down": N_("Rounded down to the tick of {tick}: {price}."),
    "rounded_up": N_("Rounded up to the tick of {tick}: {price}."),
    "mark_borrowed": N_("Borrowed from {source}, until the desk confirms it: {topics:topics}."),
    "figure_sourced": N_("From {source}: {topics:topics}."),
    "figure_inherited": N_("A {vintage} rule, which may have changed since: {topics:topics}."),
    "figure_borrowed": N_("Borrowed from {source}, and only a suggestion until the desk confirms it: {topics:topics}."),
    "figure_confirmed": N_("Confirmed by the desk, from {source}: {topics:topics}."),
    "figure_missing": N_("No rule is loaded: {topics:topics}."),
    "too_little_volume": N_("A volume of {volume} in the last {minutes} min falls short of {minimum}."),
    "too_little_even_topped_up": N_(
        "A volume of {volume} in the last {minutes} min falls short of {minimum}, even with booked orders."
    ),
    "top_up_too_far": N_(
        "A volume of {volume} in the last {minutes} min falls short of {minimum}. The booked orders that would make it "
        "up lie more than {within} from the average, {mean}."
    ),
    "topped_up": N_("Booked orders add {added} to reach {minimum}; the average becomes {mean}."),
    "no_last_trade": N_("No trade today."),
    "last_trade": N_("Last trade: {quantity} at {price}, at {time:time}."),
    "last_trade_not_allowed": N_("The month traded in the last {minutes} min, so its last trade is not used."),
    "last_trade_too_old": N_("The last trade, at {time:time}, is more than {minutes} min old."),
    "last_trade_too_small": N_("The last trade was for {quantity}, fewer than {minimum}."),
    "no_previous": N_("{symbol} has no previous settlement."),
    "previous_settlement": N_("The previous settlement, {price}, is carried over."),
    "no_month_to_build_on": N_("This step names no other month for this one to build on."),
    "no_roll": N_("The spread with {front} did not trade in the last {minutes} min."),
    "waits_for": N_("{symbol} is not settled yet."),
    "no_calendar_spread": N_("No spread with a settled month traded {minimum} or more in the last {minutes} min."),
    "from_spread": Plural(
        "The spread with {other} ({other_price}) in the last {minutes} min implies {mean}, from {count} trade with a "
        "volume of {volume}.",
        "The spread with {other} ({other_price}) in the last {minutes} min implies {mean}, from {count} trades with "
        "a volume of {volume}.",
    ),
    "from_strategy": Plural(
        "The strategy {strategy} in the last {minutes} min implies {mean}, from {count} trade with a volume of "
        "{volume}.",
        "The strategy {strategy} in the last {minutes} min implies {mean}, from {count} trades with a volume of "
        "{volume}.",
    ),
    "book_not_checked": N_("No order of {root} is known, so {price} was not checked against the book."),
    "orders_not_known": N_(
        "The closing quotes show no order's size or age, so {price} was not checked against booked orders."
    ),
    "top_up_not_known": N_(
        "The last {minutes} min have a volume of {volume}, under {minimum}. The closing quotes cannot top it up."
    ),
    "quotes_not_known": N_("No order of {root} is known, so there is no quote to take."),
    "before_the_close": N_("Provisional: the close is at {close:time}, and this is the market at {now:time}."),
    "no_quotes": N_("No bid and no offer at the close."),
    "implied_quotes_only": N_("The only quotes at the close are implied, and implied orders set no price."),
    "nearest_bid": N_("The best bid, {price}, is the quote nearest the previous settlement, {previous}."),
    "nearest_offer": N_("The best offer, {price}, is the quote nearest the previous settlement, {previous}."),
    "no_two_sided_market": N_("There is no pair of bid and offer that are each {age} s old and for {size} or more."),
    "midpoint_of_quotes": N_("Midpoint of the closing bid, {bid}, and offer, {offer}."),
    "midpoint": N_("Midpoint of the booked bid, {bid}, and offer, {offer}."),
    "change": N_("The previous settlement, {previous}, plus the change of {other}, {change:signed}, gives {result}."),
    "follows": N_("Takes the price of {symbol}: {price}."),
    "rounded": N_("Rounded to the tick of {tick}: {price}."),
    "tie_up": N_("Halfway between two ticks: rounded up, to {price}."),
    "tie_toward_previous": N_(
        "Halfway between two ticks: rounded toward the previous settlement, {previous}, to {price}."
    ),
    "posted_bid": N_("The posted bid, {quote}, is above {price} and replaces it."),
    "posted_offer": N_("The posted offer, {quote}, is below {price} and replaces it."),
    "posted_holds": N_("No posted bid or offer is better than {price}."),
    "booked_bid": N_("A booked bid at {quote} ({age} s old, {size} or more) is above {price} and replaces it."),
    "booked_offer": N_("A booked offer at {quote} ({age} s old, {size} or more) is below {price} and replaces it."),
    "booked_holds": N_("No booked order ({age} s old, {size} or more) is better than {price}."),
    "no_underlying": N_("The underlying, {symbol}, is not among the day's contracts."),
    "no_expiry": N_("The option's expiry is not given."),
    "option_expired": N_("The option expired on {expiry}."),
    "no_volatility": N_("No volatility is given for {month}."),
    "no_rate": N_("The day has no {root} month to give the interest rate."),
    "model_out_of_domain": N_("Black's model cannot price these inputs."),
    "intrinsic": N_("Expiry day: the intrinsic value against {underlying} at {forward} is {value}."),
    "theoretical": Plural(
        "Black's model gives {value}: {underlying} at {forward}, volatility {volatility}% of the {basis:word}, "
        "{days} day, rate {rate}% from {rate_month}.",
        "Black's model gives {value}: {underlying} at {forward}, volatility {volatility}% of the {basis:word}, "
        "{days} days, rate {rate}% from {rate_month}.",
        by="days",
    ),
    "straddle_floor": N_("The straddle is bid at {bid}, above call plus put ({total}): raised to {price}."),
    "intrinsic_floor": N_("{before} is below the intrinsic value: raised to {price}, by the desk's rule."),
    "least_price": N_("{before} is below the minimum price: raised to {price}, by the desk's rule."),
    "awaits_final_price": N_(
        "Trading has ended. The contract takes its final settlement price, which is not recorded yet."
    ),
    "final_price": N_("Trading has ended. The contract takes its final settlement price, {price}."),
    "override": N_("A market official set the price at {price}."),
    "needs_official": N_("No step gives a price. A market official sets it and records the criteria."),
    "unknown_root": N_("The {edition} edition does not know the root {root}."),
    "not_listed": N_("The {edition} edition does not list {root}."),
    "no_procedure": N_("The {edition} edition has no daily settlement procedure for {root}."),
    "overridden_by": N_("Set by {official} (entry {entry}): {criteria}"),
    "moved_by_answers": N_("Answers about the files moved this price, and two officials must approve them. {text}"),
    "published_by": N_("Published at {price} by {official} (entry {entry})."),
    # Marks for review
    "mark_crossed_book": N_("The book is crossed: bid {bid}, offer {offer}."),
    "mark_outside_market": N_("{price} lies outside the posted market: bid {bid}, offer {offer}."),
    "mark_off_tick": N_("{price} is not on the tick of {tick}."),
    "mark_carried_over": N_("The price is the previous settlement, carried over."),
    "mark_sizes_not_combined": N_(
        "This price depends on how the circular is read. Booked orders reach the size of {size} only together. If "
        "their sizes add up, the price is {other}."
    ),
    "mark_moved_by_unbooked_order": N_(
        "This price depends on how the circular is read. The order that moved it is under {age} s old, or for fewer "
        "than {size}. If only booked orders count, the price is {other}."
    ),
    "mark_topped_up": N_("The average needed booked orders to reach its minimum volume."),
    "mark_stale_trade": N_("The last trade, at {time:time}, is more than {minutes} min old."),
    "mark_one_sided": N_("The quote comes from a one-sided market."),
    "mark_wide_market": N_("The market, {bid} to {offer}, is wider than the no-cancel increment of {increment}."),
    "mark_roll_gap": Plural(
        "The month's own closing average, {mean}, lies more than {ticks} tick from the roll.",
        "The month's own closing average, {mean}, lies more than {ticks} ticks from the roll.",
        by="ticks",
    ),
    "mark_off_curve": N_(
        "The change, {change:signed}, lies more than {increment} outside those of the months beside it. The nearest is "
        "that of {month}, {other:signed}."
    ),
    "mark_change_gap": N_(
        "The change, {change:signed}, differs from that of {front}, {other:signed}, by more than {increment}."
    ),
    "mark_below_intrinsic": N_("The price is below the intrinsic value, {value}."),
    "mark_stray_trade": Plural(
        "Trade {trade}, at {price}, lies more than {increment} from the median of the others.",
        "{count} trades lie more than {increment} from the median of the others. The furthest is trade {trade}, at "
        "{price}.",
    ),
    "mark_halted": N_("The halt that began at {start:time} overlaps the closing range."),
    "mark_in_open_cases": Plural(
        "The price rests on {count} trade that has an open cancellation case.",
        "The price rests on {count} trades that have an open cancellation case.",
    ),
    "mark_open_case": N_("Trade {trade} has an open cancellation case."),
    "mark_no_open_interest": N_("The front month was picked with no open interest given."),
    "mark_straddle": N_("The straddle is bid at {bid}, above call plus put ({total}), and neither can be raised."),
    "mark_far_from_market": N_(
        "The price lies more than {increment} from the market just before the closing range, {market}."
    ),
    "mark_reported_trade": Plural(
        "The price rests on trade {trade}, at {price}, far from the market before it.",
        "The price rests on {count} trades far from the market before them, such as trade {trade}, at {price}.",
    ),
    "mark_failed_top_up": N_(
        "Trade {trade}, at {price}, far from the market before it, may be why the average could not be topped up."
    ),
    "mark_moved_by_order": N_("Order {order} moved the price from {before} to {after}, by more than {increment}."),
    "mark_large_change": N_("The change, {change:signed}, is more than {most}."),
    "mark_past_limit": N_("The change, {change:signed}, passes the daily limit of {limit}."),
    "mark_impossible": N_("{price} cannot be a price of this product."),
    "mark_option_change": N_(
        "The change, {change:signed}, exceeds that of {underlying}, {other:signed}, by more than {increment}."
    ),
    "mark_odd_volatility": N_(
        "A volatility of {volatility}% of the price is above {most}%. It may be of the rate, or lack its percent sign."
    ),
    "mark_volatility_off_market": N_(
        "A volatility of {volatility}% of the {basis:word} differs over {factor}-fold from what the prices of {month} "
        "imply near the money. Check it, and its basis."
    ),
    "mark_no_volatility": N_("A volatility of {volatility}% leaves no time value. It may be a blank, or rounded."),
    "mark_unlisted_month": N_("{month} is not a month that {root} lists on this date."),
    "mark_moved_by_decision": N_(
        "A decision moved the price from {before}, by more than {increment}, and nobody confirmed it."
    ),
    "mark_far_override": N_("The price was set at {price}, far from {before}, and nobody confirmed it."),
    "mark_outdated_override": N_(
        "The files have changed since the override. The procedure gave {before}, and now gives {computed}."
    ),
    "mark_guessed_trade": N_(
        "A decision names a trade that is not on the tape in that exact form. It was applied to the likeliest, trade "
        "{trade}: check it."
    ),
    "mark_questioned_final": N_("The final price was questioned when it was logged."),
    "mark_arbitrage": N_("The price is out of line with {others}, by {amount}: {kind:word}."),
    "mark_builds_on": N_("The price builds on {symbol}, which is marked. Clearing that mark clears this one."),
    # Cautions before a decision
    "decision_moves_far": Plural(
        "{symbol} moves from {before} to {after}, by more than the no-cancel increment.",
        "{count} prices move by more than the no-cancel increment. The furthest is {symbol}, from {before} to {after}.",
    ),
    "override_far_from_previous": N_("{symbol}: {price} is far from the previous settlement, {previous}."),
    "override_not_restored": N_(
        "{symbol} was set at {price} before this batch. That override is not restored: set it again if it still "
        "applies."
    ),
    "override_outside_market": N_("{symbol}: {price} lies outside the posted market: bid {bid}, offer {offer}."),
    "override_far": N_(
        "{symbol}: {price} is further than the no-cancel increment, {increment}, from the computed price, {computed}."
    ),
}
