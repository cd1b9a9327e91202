"""Where a product's figures come from."""

from datetime import date
from enum import StrEnum, auto

from mxconsole.rulebook.cascades import Table


class FigureStanding(StrEnum):
    """From the weakest."""

    BORROWED = auto()
    INHERITED = auto()
    CONFIRMED = auto()
    SOURCED = auto()


class Topic(StrEnum):
    """Figures that have one origin, and are confirmed together."""

    CLOSE = auto()
    TICK = auto()
    SESSIONS = auto()
    INCREMENTS = auto()
    CROSS = auto()
    BLOCK_MINIMUM = auto()
    POSITIONS = auto()
    CASCADE = auto()


# A product's keys. Without the first, it has no figure for the topic.
KEYS_OF = {
    Topic.CLOSE: ("close", "early_close"),
    Topic.TICK: ("tick", "near_tick", "spread_tick"),
    Topic.SESSIONS: ("sessions", "early_close_sessions"),
    Topic.INCREMENTS: ("increments", "regular_strategy", "implied_strategy", "early_band"),
    Topic.CROSS: ("cross",),
    Topic.BLOCK_MINIMUM: ("block_minimum", "extended_block"),
    Topic.POSITIONS: ("positions",),
    Topic.CASCADE: ("cascade",),
}


class Origin(Table):
    """`source` is a document or, for a borrowed figure, the product that lends it."""

    standing: FigureStanding
    source: str = ""
    dated: date | None = None
    # The figure has probably changed, so the board asks for it until the desk has answered.
    ask_first: bool = False


class Vintage(Table):
    """The circulars behind every figure that has no origin of its own, and the last date for which they are known."""

    name: str
    source: str = ""
    through: date | None = None
