"""A day as the checks see it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import Order, Role, TradeType
from mxconsole.market.times import MINUTE, SECOND, Instant
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import Checks


@dataclass(frozen=True, kw_only=True)
class ProductAtClose:
    """`until` is the close or, before it, the present."""

    product: Product
    months: tuple[str, ...]
    instruments: tuple[str, ...]
    close: Instant
    until: Instant
    declared_early: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Scene:
    """`books` are those at each close. `reported` has the keys of the closing trades that the scan reports."""

    rules: Rules
    limits: Checks
    day: TradingDay
    now: Instant
    products: dict[str, ProductAtClose]
    books: Mapping[str, tuple[Order, ...]]
    reported: frozenset[str]
    published: Mapping[str, Decimal]

    @property
    def lag(self) -> int:
        """How far apart two files may time one event."""
        return self.rules.edition.review.log_lag_seconds * SECOND

    @property
    def watched(self) -> int:
        return int(self.limits.watched_minutes * MINUTE)

    @cached_property
    def tapes(self) -> dict[Role, pl.DataFrame]:
        """The market's trades, and the orders if there are any."""
        trades = self.day.trades.filter(IS_MARKET_TRADE)
        return {Role.TRADES: trades} | ({Role.ORDERS: self.day.orders} if len(self.day.orders) else {})

    @cached_property
    def regular_trades(self) -> pl.DataFrame:
        """Those that must have filled a regular order of their own instrument."""
        rows = self.day.trades.lazy().filter(pl.col("type") == TradeType.REGULAR.code)
        return rows.select("time", "symbol", "price").collect()

    @cached_property
    def root_of(self) -> dict[str, str]:
        return {symbol: root for root, each in self.products.items() for symbol in each.instruments}

    @cached_property
    def product_number(self) -> pl.Expr:
        """A row's place among the products, or null."""
        numbers = {root: number for number, root in enumerate(self.products)}
        by_code = pl.Series([numbers.get(self.root_of.get(symbol, "")) for symbol in self.day.symbols], dtype=pl.Int16)
        return pl.lit(by_code).gather(pl.col("symbol")).alias("product")

    def active_seconds(self, role: Role) -> dict[str, pl.Series]:
        """By root: each second, since 1970, in which it has a row."""
        return self._active_seconds[role]

    @cached_property
    def _active_seconds(self) -> dict[Role, dict[str, pl.Series]]:
        found, count = {}, len(self.products)
        for role, tape in self.tapes.items():
            packed = (pl.col("time") // SECOND * count + self.product_number).drop_nulls()
            keys = tape.lazy().select(packed.unique()).collect().to_series().sort()
            found[role] = {root: keys.filter(keys % count == n) // count for n, root in enumerate(self.products)}
        return found

    @cached_property
    def is_snapshot(self) -> bool:
        """Whether the orders are one row each, as the closing book is, and not a log."""
        orders = self.day.orders
        return not (orders["quantity"] == 0).any() and not orders.select("symbol", "order_id").is_duplicated().any()

    def file(self, role: Role) -> str:
        return self.day.files[role].name

    def months_of(self, roots: Iterable[str] | None = None) -> tuple[str, ...]:
        """The contracts of these products, or of all."""
        wanted = set(self.products if roots is None else roots)
        return tuple(symbol for root, each in self.products.items() if root in wanted for symbol in each.months)


def between(tape: pl.DataFrame, start: Instant, end: Instant) -> pl.DataFrame:
    """Both ends included."""
    first, after = tape["time"].search_sorted(start, "left"), tape["time"].search_sorted(end, "right")
    return tape[first:after]
