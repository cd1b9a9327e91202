"""Defines a settlement cascade: named steps with parameters, and the order in which months meet them."""

from decimal import Decimal
from typing import Annotated, Generic, Literal, Self, TypeAlias, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from mxconsole.language import _

Positive = Annotated[Decimal, Field(gt=0, lt=10**9, decimal_places=9)]
Count = Annotated[int, Field(ge=1, le=10**9, strict=True)]
Seconds = Annotated[int, Field(ge=0, le=86_400, strict=True)]
Share = Annotated[Decimal, Field(ge=0, le=1, decimal_places=6)]
Minutes = Annotated[Decimal, Field(gt=0, le=1440)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class BookCheck(Table):
    """Says which resting orders may replace a price. With the defaults any order may, which is the posted market."""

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


class StepTerms(Table):
    """Holds the keys that every kind of step has. Each kind adds its own parameters, in the procedures."""

    does: str
    clause: str = ""
    reading: str = ""
    then: Annotated[BookCheck | None, BeforeValidator(lambda value: {} if value == "posted" else value)] = None


StepT = TypeVar("StepT", bound=StepTerms)


Months: TypeAlias = Literal[
    "front", "others", "unsettled", "anchor", "quarterlies_before_anchor", "serials_before_front", "rest"
]


class Pass(Table):
    months: Months
    steps: tuple[str, ...]


class FrontMonth(Table):
    by: Literal["open_interest", "expiry"] = "open_interest"
    among_first: Count | None = None
    quarterly_only: bool = False
    clause: str = ""


class Cascade(Table, Generic[StepT]):
    section: str = ""
    official_clause: str = ""
    front_month: FrontMonth | None = None
    rounding: Literal["nearest", "down", "up"] = "nearest"
    straddle_floor: bool = False
    straddle_stops_at_offer: bool = False
    smile: bool = False
    intrinsic_floor: bool = False
    least_ticks: Annotated[int, Field(ge=0, le=100, strict=True)] = 0
    passes: tuple[Pass, ...]
    steps: dict[str, StepT]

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
