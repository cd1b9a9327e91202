"""Holds the sentences of expiries, final settlement and positions."""

from mxconsole.language import N_, Plural

NOTES: dict[str, str | Plural] = {
    "terms": N_("{name}. Unit: {unit}. Tick: {tick}."),
    "tick_value": N_("One tick is worth {value:money} {currency}."),
    "settles_at": N_("The daily settlement is at {close}."),
    "expiry_on": N_("Trading ends on {start:word} ({month}), or the business day before: {last}."),
    "expiry_before": Plural(
        "Trading ends on {last}, {days} business day before {start:word} ({month}).",
        "Trading ends on {last}, {days} business days before {start:word} ({month}).",
        by="days",
    ),
    "expiry_days_before": Plural(
        "Trading ends on {last}, by counting {days} day back from {start:word} ({month}).",
        "Trading ends on {last}, by counting {days} days back from {start:word} ({month}).",
        by="days",
    ),
    "expiry_in_london": Plural(
        "Trading ends on {last}: {days} London bank day before {start:word} ({month}) or, if that is a local "
        "holiday, the bank day before it.",
        "Trading ends on {last}: {days} London bank days before {start:word} ({month}) or, if that is a local "
        "holiday, the bank day before it.",
        by="days",
    ),
    "expiry_as_named": N_("The contract names its own expiry: {last}."),
    "expiry_unknown": N_("The last trading day depends on {needs:word}, which the rulebook lacks."),
    "stops_at": N_("On that day, trading stops at {time}."),
    "not_a_listed_month": N_("This product normally lists quarterly months only."),
    "final_day": N_("The final settlement day is {final}."),
    "no_final_day": N_("The rules fix no final settlement day: it follows delivery or exercise."),
    "verdict_expiry": N_("Last trading day {last}; final settlement {final}"),
    "verdict_last_day": N_("Last trading day {last}"),
    "verdict_no_expiry": N_("The last trading day is not known"),
    "expiries_listed": N_("Last trading days from {first} to {last}."),
    "expiries_missing": N_("{root} is left out: it depends on {needs:word}, which the desk supplies."),
    "expiries_missing_from": N_(
        "{root} is left out from its month {month}: it depends on {needs:word}, which the desk supplies."
    ),
    "serial_expiries_missing": N_("The serial months of {root} are left out: the rules give no day for them."),
    "verdict_expiries": Plural("{count} contract expires by {last}", "{count} contracts expire by {last}"),
    # Final settlement
    "no_final_rule": N_("The {edition} edition has no final settlement rule for this product."),
    "final_not_computed": N_("The rule's inputs are lacking, so it gives no price."),
    "quotes_trimmed": N_("Without the lowest, {low}, and the highest, {high}, the mean of {count} quotes is {mean}."),
    "rate_period": Plural(
        "The period runs from {first} to {last}: {days} calendar day.",
        "The period runs from {first} to {last}: {days} calendar days.",
        by="days",
    ),
    "rate_mean": Plural(
        "The mean over every calendar day is {rate}%, from {count} daily rate.",
        "The mean over every calendar day is {rate}%, from {count} daily rates.",
    ),
    "rate_compounded": Plural(
        "The compounded rate is {rate}%, from {count} daily rate.",
        "The compounded rate is {rate}%, from {count} daily rates.",
    ),
    "rate_to_price": N_("Rounded half up to {step}, the rate is {rate}%. 100 minus that rate is {price}."),
    "final_level": N_("The price is the index's official opening level, {level}."),
    "final_differential": N_("The price is {base} plus the index, {level}."),
    "final_intrinsic": N_("With the underlying at {level} and a strike of {strike}, the intrinsic value is {price}."),
    "final_physical": N_("For physical settlement, the price is the last daily settlement, {price}."),
    "final_needs_day": N_(
        "The price comes from the close of the last trading day: open that day, with {symbol} in it."
    ),
    "final_wrong_day": N_("The day given is {day}, but the last trading day is {last}."),
    "final_by_daily_steps": N_("The price comes from the month's own trades at the close of its last trading day."),
    "spot_mean": Plural(
        "The mean of the daily volume-weighted spot prices is {mean}, over {count} day.",
        "The mean of the daily volume-weighted spot prices is {mean}, over {count} days.",
    ),
    "contract_value": N_("At {multiplier} a point, one contract is worth {value:money} {currency}."),
    "not_expired": N_("On {day}, {symbol} has not expired, so this price is not yet final."),
    "far_from_last_settlement": N_("{price} lies more than {most} from the last daily settlement, {last}."),
    "another_period": N_("The period given is not the contract's own, which runs from {first} to {last}."),
    "another_level": N_("The level is {level}, but {symbol} settled at {price} on the day of expiry."),
    "level_not_checked": N_(
        "The level, {level}, was not checked: neither the record nor the open day has the underlying's settlement "
        "price on the day of expiry."
    ),
    "tiny_rate": Plural(
        "A rate of {rate}% is nearly zero. It may be a blank, or a fraction.",
        "{count} rates, such as {rate}%, are nearly zero. They may be blanks, or fractions.",
    ),
    "odd_quote": N_("The quote of {quote} is far from the others, around {others}."),
    "odd_rate": N_("The rate of {day}, {rate}%, is far from its neighbours', {other}%."),
    "verdict_final": N_("Final settlement price: {price}"),
    "verdict_final_unchecked_level": N_("Final settlement price: {price}; the level was not checked"),
    "verdict_needs_official": N_("Needs a market official"),
    # Positions
    "positions_of_another_day": N_("The file has no row of {day}. Those of {taken} are used."),
    "other_dates_left_out": Plural(
        "Only the rows of {taken} count. {count} row of another date is left out.",
        "Only the rows of {taken} count. {count} rows of other dates are left out.",
    ),
    "account_at_several_firms": N_("{account} holds {root} at several firms ({firms}), and was taken as one holder."),
    "account_may_be_rounded": N_(
        "{account} has only zeros after its 15th digit. A spreadsheet may have merged several holders of {root}."
    ),
    "partly_a_hedger": N_("{account} is a hedger in only some of its rows of {root}, and was taken as one in all."),
    "blank_is_zero": Plural(
        "In {count} row, a blank long or short is taken as 0.", "In {count} rows, a blank long or short is taken as 0."
    ),
    "position_figures": N_("{root}: limit {limit}, reporting level {level}."),
    "no_position_figures": N_("No limit loaded: the {edition} edition has no limit or reporting level for {root}."),
    "figure_of_no_product": N_("A figure was given for {root}, which is not a known product, so it was not used."),
    "over_limit": N_("{account} holds a net {net} in {product}, over the limit of {limit}."),
    "limit_unknown": N_(
        "{account} holds a net {net} in {product}. To fix the limit, give the average open interest or the "
        "Bourse's figure."
    ),
    "reportable": N_("{account} must report {product}: long {long}, short {short}."),
    "verdict_positions": Plural(
        "{over_limit} position is over a limit, and {reportable} must be reported",
        "{over_limit} positions are over a limit, and {reportable} must be reported",
        by="over_limit",
    ),
}
