"""Describes where a product's figures come from."""

from datetime import date
from enum import StrEnum, auto

from mxconsole.rulebook.cascades import Table


class FigureStanding(StrEnum):
    """Says how well founded a figure is. The members run from the weakest to the strongest."""

    BORROWED = auto()
    INHERITED = auto()
    CONFIRMED = auto()
    SOURCED = auto()


class Topic(StrEnum):
    """Names a group of figures that have one origin, and are confirmed together."""

    CLOSE = auto()
    TICK = auto()
    SESSIONS = auto()
    INCREMENTS = auto()
    CROSS = auto()
    BLOCK_MINIMUM = auto()
    POSITIONS = auto()
    CASCADE = auto()


# These are the keys of a product in each topic. A product that lacks the first key has no figure for the topic.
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
    """Says where a topic's figures come from. `source` is a document or, if they are borrowed, the lending product."""

    standing: FigureStanding
    source: str = ""
    dated: date | None = None
    # The figure has probably changed, so the board asks for it until the desk has answered.
    ask_first: bool = False


class Vintage(Table):
    """Names the circulars behind every figure with no origin of its own, and the last date that they cover."""

    name: str
    source: str = ""
    through: date | None = None
