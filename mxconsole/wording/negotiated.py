"""Holds the sentences of crosses, blocks and exchanges for related positions."""

from mxconsole.language import N_, Plural

NOTES: dict[str, str | Plural] = {
    # Every form
    "contract_expired": N_("{symbol} had expired by {day}."),
    "month_not_listed": N_("{symbol} is not a month that is listed on {day}."),
    "not_a_trading_day": N_("{symbol} does not trade on {day}."),
    "stopped_trading": N_("At {time:time}, trading in {symbol} had already ended with its expiry."),
    "outside_hours": N_("{time:time} is outside the trading hours of {symbol}, {opens:time} to {closes:time}."),
    "between_sessions": N_("{time:time} falls between two sessions of {symbol}."),
    "hours_not_given": N_("The edition does not say whether {symbol} trades at {time:time}."),
    "negative_price": N_("Only a strategy can have a negative price."),
    "off_tick": N_("{price} is not on the tick of {symbol}, which is {tick}."),
    "legs_differ": N_("The legs make {total}, not {price}."),
    "far_from_market": N_("{price} lies more than {increment} from the market price, {market}."),
    "near_the_market": N_("{price} lies within {increment} of the market price, {market}."),
    "market_not_known": N_("The price is not compared with the market: give a market price, or open the day."),
    "market_is_the_latest": N_(
        "The market price is the day's latest. Give the trade's time to take the one before it."
    ),
    "market_then": N_("From the day, at {time:time}: market price {price}, bid {bid}, offer {offer}."),
    "old_market_then": N_(
        "From the day, at {time:time}: market price {price}, which rests on an old trade; bid {bid}, offer {offer}."
    ),
    "market_is_old": N_("The market price rests on an old trade. Check it against other markets."),
    "market_leapt": N_("The market price rests on a trade that was itself far from the older price of {older}."),
    "no_market_then": N_("The day shows no market at {time:time}."),
    "price_out_of_scale": N_(
        "The trade price, {price}, and the market price, {market}, are {factor} times apart or more."
    ),
    "market_in_doubt": N_("The day's files are in doubt ({checks:words}), so no price was taken from them."),
    "orders_of_two_days": N_("The first order is of {first}, and the second of {second}."),
    "impossible_price": N_("{price} cannot be a price of this product."),
    "no_rule_loaded": N_(
        "{symbol} was listed after the {edition} edition, which has no rule for it. An official decides."
    ),
    "more_such_trades": N_("It is the first of {count} such trades."),
    "verdict_undecided": N_("Undecided: {reasons:words}"),
    # Crosses
    "verdict_timing_only": N_("Timing is compliant; {unchecked:words}"),
    "cross_not_eligible": N_("{symbol} is not eligible for crosses in the {edition} edition."),
    "delay_required": N_("A cross of {quantity} {symbol} must wait {delay} s."),
    "delay_after_request": N_("A cross of {quantity} {symbol} needs a request for quote, then {delay} s."),
    "delay_kept": N_("{elapsed} s elapsed between the two orders."),
    "too_early": N_("Only {elapsed} s elapsed: {short} s short."),
    "wrong_order": N_("The opposite order went in {seconds} s before the originating order."),
    "not_timed": N_("The times of both orders are needed to check the delay."),
    "bundled": N_("Orders may not be bundled to reach the threshold, so the delay is {delay} s."),
    "through_official": N_("This cross goes through a market official; market makers may take up to {percent}%."),
    "official_bypassed": N_("This cross had to go through a market official, for the market makers' {percent}%."),
    "price_not_checked": N_("The price is not checked: it needs a price and a bid or an offer."),
    "one_quote_only": N_("{price} was checked against one side only: bid {bid}, offer {offer}."),
    "price_within_market": N_("{price} is within the market: bid {bid}, offer {offer}."),
    "price_outside_market": N_("{price} is outside the market: bid {bid}, offer {offer}."),
    "price_on_the_quote": N_(
        "With no delay, {price} must lie strictly between the bid, {bid}, and the offer, {offer}."
    ),
    "orders_ahead_filled": N_(
        "Orders for {ahead} at this price or better come first. The residual quantity is {residual}."
    ),
    "orders_ahead_unfilled": N_("Of the {ahead} resting at this price or better, {left} were not filled first."),
    "verdict_delay_suggested": N_("Undecided: it kept the suggested delay of {delay} s"),
    "verdict_wait": N_("Wait {delay} s before the second order"),
    "verdict_through_official": N_("Goes through a market official"),
    "verdict_compliant": N_("Compliant"),
    "verdict_breach": N_("In breach: {reasons:words}"),
    "no_market_maker_share": N_("In the {edition} edition, market makers have no share in this cross of {symbol}."),
    "verdict_no_share": N_("No allocation applies"),
    "share_shown": N_("Market makers are shown {percent}% of the quantity: {shown}."),
    "share_capped": N_("With a residual of {residual}, they may take at most {available}."),
    "share_all_filled": N_("They ask for {asked} in all, so each is filled."),
    "share_equal": N_("They ask for {asked} in all, so each gets at most an equal share: {share}."),
    "verdict_share": N_("Market makers take {taken}; the participant crosses {participant}"),
    # Blocks
    "block_size_met": N_("{quantity} {symbol} reaches the minimum of {minimum}."),
    "block_too_small": N_("{quantity} {symbol} is below the minimum of {minimum}."),
    "block_not_eligible": N_("{symbol} is not eligible for block trades in the {edition} edition."),
    "block_no_table": N_(
        "The {edition} edition has no table of block minimums, so a market official decides on {symbol}."
    ),
    "block_bundled": N_("Orders may not be bundled to reach the minimum."),
    "reported_before_arranged": N_("The report is timed before the trade was arranged."),
    "reported_in_time": N_("Reported after {lag:duration}, within {minutes} min."),
    "reported_late": N_("Reported after {lag:duration}, later than {minutes} min."),
    "form_complete": N_("The form is complete."),
    "form_incomplete": N_("The form still needs: {blank:words}."),
    "publish_line": N_("To publish: {time:time}, {symbol}, price {price}, volume {quantity}."),
    "verdict_accept": N_("Accept"),
    "verdict_accept_in_part": N_("Accept; {unchecked:words}"),
    "verdict_refuse": N_("Refuse: {reasons:words}"),
    "verdict_complete_form": N_("Size and timing are within the rules: complete the form to accept it"),
    "verdict_open_questions": N_("Undecided: questions remain for the official"),
    # EFP, EFR and substitution
    "exchange_eligible": N_("{symbol} is eligible for: {transaction:word}."),
    "exchange_not_eligible": N_("In the {edition} edition, {symbol} is not eligible for: {transaction:word}."),
    "leg_needed": N_("Name the other leg. The edition allows: {legs:words}."),
    "leg_not_allowed": N_("This leg is not allowed: {leg:word}. The edition allows: {legs:words}."),
    "leg_allowed": N_("The other leg is allowed: {leg:word}."),
    "judgement": N_("{question:word}"),
    "measure": N_("{measure:label}: {value}. It must be from {low} to {high}."),
    "correlation": N_("Correlation ({measure:word}): {value}. It must be at least {minimum}."),
    "series_too_sparse": N_("The prices are neither daily nor weekly."),
    "series_of_another_time": N_("The prices end on {last}, but the trade is of {day}."),
    "series_are_one": N_("The two series are the same. One column may have been given twice."),
    "series_period": Plural(
        "The series has {count} price ({frequency:word}), from {first} to {last}. It must cover {months} months.",
        "The series has {count} prices ({frequency:word}), from {first} to {last}. It must cover {months} months.",
    ),
    "accounts_needed": N_("Say how the two accounts are related."),
    "accounts": N_("Accounts: {accounts:word}."),
    "sides": N_("The futures buyer must be the party that {needed:word}."),
    "leg_ratio": N_("The other leg, {leg:money}, is {ratio} times the futures' value, {futures:money}."),
    "distance_from_market": N_("The futures price, {price}, is {distance:signed} from the market, {market}."),
    "reported_by_deadline": N_("Done outside trading hours, and reported by {deadline:moment}."),
    "reported_after_deadline": N_("Done outside trading hours, and reported after the deadline, {deadline:moment}."),
}
