"""What each key of a rulebook is about."""

from mxconsole.language import N_, _
from mxconsole.wording.sentences import word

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
    "blocks_barred": N_("Blocks are barred"),
    "exchanges": N_("EFP, EFR and substitution"),
    "positions": N_("Positions"),
    "front_month": N_("Front month"),
    "passes": N_("Order of months and steps"),
    "cancellation": N_("Cancellations"),
    "crosses": N_("Crosses"),
    "blocks": N_("Block trades"),
    "related_positions": N_("EFP, EFR and substitution"),
    "review": N_("Thresholds for review"),
    "desk": N_("Desk"),
}


def topic(key: str) -> str:
    parts = key.split(".")
    name = parts[2] if parts[0] in ("products", "cascades") else parts[0]
    if name == "steps":
        return _("Step: {name}").format(name=word(parts[3]))
    return _(TOPICS.get(name, name))
