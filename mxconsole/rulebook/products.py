"""Defines a product: its terms, and its row in each procedure's table."""

from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mxconsole.language import _, language
from mxconsole.rulebook.cascades import Count, Positive, Seconds, Table
from mxconsole.rulebook.origins import FigureStanding, Origin, Topic


def _local_time(value: object) -> object:
    parsed = value
    with suppress(ValueError):
        parsed = time.fromisoformat(value) if isinstance(value, str) else value
    if not isinstance(parsed, time) or parsed.tzinfo:
        raise ValueError(_("write a time of day with no zone, such as “15:00”"))
    return parsed


ClockTime = Annotated[time, BeforeValidator(_local_time)]
Days = Annotated[int, Field(ge=0, le=60, strict=True)]


class MonthFilter(Table):
    """Limits a row to the nearest months, counted among those not yet expired."""

    first_months: Count | None = None
    first_quarterlies: Count | None = None
    serials: bool = False

    @property
    def depends_on_month(self) -> bool:
        return bool(self.first_months or self.first_quarterlies or self.serials)


class Increment(MonthFilter):
    amount: Positive | None = None
    percent: Positive | None = None
    up_to: Positive | None = None
    below: Positive | None = None
    reading: str = ""

    @model_validator(mode="after")
    def _has_one_figure(self) -> Self:
        if (self.amount is None) == (self.percent is None):
            raise ValueError(_("give either “amount” or “percent”"))
        return self


class CrossDelay(MonthFilter):
    """Gives the delay of a cross, in `seconds`.

    A row without `seconds` sends the cross to a market official, for the market makers' share.
    """

    seconds: Seconds | None = None
    strategy: bool | None = None
    min_quantity: Count | None = None
    min_residual: Count | None = None
    after_request_for_quote: bool = False
    strictly_inside: bool = False
    reading: str = ""


class NearTick(Table):
    tick: Positive
    months: Count


class Expiry(Table):
    counted_from: Literal[
        "third_wednesday", "third_friday", "month_end", "announcement", "shipment_notice", "underlying"
    ]
    months_later: Annotated[int, Field(ge=-12, le=60, strict=True)] = 0
    business_days_before: Days = 0
    calendar_days_before: Days = 0
    in_london: bool = False
    stops_at: ClockTime | None = None
    final_days_after: Days | None = None
    physical_days_after: Days | None = None
    quarterly_only: bool = False
    daily_expiries: bool = False
    section: str = "article 6812"
    final_day_section: str | None = None
    reading: str = ""


class FinalSettlement(Table):
    method: Literal["rate_quotes", "mean_rate", "compounded_rate", "level", "daily_steps", "intrinsic", "emissions"]
    period: Literal["month", "business_month", "announcements", "imm_quarter"] = "month"
    round_to: Positive = Decimal("0.001")
    min_quotes: Annotated[int, Field(ge=3)] = 6
    base: Decimal = Decimal(0)
    steps: tuple[str, ...] = ()
    section: str = ""
    reading: str = ""


class PositionLimits(Table):
    limit: Count | None = None
    hedger_limit: Count | None = None
    open_interest_percent: Positive | None = None
    open_interest_for_hedgers_only: bool = False
    reporting_level: Count | None = None
    reported_by_month: bool = False
    # The contracts of these other roots count toward the same reporting level.
    reported_with: tuple[str, ...] = ()
    reporting_section: str = ""
    section: str = ""


class ExtendedBlock(Table):
    """Gives the block minimum that applies from the evening's opening to the time `until`."""

    minimum: Count
    until: ClockTime


class PriceLimit(Table):
    points: Positive
    before: date | None = None


class Product(Table):
    name: str
    name_fr: str = ""
    family: str = ""
    listed: bool = True
    listed_after_the_rules: bool = False
    kind: Literal["future", "option", "listed_option", "share_future"] = "future"
    roots: tuple[str, ...] = ()
    takes_other_roots: bool = False
    unit: str = ""
    currency: str = "CAD"
    multiplier: Positive | None = None
    tick: Positive
    near_tick: NearTick | None = None
    spread_tick: Positive | None = None
    calendar: Literal["exchange", "bank"] = "exchange"
    sessions: tuple[tuple[ClockTime, ClockTime], ...] = ()
    early_close_sessions: tuple[tuple[ClockTime, ClockTime], ...] = ()
    hours_reading: str = "family_hours"
    expiry: Expiry | None = None

    close: ClockTime | None = None
    early_close: ClockTime | None = None
    early_close_only_on: Annotated[str, Field(pattern=r"^(\d\d-\d\d)?$")] = ""
    cascade: str = ""
    follows: str = ""
    underlying: str = ""
    rate_from: str = ""
    strikes_below: Positive | None = None
    reading: str = ""
    final: FinalSettlement | None = None

    increments: tuple[Increment, ...] = ()
    regular_strategy: Positive | Literal["sum_of_legs"] | None = None
    implied_strategy: Positive | Literal["sum_of_legs"] | None = None
    underlying_opens: ClockTime | None = None
    early_band: Positive | None = None
    price_limit: PriceLimit | None = None
    market_maker_bursts: bool = False

    cross: tuple[CrossDelay, ...] = ()
    block_minimum: Count | None = None
    extended_block: ExtendedBlock | None = None
    blocks_barred: bool = False
    asset: str = ""
    exchanges: tuple[Literal["efp", "efr", "substitution"], ...] = ()
    positions: PositionLimits | None = None

    origins: dict[Topic, Origin] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _settles_at_a_time(self) -> Self:
        if self.cascade and self.close is None:
            raise ValueError(_("a product with a “cascade” needs a “close”"))
        return self

    @property
    def title(self) -> str:
        return self.name_fr if language() == "fr" and self.name_fr else self.name

    def reading_of(self, hours: Literal[Topic.CLOSE, Topic.SESSIONS]) -> str:
        """Return the code of the reading that the settlement time or the sessions rest on, or a blank if they have a
        source.
        """
        origin = self.origins.get(hours)
        has_a_source = origin and origin.standing in (FigureStanding.SOURCED, FigureStanding.CONFIRMED)
        return "" if has_a_source else self.hours_reading

    def may_close_early_on(self, day: date) -> bool:
        return self.early_close_only_on in ("", f"{day:%m-%d}")

    @property
    def is_quoted_as_a_rate(self) -> bool:
        """Tell whether the price is quoted as 100 minus a rate in percent."""
        return self.final is not None and self.final.method in ("rate_quotes", "mean_rate", "compounded_rate")

    @property
    def is_option(self) -> bool:
        return self.kind in ("option", "listed_option")
