"""Everything from which a board is priced. Pricing reads no file, no clock and no record beyond this."""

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
    """What the record adds to a day's files, apart from the decisions of that day."""

    # By contract: the price that was published on its last trading day, and its final price.
    previous_prices: Mapping[str, Decimal]
    finals: Mapping[str, FinalPrice]
    # By option month: the expiry that an official entered on an earlier day.
    expiries: Mapping[str, date]
    # The rest only serves the checks and the marks, and moves no price.
    other_days: OtherDays = field(default_factory=OtherDays)
    trades_yesterday: int = 0
    # These are as in `DayLog`.
    halts: tuple[Halt, ...] = ()
    guessed: tuple[str, ...] = ()
    left_out: frozenset[str] = frozenset()
    lapsed_zones: Mapping[Role, str] = field(default_factory=dict)


class AgreedRules(NamedTuple):
    """The day as it stands under the rules that two officials stand behind."""

    lineup: Lineup
    recorded: Recorded


@dataclass(frozen=True, kw_only=True)
class SecondApproval:
    """What the record says of the second approval, on one date."""

    is_required: bool
    # By the id of a save's last entry: the prices that its approval covered.
    approved: Mapping[int, ApprovedPrices]
    # Who stands behind the rules in use. `agreed` is None if those are the agreed ones.
    endorsers: tuple[str, ...] = ()
    agreed: AgreedRules | None = None
    # How the desk's answers about the files differ from the approved ones, and the prices that the approved ones give.
    answers: Comparison | None = None
    by_approved_answers: Prices = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class DayInputs:
    lineup: Lineup
    # When the files were last known to be as they were read.
    read_at: Instant
    recorded: Recorded
    # The date's saved entries and, by the id of each, what it did. No entry is ever added to this log.
    log: DayLog
    acts: Mapping[int, Act]
    approval: SecondApproval
