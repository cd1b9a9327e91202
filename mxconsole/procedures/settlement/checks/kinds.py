"""Lists the kinds of doubt, the check that shows each one, and which kind explains which."""

from collections.abc import Iterable
from enum import StrEnum, auto

from mxconsole.procedures.settlement.checks.model import Doubt


class Kind(StrEnum):
    """Names a kind of doubt. A cause comes before the kinds that it explains, as doubts are weighed in this order."""

    HOLIDAY = auto()
    WRONG_ZONE = auto()
    WRONG_CLOCK = auto()
    EARLY_CLOSE = auto()
    OTHER_DAY = auto()
    LOST_PART = auto()
    LATE_START = auto()
    STOP = auto()
    SILENCE = auto()
    ABSENT = auto()
    SKIPPED_IDS = auto()
    FEW_TRADES = auto()
    CLOCKS_APART = auto()
    MIXED_IDS = auto()
    MASS_CANCEL = auto()
    STALE_ORDERS = auto()
    LOST_PRECISION = auto()
    REPEATS = auto()
    REUSED_TAPE = auto()
    LOST_ORDER_LOG = auto()
    UNFINISHED_DAY = auto()
    STALE_PREVIOUS = auto()
    OPEN_QUESTION = auto()
    UNREAD_ROWS = auto()
    OPTION_TERMS = auto()


_MISSING_ROWS = (Kind.LATE_START, Kind.STOP, Kind.SILENCE, Kind.ABSENT, Kind.SKIPPED_IDS, Kind.FEW_TRADES)
_DISAGREEMENTS = (Kind.CLOCKS_APART, Kind.MIXED_IDS, Kind.MASS_CANCEL, Kind.STALE_ORDERS)
_SIGNS_OF_A_GAP = (Kind.SKIPPED_IDS, Kind.FEW_TRADES)

KINDS_OF_CHECK: dict[str, tuple[Kind, ...]] = {
    "hours": (Kind.HOLIDAY, Kind.WRONG_ZONE, Kind.WRONG_CLOCK),
    "coverage": (Kind.LOST_PART, *_MISSING_ROWS),
    "early_close": (Kind.EARLY_CLOSE,),
    "date": (Kind.OTHER_DAY,),
    "agreement": _DISAGREEMENTS,
    "precision": (Kind.LOST_PRECISION,),
    "repeats": (Kind.REPEATS,),
    "yesterday": (Kind.REUSED_TAPE, Kind.LOST_ORDER_LOG, Kind.UNFINISHED_DAY, Kind.STALE_PREVIOUS),
    "meaning": (Kind.OPEN_QUESTION, Kind.UNREAD_ROWS, Kind.OPTION_TERMS),
}
CHECK_OF_KIND: dict[str, str] = {kind: check for check, kinds in KINDS_OF_CHECK.items() for kind in kinds}

# One fault shows in several ways. Each cause is listed here with the kinds that it accounts for.
# A doubt that ends when its events are disregarded must explain nothing, or its end would hide the others.
EXPLAINS: dict[str, tuple[Kind, ...]] = {
    Kind.WRONG_ZONE: (Kind.WRONG_CLOCK, Kind.EARLY_CLOSE, *_MISSING_ROWS, *_DISAGREEMENTS),
    Kind.EARLY_CLOSE: (Kind.STOP, Kind.SILENCE),
    Kind.OTHER_DAY: (*_MISSING_ROWS, *_DISAGREEMENTS),
    Kind.LATE_START: (Kind.ABSENT, *_SIGNS_OF_A_GAP),
    # A gap in the whole file is found first, and accounts for those in its products and their months.
    Kind.STOP: (Kind.STOP, Kind.SILENCE, *_SIGNS_OF_A_GAP, Kind.STALE_ORDERS),
    Kind.SILENCE: (Kind.SILENCE, *_SIGNS_OF_A_GAP),
    Kind.ABSENT: (Kind.ABSENT, *_SIGNS_OF_A_GAP),
    Kind.CLOCKS_APART: (Kind.STALE_ORDERS,),
    Kind.MIXED_IDS: (Kind.STALE_ORDERS,),
}


def unexplained(doubts: Iterable[Doubt]) -> list[Doubt]:
    """Return the doubts that are left once each cause has accounted for its effects.

    A doubt is dropped only if its causes mark every price that it would have marked.
    """
    ordered = sorted(doubts, key=lambda doubt: list(Kind).index(Kind(doubt.kind)))
    left = []
    for place, doubt in enumerate(ordered):
        marked = {symbol for cause in ordered[:place] if _explains(cause, doubt) for symbol in cause.symbols}
        if not marked.issuperset(doubt.symbols):
            left.append(doubt)
    return left


def _explains(cause: Doubt, effect: Doubt) -> bool:
    """Tell whether one doubt accounts for another. A fault in one tape never explains a fault in the other."""
    is_of_the_same_file = cause.about is None or effect.about is None or cause.about is effect.about
    return is_of_the_same_file and effect.kind in EXPLAINS.get(cause.kind, ())
