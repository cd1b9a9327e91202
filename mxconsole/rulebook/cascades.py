"""Schema of a settlement cascade: named steps with parameters, and the order in which months meet them."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from mxconsole.language import _

Positive = Annotated[Decimal, Field(gt=0, lt=10**9, decimal_places=9)]
Count = Annotated[int, Field(ge=1, le=10**9, strict=True)]
Seconds = Annotated[int, Field(ge=0, le=86_400, strict=True)]
Minutes = Annotated[Decimal, Field(gt=0, le=1440)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class BookCheck(Table):
    """Which resting orders may replace a price. With the defaults, any: the posted market."""

    min_age_seconds: Seconds = 0
    min_size: Count = 1
    combine_sizes: bool = False

    @property
    def is_posted_market(self) -> bool:
        return self.min_age_seconds == 0 and self.min_size == 1


class TopUp(Table):
    min_age_seconds: Seconds
    within: Positive | None = None
    traded_prices_only: bool = False


class Step(Table):
    does: Literal[
        "average", "pooled_average", "last_trade", "previous_settlement", "roll", "calendar_spread",
        "nearest_quote", "midpoint", "change", "theoretical",
    ]  # fmt: skip
    clause: str = ""
    reading: str = ""
    minutes: Minutes | None = None
    fallback_minutes: Minutes | None = None
    unless_traded_in_minutes: Minutes | None = None
    min_volume: Count = 1
    top_up: TopUp | None = None
    among: BookCheck = Field(default_factory=BookCheck)
    of: Literal["front", "neighbour", "previous", "anchor"] = "front"
    then: Annotated[BookCheck | None, BeforeValidator(lambda value: {} if value == "posted" else value)] = None

    @model_validator(mode="after")
    def _has_its_window(self) -> Self:
        if self.does in ("average", "pooled_average", "roll", "calendar_spread") and self.minutes is None:
            raise ValueError(_("this step needs “minutes”"))
        return self


class Pass(Table):
    months: Literal[
        "front", "others", "unsettled", "anchor", "quarterlies_before_anchor", "serials_before_front", "rest"
    ]
    steps: tuple[str, ...]


class FrontMonth(Table):
    by: Literal["open_interest", "expiry"] = "open_interest"
    among_first: Count | None = None
    quarterly_only: bool = False
    clause: str = ""


class Cascade(Table):
    section: str = ""
    official_clause: str = ""
    front_month: FrontMonth | None = None
    straddle_floor: bool = False
    passes: tuple[Pass, ...]
    steps: dict[str, Step]

    @model_validator(mode="after")
    def _passes_are_complete(self) -> Self:
        for one_pass in self.passes:
            if unknown := [name for name in one_pass.steps if name not in self.steps]:
                raise ValueError(_("“passes” names a step that “steps” lacks: {name}").format(name=unknown[0]))
            if one_pass.months not in ("unsettled", "rest") and self.front_month is None:
                raise ValueError(_("these passes need a “front_month”"))
        return self

    def cite(self, clause: str) -> str:
        return f"{self.section}.{clause}" if self.section and clause else self.section

    @property
    def lookback_minutes(self) -> Decimal:
        windows = [(s.minutes, s.fallback_minutes, s.unless_traded_in_minutes) for s in self.steps.values()]
        return max((minutes for step in windows for minutes in step if minutes), default=Decimal(0))
