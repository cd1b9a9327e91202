"""Holds the short title of each cause, which is what a group of exceptions has in common."""

from mxconsole.language import N_, _
from mxconsole.wording.sentences import count, label

TITLES = {
    "no_market": N_("No step gives a price"),
    "no_volatility": N_("No volatility"),
    "no_expiry": N_("No expiry"),
    "option_expired": N_("Expired"),
    "no_underlying": N_("No underlying"),
    "no_rate": N_("No interest rate"),
    "model_out_of_domain": N_("The model gives no price"),
    "no_procedure": N_("No procedure"),
    "awaits_final_price": N_("No final price yet"),
    "awaiting_approval": N_("Needs approval"),
    "needs_amendment": N_("Needs amendment"),
    "mark_crossed_book": N_("Crossed book"),
    "mark_outside_market": N_("Outside the posted market"),
    "mark_off_tick": N_("Off the tick"),
    "mark_carried_over": N_("Carried over from yesterday"),
    "mark_topped_up": N_("Topped up by booked orders"),
    "mark_stale_trade": N_("Old last trade"),
    "mark_one_sided": N_("One-sided market"),
    "mark_wide_market": N_("Wide market"),
    "mark_roll_gap": N_("Roll far from the month's trades"),
    "mark_off_curve": N_("Change off the curve"),
    "mark_change_gap": N_("Change unlike the front month's"),
    "mark_below_intrinsic": N_("Below intrinsic value"),
    "mark_stray_trade": N_("Stray trade"),
    "mark_halted": N_("Halt in the closing range"),
    "mark_in_open_cases": N_("Many trades in an open case"),
    "mark_open_case": N_("Open cancellation case"),
    "mark_no_open_interest": N_("Front month without open interest"),
    "mark_straddle": N_("Under the straddle's bid"),
    "mark_far_from_market": N_("Far from the earlier market"),
    "mark_reported_trade": N_("Rests on a reported trade"),
    "mark_failed_top_up": N_("Reported trade in an unused average"),
    "mark_moved_by_order": N_("Moved far by an order"),
    "mark_large_change": N_("Large change"),
    "mark_past_limit": N_("Past the daily limit"),
    "mark_impossible": N_("Impossible price"),
    "mark_option_change": N_("Change beyond its underlying's"),
    "mark_no_volatility": N_("Volatility near zero"),
    "mark_odd_volatility": N_("Implausible volatility"),
    "mark_volatility_off_market": N_("Volatility far from the market's"),
    "mark_broken_smile": N_("Neighbouring strikes disagree"),
    "mark_high_smile": N_("Implausible smile"),
    "mark_unlisted_month": N_("Month not listed"),
    "mark_moved_by_decision": N_("Moved far by a decision"),
    "mark_far_override": N_("Override far from the earlier price"),
    "mark_outdated_override": N_("Outdated override"),
    "mark_guessed_trade": N_("Decision matched to a similar trade"),
    "mark_questioned_final": N_("Questioned final price"),
    "mark_arbitrage": N_("Out of line with its month"),
    "mark_borrowed": N_("Borrowed rule"),
    "mark_sizes_not_combined": N_("Orders large enough only together"),
    "mark_moved_by_unbooked_order": N_("Moved by a recent or small order"),
    "mark_builds_on": N_("Builds on a marked price"),
}
_NAMED = 6


def title_of(code: str) -> str:
    return _(TITLES[code]) if code in TITLES else _("{check}, in doubt").format(check=label(code))


def some_of(names: list[str], most: int = _NAMED) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return _("{names} and {count} more").format(names=", ".join(names[: most - 1]), count=count(len(names) - most + 1))


def to_amend(symbols: list[str]) -> str:
    return _("Awaiting amendment: {names}").format(names=", ".join(symbols)) if symbols else ""
