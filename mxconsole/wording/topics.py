"""Puts a rulebook's keys and values into words."""

import re

from mxconsole.language import N_, _, with_colon, with_decimal_mark
from mxconsole.wording.sentences import word
from mxconsole.wording.words import WORDS

TOPICS = {
    "name": N_("Name"),
    "listed": N_("Listed"),
    "kind": N_("Kind"),
    "roots": N_("Roots"),
    "takes_other_roots": N_("Takes other roots"),
    "unit": N_("Unit"),
    "currency": N_("Currency"),
    "multiplier": N_("Value of one point"),
    "tick": N_("Tick"),
    "near_tick": N_("Tick of the nearest months"),
    "spread_tick": N_("Tick of spreads"),
    "calendar": N_("Calendar"),
    "sessions": N_("Trading hours"),
    "early_close_sessions": N_("Hours on an early close"),
    "expiry": N_("Last trading day"),
    "close": N_("Settles at"),
    "early_close": N_("Early close"),
    "cascade": N_("Daily procedure"),
    "follows": N_("Takes its price from"),
    "underlying": N_("Underlying"),
    "rate_from": N_("Interest rate from"),
    "strikes_below": N_("Strikes are below"),
    "final": N_("Final settlement"),
    "increments": N_("No-cancel increment"),
    "regular_strategy": N_("Increment of a regular strategy"),
    "implied_strategy": N_("Increment of an implied strategy"),
    "underlying_opens": N_("Underlying opens at"),
    "early_band": N_("Band of the early session"),
    "price_limit": N_("Price limit"),
    "market_maker_bursts": N_("Market-maker bursts"),
    "cross": N_("Cross delay"),
    "block_minimum": N_("Block minimum"),
    "extended_block": N_("Block minimum in extended hours"),
    "blocks_barred": N_("Blocks are barred"),
    "exchanges": N_("EFP, EFR and substitution"),
    "positions": N_("Positions"),
    "front_month": N_("Front month"),
    "rounding": N_("Rounding"),
    "smile": N_("Volatility from the smile"),
    "straddle_floor": N_("Raised to a straddle's bid"),
    "intrinsic_floor": N_("Raised to the intrinsic value"),
    "least_ticks": N_("Lowest price, in ticks"),
    "passes": N_("Order of months and steps"),
    "cancellation": N_("Cancellations"),
    "crosses": N_("Crosses"),
    "blocks": N_("Block trades"),
    "related_positions": N_("EFP, EFR and substitution"),
    "review": N_("Thresholds for review"),
    "checks": N_("Thresholds of the checks"),
    "alerts": N_("Thresholds of the alerts"),
    "early_close_only_on": N_("Closes early only on"),
    "listed_after_the_rules": N_("Listed after these rules"),
    "desk": N_("Desk"),
}
TERMS = {
    "minutes": N_("minutes"),
    "fallback_minutes": N_("else minutes"),
    "unless_traded_in_minutes": N_("unless traded within minutes"),
    "min_volume": N_("least volume"),
    "min_volume_by_month": N_("least volume, month by month"),
    "min_trades": N_("least trades"),
    "spread_weight": N_("weight of spreads"),
    "butterfly_weight": N_("weight of butterflies"),
    "minimum": N_("minimum"),
    "until": N_("until"),
    "rounding": N_("rounding"),
    "nearest": N_("to the nearest"),
    "down": N_("down"),
    "up": N_("up"),
    "yes": N_("yes"),
    "no": N_("no"),
    "neighbour": N_("neighbour"),
    "previous": N_("prior month"),
    "anchor": N_("anchor"),
    "top_up": N_("top-up"),
    "min_age_seconds": N_("age in seconds"),
    "min_size": N_("size"),
    "combine_sizes": N_("sizes add up"),
    "within": N_("within"),
    "traded_prices_only": N_("at traded prices only"),
    "does": N_("by"),
    "then": N_("then"),
    "posted": N_("posted market"),
    "among": N_("among"),
    "of": N_("of"),
    "average": N_("weighted average"),
    "change": N_("change"),
    "front": N_("front month"),
    "others": N_("the others"),
    "unsettled": N_("those unsettled"),
    "months": N_("months"),
    "steps": N_("steps"),
    "by": N_("by"),
    "open_interest": N_("open interest"),
    "among_first": N_("among the first"),
    "quarterly_only": N_("quarterly months only"),
    "amount": N_("amount"),
    "percent": N_("percent"),
    "up_to": N_("price up to"),
    "below": N_("price below"),
    "first_months": N_("nearest months"),
    "first_quarterlies": N_("nearest quarterly months"),
    "serials": N_("serial months"),
    "sum_of_legs": N_("sum of the legs"),
    "seconds": N_("seconds"),
    "min_quantity": N_("least quantity"),
    "min_residual": N_("least residual"),
    "strictly_inside": N_("strictly inside the market"),
    "after_request_for_quote": N_("after a request for quote"),
    "counted_from": N_("from"),
    "business_days_before": N_("business days before"),
    "in_london": N_("London days"),
    "stops_at": N_("stops at"),
    "final_days_after": N_("days to final settlement"),
    "method": N_("method"),
    "rate_quotes": N_("mean of quotes"),
    "mean_rate": N_("mean rate"),
    "compounded_rate": N_("compounded rate"),
    "level": N_("index level"),
    "daily_steps": N_("the daily steps"),
    "intrinsic": N_("intrinsic value"),
    "round_to": N_("rounded to"),
    "tick": N_("tick"),
    "limit": N_("limit"),
    "hedger_limit": N_("hedgers' limit"),
    "reporting_level": N_("reporting level"),
    "open_interest_percent": N_("percent of open interest"),
    "bank": N_("banks' calendar"),
    "true": N_("yes"),
    "false": N_("no"),
}


def in_words(value: str) -> str:
    """Replace the keys and names in a rulebook's value with words. One that has none stays as the file has it."""

    def term(found: re.Match[str]) -> str:
        return _(TERMS[found[0]]) if found[0] in TERMS else word(found[0]) if found[0] in WORDS else found[0]

    if not re.fullmatch(r"[a-z0-9_ =,.:{}\[\]-]*", value):  # The value is a name or a unit.
        return value
    text = re.sub(r"\[(\d\d:\d\d), (\d\d:\d\d)\]", r"\1–\2", value)
    text = with_decimal_mark(re.sub(r"^\[(.*)\]$", r"\1", text).replace(", ", "; "))
    text = re.sub(r"[a-z][a-z0-9_]+", term, text).replace(" = ", with_colon("", ""))
    return text.translate(str.maketrans("[]{}", "()()"))


def topic(key: str) -> str:
    parts = key.split(".")
    name = parts[2] if parts[0] in ("products", "cascades") else parts[0]
    if name == "steps":
        return _("Step: {name}").format(name=word(parts[3]))
    return _(TOPICS.get(name, name))
