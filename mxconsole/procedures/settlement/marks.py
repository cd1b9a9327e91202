"""The reasons for which a price that follows the procedure is still put before an official."""

from enum import StrEnum

from mxconsole.procedures.explanation import Note, note


class Mark(StrEnum):
    """Each value is a note's code, which the record stores."""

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
    BELOW_INTRINSIC = "mark_below_intrinsic"
    STRAY_TRADE = "mark_stray_trade"
    OPEN_CASE = "mark_open_case"
    NO_OPEN_INTEREST = "mark_no_open_interest"
    STRADDLE = "mark_straddle"


def mark(reason: Mark, section: str = "", /, **values: object) -> Note:
    return note(reason.value, "asked", section, **values)
