"""Defines a whole edition, as it is after being merged with those that it extends."""

import re
from datetime import date, time
from decimal import Decimal
from typing import Annotated, Generic, Literal, Self

from pydantic import Field, field_validator, model_validator

from mxconsole.errors import InputError, not_one_of
from mxconsole.language import _
from mxconsole.market.spellings import parse_zone
from mxconsole.market.symbols import is_a_root
from mxconsole.rulebook.cascades import Cascade, Count, Minutes, Positive, Seconds, StepT, Table
from mxconsole.rulebook.origins import Vintage
from mxconsole.rulebook.products import ClockTime, Product


class BankHoliday(Table):
    month: Annotated[int, Field(ge=1, le=12)]
    day: Annotated[int, Field(ge=1, le=31)]
    since: int = 0

    @model_validator(mode="after")
    def _comes_every_year(self) -> Self:
        date(2001, self.month, self.day)
        return self


class Dates(Table):
    """Holds an edition's special dates.

    Days are keys, so that an edition can add one (true) or take one away (false) without restating the rest.
    """

    bank_holidays: tuple[BankHoliday, ...] = ()
    banks_open: dict[date, bool] = Field(default_factory=dict)
    holidays: dict[date, bool] = Field(default_factory=dict)
    early_closes: dict[date, bool] = Field(default_factory=dict)
    yearly_early_closes: tuple[Annotated[str, Field(pattern=r"^\d\d-\d\d$")], ...] = ()
    announcements: dict[date, bool] = Field(default_factory=dict)
    shipment_notices: dict[Annotated[str, Field(pattern=r"^\d{4}-\d\d$")], date] = Field(default_factory=dict)


class Review(Table):
    """Holds the thresholds of the console's own warnings. None of them changes a price or a rule's verdict."""

    stale_trade_minutes: Minutes
    roll_gap_ticks: Count
    far_previous_percent: Positive
    sweep_seconds: Seconds
    log_lag_seconds: Seconds
    deadline_warning_minutes: Minutes
    # An average may lie outside the posted market by this share of the no-cancel increment.
    average_leeway: Annotated[Decimal, Field(ge=0, le=1)] = Decimal(0)
    confirming_trades: Count = 3
    fresh_trade_minutes: Minutes = Decimal(5)
    unknown_rate_percent: Positive = Decimal(5)


class Checks(Table):
    """Holds the thresholds of the console's own checks of files, prices and forms.

    An edition without them runs none.
    """

    stray_trades: Count
    stray_percent: Positive
    late_print_seconds: Seconds
    order_margin_minutes: Minutes
    watched_minutes: Minutes
    busy_seconds: Count
    least_pauses: Count = 20
    least_rows: Count = 20
    silence_factor: Positive
    stop_factor: Positive
    least_silence_seconds: Seconds
    least_stop_seconds: Seconds | None = None
    pace_minutes: Minutes = Decimal(180)
    fewer_trades_factor: Positive = Decimal(20)
    busy_open_interest: Count
    loose_log_ticks: Count
    change_increments: Positive
    furthest_years: Count
    most_volatility: dict[str, Positive]
    lowest_rate: Decimal
    highest_rate: Decimal
    rate_jump: Positive
    price_factor: Positive
    arbitrage: bool = False
    failed_top_ups: bool = False
    least_volatility: Positive | None = None
    volatility_factor: Positive | None = None
    least_rate: Positive | None = None
    series_age_days: Count | None = None
    both_quotes: bool = False
    merged_accounts: bool = False
    final_inputs: bool = False
    unchecked_level: bool = False
    given_limits: bool = False


class AlertLimits(Table):
    """Holds the thresholds of the console's own alerts. No regulator publishes any."""

    marking_percent: Positive
    one_way_percent: Positive
    marking_size_factor: Positive
    outsize_factor: Positive
    marking_prices: Count
    return_minutes: Minutes
    fleeting_entry_seconds: Seconds
    fleeting_exit_seconds: Seconds
    routine_orders: Count
    large_order_factor: Positive
    spoof_seconds: Seconds
    spoof_episodes: Count
    spoof_percent: Positive


class Burst(Table):
    min_trades: Count
    within_seconds: Seconds
    report_seconds: Seconds


class CancellationSections(Table):
    delays: str
    range: str
    implied: str
    inside: str
    outside: str
    other: str
    bursts: str
    decision: str
    early_session: str = ""
    # An entry's copy of the rulebook may lack these, so they have defaults.
    too_little_information: str = "article 6384"
    harms_market: str = "article 6381"
    vice_president: str = "article 6303"
    stops: str = ""
    implied_legs: str = ""
    no_decision: str = ""


class Cancellation(Table):
    agreement_minutes: Minutes
    decision_minutes: Minutes
    objection_minutes: Minutes | None = None
    late_request_stands: bool
    needs_standard_form: bool
    cancels_inside_by_consent: bool
    adjusts_on_refusal: bool
    may_narrow_implied: bool
    bourse_reinstates_stops: bool
    error_party_takes_implied_legs: bool
    system_failure_always_cancels: bool
    burst: Burst
    sections: CancellationSections


class Crosses(Table):
    section: str
    market_maker_percent: Positive
    keeps_share_of_residual: bool
    waiting_makes_it_ordinary: bool = False


class Blocks(Table):
    section: str
    has_table: bool
    report_minutes: Minutes


class RelatedLeg(Table):
    """Describes one kind of cash or over-the-counter leg, and what the rules ask of it."""

    transactions: tuple[Literal["efp", "efr", "substitution"], ...]
    assets: tuple[str, ...]
    min_correlation: Positive | None = None
    min_basket_percent: Positive | None = None
    # A leg that is written on an index, an ETF or a basket may have no basket to measure.
    basket_is_optional: bool = False
    sulphur_percent: tuple[Decimal, Decimal] | None = None
    api_gravity: tuple[Decimal, Decimal] | None = None
    questions: tuple[str, ...] = ()


class RelatedPositions(Table):
    section: str
    substitution_section: str
    correlation: Literal["r", "r_squared"]
    daily_months: Count
    weekly_months: Count
    next_day_deadline: ClockTime
    legs: dict[str, RelatedLeg]


class Sections(Table):
    """Cites the rules that belong to no one procedure."""

    price_limit: str = "article 6808"
    last_trading_day: str = "article 6812"
    trading_hours: str = ""


class DeskPolicy(Table):
    second_approval: bool = False
    alerts_hold_publishing: bool = False


class VenueTerms(Table):
    """Describes an exchange other than the Bourse."""

    name: Annotated[str, Field(min_length=1, max_length=60)]
    zone: str
    calendar: str
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")]
    next_date_starts: ClockTime | None = None

    @field_validator("zone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            return parse_zone(name).key
        except InputError as error:
            raise ValueError(str(error)) from None

    @field_validator("calendar")
    @classmethod
    def _is_a_market(cls, code: str) -> str:
        import holidays

        if code not in (codes := sorted(holidays.list_supported_financial())):
            raise ValueError(str(not_one_of(code, codes)))
        return code

    @field_validator("next_date_starts")
    @classmethod
    def _is_before_midnight(cls, starts: time | None) -> time | None:
        return None if starts == time.min else starts


class Edition(Table, Generic[StepT]):
    """Holds a whole edition.

    Quote this class in annotations, since each subscript that is evaluated builds a whole schema.
    """

    format: Literal[1] = 1
    # The length is not in the pattern, since {0,59} is slow to compile.
    name: Annotated[str, Field(pattern=r"^\w[\w .-]*$", max_length=60)]
    extends: str = ""
    source: str = ""
    in_force_from: date | None = None
    in_force_until: date | None = None
    # An edition that was shipped after desks had installed theirs sets this, so that theirs keep their dates and names.
    yields_to_desks: bool = False
    # The form of a product's rules sets this. Such an edition wins a tie of dates with the one that it extends.
    amends: bool = False
    known_through: date | None = None
    vintage: Vintage | None = None
    reading: str = ""
    venue: VenueTerms | None = None
    desk: DeskPolicy = Field(default_factory=DeskPolicy)
    sections: Sections = Field(default_factory=Sections)
    calendar: Dates
    review: Review
    checks: Checks | None = None
    alerts: AlertLimits | None = None
    cancellation: Cancellation
    crosses: Crosses
    blocks: Blocks
    related_positions: RelatedPositions
    cascades: dict[str, Cascade[StepT]]
    products: dict[str, Product]

    @model_validator(mode="after")
    def _references_resolve(self) -> Self:
        for root, product in self.products.items():
            if not (is_a_root(root) or re.fullmatch(r"[a-z]+(-[a-z]+)+", root)):
                cause = _("products.{root}: a root is up to five capitals, or up to three with a digit after the first")
                raise ValueError(cause.format(root=root))
            steps = self.cascades[product.cascade].steps if product.cascade in self.cascades else {}
            references: list[tuple[str, str, object]] = [
                ("cascade", product.cascade, product.cascade in self.cascades),
                ("follows", product.follows, product.follows in self.products and product.follows != root),
                ("underlying", product.underlying, product.underlying in self.products),
                ("rate_from", product.rate_from, product.rate_from in self.products),
                *(("final.steps", name, name in steps) for name in (product.final.steps if product.final else ())),
            ]
            for key, name, exists in references:
                if name and not exists:
                    raise ValueError(
                        _("{key}: “{name}” does not exist").format(key=f"products.{root}.{key}", name=name)
                    )
        return self
