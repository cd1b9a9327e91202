"""Numbers the console's own corrections to how it applies the rules, in the order in which they were made.

An entry's copy of the rulebook holds the number of the newest correction at that time, so the entry replays to the
answer that it had. Live work always has every correction. The number is not a rulebook key, so no desk can set it.

To correct an answer that entries store, add a member with the next number, and keep the old behaviour for rules where
`rules.has(member)` is false. Never renumber a member that has been released.
"""

from enum import IntEnum

# A stored copy that was written before there were any corrections has this number.
NO_CORRECTIONS = 0


class Correction(IntEnum):
    # Settlement, trading hours and the audit follow the words of the circulars more closely.
    CLOSER_READINGS = 1
    # The outcome of a cancellation case does not depend on when the parties first called.
    CANCELLATION_OUTCOMES = 2
    # A month's change is held against the months beside it, and no longer against the front month's alone. An average
    # whose step never looks at the book keeps its leeway against closing quotes. A wide market's midpoint is marked.
    MARKS_FROM_REAL_TAPES = 3


NEWEST_CORRECTION = int(max(Correction))

# Before corrections were numbered, each was a key of the rulebook. The shipped editions switch these on, and an older
# entry's copy lacks them, so it replays without them. They must still be read, but are never listed or suggested.
REPLAY_SWITCHES = frozenset(
    {
        "arbitrage",
        "both_quotes",
        "failed_top_ups",
        "final_inputs",
        "given_limits",
        "merged_accounts",
        "straddle_stops_at_offer",
        "unchecked_level",
        "waiting_makes_it_ordinary",
    }
)
