"""Presents a day as the checks see it, and answers the questions that several of them ask."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

import polars as pl

from mxconsole.market.day import TradingDay
from mxconsole.market.events import Order, Role
from mxconsole.market.halts import Halt
from mxconsole.market.symbols import contract
from mxconsole.market.times import MINUTE, SECOND, Instant, local
from mxconsole.procedures.settlement.checks.activity import NO_TIMES, active_seconds
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Checks

# So many rows before a close stand for a whole tape, which may have millions.
RECENT_ROWS = 20_000


@dataclass(frozen=True, kw_only=True)
class ProductAtClose:
    """Holds one product's months, its close, and its halts, the earliest first.

    `until` is the close or, before it, the present.
    """

    product: Product
    months: tuple[str, ...]
    instruments: tuple[str, ...]
    close: Instant
    until: Instant
    declared_early: bool
    halts: tuple[Halt, ...] = ()

    @property
    def has_closed(self) -> bool:
        return self.until == self.close

    @property
    def is_halted(self) -> bool:
        """Tell whether the product was halted at the last instant before `until`."""
        return any(halt.start < self.until <= halt.end for halt in self.halts)


@dataclass(frozen=True, kw_only=True)
class OtherDays:
    """Holds what the record's other dates show to be amiss with this one."""

    # A later decision moved these contracts' published prices of the last trading day, with no amendment.
    unamended: tuple[str, ...] = ()
    # These products were published lately but not on the last trading day. Each has the date when it last was.
    unpublished: Mapping[str, date] = field(default_factory=dict)
    # These products lack previous settlements, since the last trading day was published without them.
    left_unpublished: tuple[str, ...] = ()
    # These products have no order log today, though their last publication had one.
    lost_order_logs: tuple[str, ...] = ()
    # These tapes are the same files as those of another date, which is given with each.
    reused_tapes: Mapping[Role, date] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckContext:
    """Holds all that the checks look at.

    `books` has each instrument's book at its close. `reported` has the keys of the closing trades that the scan
    reports.
    """

    rules: Rules
    limits: Checks
    day: TradingDay
    now: Instant
    products: dict[str, ProductAtClose]
    books: Mapping[str, tuple[Order, ...]]
    reported: frozenset[str]
    published: Mapping[str, Decimal]
    other_days: OtherDays = field(default_factory=OtherDays)
    # This is the number of trades from which the last trading day was published, if it was.
    rows_yesterday: int = 0
    # These zones were declared for earlier exports of the files, and these option months have an entered expiry.
    lapsed_zones: Mapping[Role, str] = field(default_factory=dict)
    entered_expiries: frozenset[str] = frozenset()
    # These are the keys of the trades that officials cancelled or disregarded, and that the file no longer has.
    struck_out: frozenset[str] = frozenset()

    @cached_property
    def lag(self) -> int:
        """Return how far apart two files may time one event, in nanoseconds."""
        return self.rules.edition.review.log_lag_seconds * SECOND

    @cached_property
    def watched(self) -> int:
        return int(self.limits.watched_minutes * MINUTE)

    @cached_property
    def pace_window(self) -> int:
        return int(self.limits.pace_minutes * MINUTE)

    @cached_property
    def root_of(self) -> dict[str, str]:
        return {symbol: root for root, each in self.products.items() for symbol in each.instruments}

    @cached_property
    def tapes(self) -> dict[Role, pl.DataFrame]:
        """Return the trades, and the orders if there is a log of them."""
        log = self.day.files.get(Role.ORDERS)
        has_orders = log is not None and not log.has_quotes_only and len(self.day.orders)
        return {Role.TRADES: self.day.trades} | ({Role.ORDERS: self.day.orders} if has_orders else {})

    @cached_property
    def logs(self) -> list[Role]:
        """Return the roles of the tapes that run through the day, which a snapshot of the book does not."""
        return [role for role in self.tapes if role is Role.TRADES or not self.is_snapshot]

    @cached_property
    def shows_a_pace(self) -> bool:
        """Tell whether either tape has enough pauses to distinguish a thin market from a missing stretch."""
        seconds = (sum(len(self.active_seconds(role, root)) for root in self.products) for role in self.logs)
        return max(seconds) > self.limits.least_pauses

    def active_seconds(self, role: Role, name: str) -> pl.Series:
        """Return each second, since 1970, in which a product or a future has a row."""
        return self._active_seconds[role].get(name, NO_TIMES)

    @cached_property
    def _active_seconds(self) -> dict[Role, dict[str, pl.Series]]:
        return {role: active_seconds(self.day, role) for role in self.tapes}

    @cached_property
    def entered_orders(self) -> int:
        """Count the rows that leave an order resting."""
        return self.day.fold(Role.ORDERS, "entered", 0, lambda count, rows: count + int((rows["quantity"] > 0).sum()))

    @cached_property
    def is_snapshot(self) -> bool:
        """Tell whether the orders are a snapshot of the book, with one row each, rather than a log."""
        orders = self.day.orders
        return self.entered_orders == len(orders) and not orders.select("symbol", "order_id").is_duplicated().any()

    def file(self, role: Role) -> str:
        return self.day.files[role].name

    def is_large(self, symbols: Iterable[str]) -> bool:
        """Tell whether these futures have so much open interest that they trade every day."""
        futures = (symbol for symbol in symbols if not contract(symbol).right)
        return sum(self.day.contracts[each].open_interest or 0 for each in futures) >= self.limits.busy_open_interest

    def is_busy(self, role: Role, name: str) -> bool:
        return len(self.active_seconds(role, name)) > self.limits.busy_seconds

    def has_stopped_trading(self, each: ProductAtClose, symbol: str) -> bool:
        """Tell whether a month has expired, or had its last trade before its product's close."""
        return self.rules.stopped_before(each.product, contract(symbol).month, self.day.date, local(each.close).time())

    def trading_hours(self, each: ProductAtClose) -> tuple[Instant, Instant]:
        return self.rules.trading_hours(each.product, self.day.date, each.declared_early)

    def first_trading_time(self, each: ProductAtClose) -> Instant:
        """Return the opening or, if the product was halted then, the end of that halt."""
        opens, _closes = self.trading_hours(each)
        for halt in each.halts:
            if halt.start <= opens < halt.end:
                opens = halt.end
        return opens

    def closing_session(self, each: ProductAtClose) -> tuple[Instant, Instant]:
        """Return the last session that opens before the close, or the whole day if the sessions are not known."""
        sessions = self.rules.sessions(each.product, self.day.date, each.declared_early)
        return next((session for session in reversed(sessions) if session[0] < each.close), (0, each.close))

    def months_of(self, roots: Iterable[str] | None = None) -> tuple[str, ...]:
        """Return the contracts of these products, or of all products."""
        wanted = set(self.products if roots is None else roots)
        return tuple(symbol for root, each in self.products.items() if root in wanted for symbol in each.months)
