"""Holds everything from which a board is priced. Pricing reads no file, clock or record beyond this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from mxconsole.desk.controls.file_answers import Comparison
from mxconsole.desk.entries.approved_prices import ApprovedPrices
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.day_log import DayLog, FinalPrice
from mxconsole.desk.settlement.lineup import Lineup
from mxconsole.market.events import Role
from mxconsole.market.halts import Halt
from mxconsole.market.times import Instant
from mxconsole.procedures.settlement.checks.context import OtherDays

Prices: TypeAlias = Mapping[str, Decimal | None]


@dataclass(frozen=True, kw_only=True)
class Recorded:
    """Holds what the record adds to a day's files, apart from the decisions of that day."""

    # For each contract, these give the price published on the last trading day, and any final price.
    previous_prices: Mapping[str, Decimal]
    finals: Mapping[str, FinalPrice]
    # For each option month, this gives the expiry that an official entered on an earlier day.
    expiries: Mapping[str, date]
    # The rest only serves the checks and the marks, and moves no price.
    other_days: OtherDays = field(default_factory=OtherDays)
    trades_yesterday: int = 0
    halts: tuple[Halt, ...] = ()
    # These are the keys of the trades that entries name: those found again only by their terms, and those not found.
    guessed: tuple[str, ...] = ()
    left_out: frozenset[str] = frozenset()
    # These zones were declared for an earlier export of the files.
    lapsed_zones: Mapping[Role, str] = field(default_factory=dict)


class AgreedRules(NamedTuple):
    """Holds the day as it stands under the rules that two officials have endorsed."""

    lineup: Lineup
    recorded: Recorded


@dataclass(frozen=True, kw_only=True)
class SecondApproval:
    """Holds what the record says of second approval on one date."""

    is_required: bool
    # The prices that an approval covered are keyed by the id of the save's last entry.
    approved: Mapping[int, ApprovedPrices]
    # `endorsers` have endorsed the rules in use. `agreed` is None if those rules are the agreed ones.
    endorsers: tuple[str, ...] = ()
    agreed: AgreedRules | None = None
    # These say how the desk's answers differ from the approved ones, and what prices the approved ones give.
    answers: Comparison | None = None
    by_approved_answers: Prices = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class DayInputs:
    lineup: Lineup
    # This is when the files were last known to be as they were read.
    read_at: Instant
    recorded: Recorded
    # `log` has the date's saved entries, and never gains one. `acts` has what each did, by its id.
    log: DayLog
    acts: Mapping[int, Act]
    approval: SecondApproval
