"""Lists the reasons for which a price that follows the procedure is still put before an official."""

from enum import StrEnum
from typing import TypeAlias

from mxconsole.procedures.explanation import Note, as_plain_object

# This pairs a contract's symbol with a mark on its price.
Marked: TypeAlias = tuple[str, Note]


class Mark(StrEnum):
    """Names a reason to review a price. Each value is a note's code, which the record stores."""

    CROSSED_BOOK = "mark_crossed_book"
    OUTSIDE_MARKET = "mark_outside_market"
    OFF_TICK = "mark_off_tick"
    CARRIED_OVER = "mark_carried_over"
    TOPPED_UP = "mark_topped_up"
    STALE_TRADE = "mark_stale_trade"
    ONE_SIDED = "mark_one_sided"
    WIDE_MARKET = "mark_wide_market"
    ROLL_GAP = "mark_roll_gap"
    CHANGE_GAP = "mark_change_gap"
    OFF_CURVE = "mark_off_curve"
    BELOW_INTRINSIC = "mark_below_intrinsic"
    STRAY_TRADE = "mark_stray_trade"
    HALTED = "mark_halted"
    OPEN_CASE = "mark_open_case"
    IN_OPEN_CASES = "mark_in_open_cases"
    NO_OPEN_INTEREST = "mark_no_open_interest"
    STRADDLE = "mark_straddle"
    FAR_FROM_MARKET = "mark_far_from_market"
    REPORTED_TRADE = "mark_reported_trade"
    FAILED_TOP_UP = "mark_failed_top_up"
    MOVED_BY_ORDER = "mark_moved_by_order"
    LARGE_CHANGE = "mark_large_change"
    PAST_LIMIT = "mark_past_limit"
    IMPOSSIBLE = "mark_impossible"
    OPTION_CHANGE = "mark_option_change"
    ODD_VOLATILITY = "mark_odd_volatility"
    NO_VOLATILITY = "mark_no_volatility"
    VOLATILITY_OFF_MARKET = "mark_volatility_off_market"
    BROKEN_SMILE = "mark_broken_smile"
    HIGH_SMILE = "mark_high_smile"
    UNLISTED_MONTH = "mark_unlisted_month"
    MOVED_BY_DECISION = "mark_moved_by_decision"
    FAR_OVERRIDE = "mark_far_override"
    OUTDATED_OVERRIDE = "mark_outdated_override"
    GUESSED_TRADE = "mark_guessed_trade"
    QUESTIONED_FINAL = "mark_questioned_final"
    ARBITRAGE = "mark_arbitrage"
    BORROWED = "mark_borrowed"
    BUILDS_ON = "mark_builds_on"
    SIZES_NOT_COMBINED = "mark_sizes_not_combined"
    MOVED_BY_UNBOOKED_ORDER = "mark_moved_by_unbooked_order"


# A price that builds on one with such a mark is marked too.
CONTAGIOUS = frozenset(
    {
        Mark.FAR_FROM_MARKET,
        Mark.REPORTED_TRADE,
        Mark.FAILED_TOP_UP,
        Mark.MOVED_BY_ORDER,
        Mark.LARGE_CHANGE,
        Mark.PAST_LIMIT,
        Mark.IMPOSSIBLE,
        Mark.OPTION_CHANGE,
        Mark.UNLISTED_MONTH,
        Mark.QUESTIONED_FINAL,
        Mark.STRAY_TRADE,
        Mark.CROSSED_BOOK,
        Mark.FAR_OVERRIDE,
        Mark.HALTED,
    }
)
OF_A_VOLATILITY = (Mark.ODD_VOLATILITY, Mark.NO_VOLATILITY, Mark.VOLATILITY_OFF_MARKET)
OF_A_SMILE = (Mark.BROKEN_SMILE, Mark.HIGH_SMILE)
# Each of these has the price that the other reading gives, as its value `other`.
OF_A_READING = (Mark.SIZES_NOT_COMBINED, Mark.MOVED_BY_UNBOOKED_ORDER)


def is_doubt(found: Note) -> bool:
    """Tell whether a mark stands for a doubt about a file. Its name is then the doubt's key."""
    return bool(found.name)


def mark(reason: Mark, section: str = "", /, **values: object) -> Note:
    return Note(str(reason), as_plain_object(values), "asked", section)
