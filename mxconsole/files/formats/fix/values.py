"""Gives one meaning to each value of the tags that decide whether a fill counts or an order rests."""

from enum import IntEnum
from typing import Any

from mxconsole.files.formats.fix.tags import Tag
from mxconsole.market.events import TradeType

EXECUTION_REPORT, CAPTURE_REPORT, CAPTURE_ACK, MASS_CANCEL_REPORT, MASS_ACTION_REPORT = "8", "AE", "AR", "r", "BZ"
MASS_REPORTS = (MASS_CANCEL_REPORT, MASS_ACTION_REPORT)
# This is the code of a trade outside the central market. It is higher than those of the tape's own types.
OFF_MARKET = 100

# An Event is what an execution report announces. A STATUS report repeats what is known.
Event = IntEnum("Event", "NEW UPDATE TRIGGER PENDING REJECTED WITHDRAWN ENDED STATUS FILL CORRECTION BUST")
# A Status is the state of an order. One that is WITHHELD is out of the book, but may come back or never have entered.
Status = IntEnum("Status", "OPEN PART_FILLED PENDING FILLED CANCELLED ENDED WITHHELD")
# Rests says when an order with a price is in the book.
Rests = IntEnum("Rests", "NEVER ONCE_TRIGGERED FOR_THE_DAY UNTIL_ENDED")
# An Effect is what a trade capture report does to its trade. An ALLEGED report is only one party's claim.
Effect = IntEnum("Effect", "STATES REPLACES CANCELS ALLEGED PENDING CHANGE_PENDING REJECTED")


def _table(*rows: tuple[object, str]) -> dict[str, Any]:
    return {value: meaning for meaning, values in rows for value in values.split()}


def _numbers(first: int, last: int) -> str:
    return " ".join(map(str, range(first, last + 1)))


# A value that means None is standard but cannot be used, so it is treated as one that the table lacks.
MEANINGS = {
    Tag.EXEC_TRANS_TYPE: _table((Event.NEW, "0"), (Event.BUST, "1"), (Event.CORRECTION, "2"), (Event.STATUS, "3")),
    Tag.EXEC_TYPE: _table(
        (Event.NEW, "0"),
        (Event.UPDATE, "5 7 D J K M N"),  # replaced, stopped, restated, and held or released
        (Event.TRIGGER, "L"),
        (Event.PENDING, "6 A E"),
        (Event.REJECTED, "8"),
        (Event.WITHDRAWN, "4 9"),  # cancelled, suspended
        (Event.ENDED, "3 B C"),  # done for the day, calculated, expired
        (Event.STATUS, "I"),
        (Event.FILL, "1 2 F"),
        (Event.CORRECTION, "G"),
        (Event.BUST, "H"),
    ),
    Tag.ORD_STATUS: _table(
        (Status.OPEN, "0 5"),
        (Status.PART_FILLED, "1"),
        (Status.PENDING, "6 7 A D E"),
        (Status.FILLED, "2"),
        (Status.CANCELLED, "4"),
        (Status.ENDED, "3 C"),  # done for the day, expired
        (Status.WITHHELD, "8 9 B"),  # rejected, suspended, calculated
    ),
    Tag.ORD_TYPE: _table(
        (Rests.UNTIL_ENDED, "1 2 6 7 8 F I K P"),  # limits, and a market order whose remainder was given a price
        (Rests.ONCE_TRIGGERED, "3 4 J R S"),  # stops, market if touched
        (Rests.NEVER, "5 9 A B C D E G H L M Q"),  # on close, on basis, against a quote, swaps, funds
    ),
    Tag.TIME_IN_FORCE: _table(
        (Rests.FOR_THE_DAY, "0 5 8"),
        (Rests.UNTIL_ENDED, "1 6 A C"),
        (Rests.NEVER, "2 3 4 7 9 B"),  # immediate, or only for an auction
    ),
    Tag.SIDE: _table(("buy", "1 3 B"), ("sell", "2 4 5 6 C H"), ("cross", "8 9 A"), (None, "7 D E F G")),
    # Only a percent of par and an amount per unit are prices. The others are yields, spreads, ticks and the like.
    Tag.PRICE_TYPE: _table(("price", "1 2"), (None, _numbers(3, 25))),
    Tag.MULTILEG_TYPE: _table(("single", "1"), ("leg", "2"), ("strategy", "3")),
    Tag.TRD_TYPE: _table(
        (TradeType.REGULAR.code, "0 16 56"),  # also all-or-none and opening trades
        (TradeType.BLOCK.code, "1 22 38 40 58"),
        (TradeType.EFP.code, "2"),
        (TradeType.EFR.code, "11 12 14"),
        (TradeType.SUBSTITUTION.code, "23"),
        (OFF_MARKET, f"{_numbers(3, 10)} 13 15 17 18 19 20 {_numbers(24, 37)} 39"),
        (OFF_MARKET, f"{_numbers(41, 55)} 57 {_numbers(59, 66)}"),
    ),
    Tag.TRD_SUB_TYPE: _table(
        (TradeType.REGULAR.code, "0 7 8 34 42"),  # given up, of a spread, in hours, in an auction
        (TradeType.CROSS.code, "37"),
        (TradeType.BLOCK.code, "39"),
        (OFF_MARKET, f"{_numbers(1, 6)} 9 10 11 {_numbers(14, 33)} 35 36 38 40 41"),
        (OFF_MARKET, f"{_numbers(43, 48)} {_numbers(50, 54)}"),
    ),
    # FIX 4.3 wrote letters.
    Tag.REPORT_TRANS_TYPE: _table((Effect.STATES, "0 3 N"), (Effect.REPLACES, "2 R"), (Effect.CANCELS, "1 4 5 C")),
    Tag.REPORT_TYPE: _table(
        (Effect.STATES, "0 2 4 8 9 16 18"),
        (Effect.REPLACES, "5"),
        (Effect.CANCELS, "6 7"),
        (Effect.ALLEGED, "1 3 11 12 13 14 15 17"),  # also declined and disputed
        (Effect.PENDING, "10"),
    ),
    Tag.REPORT_STATUS: _table(
        (Effect.STATES, "0 3 9 10"),
        (Effect.CANCELS, "2 7"),
        (Effect.ALLEGED, "11"),
        (Effect.PENDING, "4 8"),
        (Effect.CHANGE_PENDING, "5 6"),
        (Effect.REJECTED, "1"),
    ),
}


def meaning(tag: Tag, value: str | None) -> Any:
    """Return what a value of that tag means, or None. Leading zeros do not count."""
    return MEANINGS[tag].get(value.lstrip("0") or "0") if value else None
