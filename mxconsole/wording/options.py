"""Holds the sentences about a volatility smile, which settlement and an option's market price share."""

from mxconsole.language import N_, Plural

NOTES: dict[str, str | Plural] = {
    "smile_between": N_(
        "{below} at {below_price} implies a volatility of {below_volatility}%, and {above} at {above_price} "
        "implies {above_volatility}%. The line between them gives {volatility}%."
    ),
    "smile_nearest": N_(
        "The nearest series with a market, {symbol} at {price}, implies a volatility of {volatility}%."
    ),
    "theoretical_by_smile": Plural(
        "On the smile, Black's model gives {value}: {underlying} at {forward}, volatility {volatility}% of the "
        "{basis:word}, {days} day, rate {rate}% from {rate_month}.",
        "On the smile, Black's model gives {value}: {underlying} at {forward}, volatility {volatility}% of the "
        "{basis:word}, {days} days, rate {rate}% from {rate_month}.",
        by="days",
    ),
    "mark_broken_smile": N_(
        "{below} at {below_price} implies a volatility of {below_volatility}%, but {above} at {above_price} "
        "implies {above_volatility}%. One is over {factor} times the other, so one of those prices may be wrong."
    ),
    "mark_high_smile": N_(
        "The neighbouring strikes imply a volatility of {volatility}% of the price, which is above {most}%."
    ),
    "forward_from_future": N_("The underlying, {symbol}, is at {forward}."),
    "forward_by_parity": N_(
        "At a strike of {strike}, the call at {call} and the put at {put} give a forward of {forward}."
    ),
    "smile_gives": N_("Black's model gives {price}, for an expiry on {expiry} and a rate of {rate}%."),
    "smile_gives_without_rate": N_(
        "Black's model gives {price}, for an expiry on {expiry}. The day gives no interest rate, so none is used."
    ),
    "no_forward_from_future": N_("The underlying, {symbol}, has no recent market price, so the model cannot be used."),
    "no_forward_from_parity": N_(
        "No other strike has a market in both its call and its put, so the forward is not known."
    ),
    "no_neighbouring_strike": N_("No other series of this expiry has a market that implies a volatility."),
    "too_deep_in_the_money": N_(
        "The option is so deep in the money that interest or early exercise could put the model's price "
        "outside the range."
    ),
}
