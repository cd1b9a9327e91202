"""The one scale of colour, type and spacing that every screen, chart and printed page uses."""

from dataclasses import dataclass
from enum import IntEnum


@dataclass(frozen=True)
class Colours:
    """The colours of one theme, each named for its use."""

    window: str
    base: str
    band: str
    line: str
    text: str
    muted: str
    selection: str
    accent: str
    good: str
    warn: str
    bad: str
    warn_fill: str


LIGHT = Colours(
    window="#f3f5f8",
    base="#ffffff",
    band="#f5f7fa",
    line="#cfd6df",
    text="#1b2430",
    muted="#5b6777",
    selection="#d5e5fa",
    accent="#1f63b8",
    good="#1b7a48",
    warn="#9a5b00",
    bad="#bb2b2b",
    warn_fill="#fdf1d6",
)
DARK = Colours(
    window="#1d2229",
    base="#14181e",
    band="#1a1f26",
    line="#3a434f",
    text="#e3e8ef",
    muted="#9ba7b6",
    selection="#27456c",
    accent="#6aa9f5",
    good="#56c288",
    warn="#e6ac45",
    bad="#f4807a",
    warn_fill="#3b3018",
)

# Paper is always light.
PRINTED = LIGHT
# The series of a chart also differ in lightness, so that they can be told apart in black and white.
SERIES_COLOURS = (LIGHT.accent, "#e69f00", "#8fc1e8", LIGHT.muted)


@dataclass(frozen=True)
class TypeScale:
    """The sizes of type, in points, that follow from the size of ordinary text."""

    body: float

    @property
    def small(self) -> float:
        return self.body * 0.875

    @property
    def title(self) -> float:
        return self.body * 1.3

    @property
    def verdict(self) -> float:
        return self.body * 1.65


PRINTED_TYPE = TypeScale(body=8)


class Space(IntEnum):
    """The gaps between the parts of a screen, in pixels."""

    HAIR = 2
    NEAR = 6
    APART = 12
    WIDE = 18
