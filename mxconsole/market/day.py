"""Holds a trading day's tapes as columns in time order, and extracts what the close needs from them."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from datetime import time as clock_time
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import polars as pl

from mxconsole.market.books import books_of, resting_after
from mxconsole.market.events import (
    MARKET_TYPES,
    ROW_MARK,
    TRADE_TYPES,
    DeclaredCross,
    FileFacts,
    Listing,
    MassCancel,
    Order,
    Role,
    SourceFile,
    Trade,
)
from mxconsole.market.memory import Memory
from mxconsole.market.prices import at_decimals, from_scaled, to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND, Instant, at

T = TypeVar("T")
# `symbol` is an index into the day's symbols, and `type` into TRADE_TYPES. Prices are whole billionths.
TRADE_COLUMNS: dict[str, Any] = {
    "row": pl.UInt32,
    "time": pl.Int64,
    "symbol": pl.UInt16,
    "price": pl.Int64,
    "quantity": pl.Int32,
    "type": pl.UInt8,
    "trade_id": pl.String,
    "buyer": pl.Categorical,
    "seller": pl.Categorical,
    "buy_order": pl.String,
    "sell_order": pl.String,
    "aggressor": pl.Int8,  # It is 1 for the buyer, and -1 for the seller.
    "buy_account": pl.Categorical,
    "sell_account": pl.Categorical,
}
ORDER_COLUMNS: dict[str, Any] = {
    "time": pl.Int64,
    "symbol": pl.UInt16,
    "order_id": pl.String,
    "is_bid": pl.Boolean,
    "price": pl.Int64,
    "quantity": pl.Int32,
    "implied": pl.Boolean,
    "participant": pl.Categorical,
}
IS_MARKET_TRADE = pl.col("type") < len(MARKET_TYPES)
TRADE_ID = pl.coalesce("trade_id", ROW_MARK + pl.col("row").cast(pl.String))
TRADE_NUMBER = pl.col("trade_id").str.extract(r"(\d{1,18})\D*$").cast(pl.Int64)


class OffTick(NamedTuple):
    trades: int
    out_of: int
    first_row: int


class Closing(NamedTuple):
    """Holds one instrument's trades up to a close, and their distinct prices."""

    trades: tuple[Trade, ...] = ()
    prices: frozenset[Decimal] = frozenset()

    def followed_by(self, later: "Closing") -> "Closing":
        return Closing(self.trades + later.trades, self.prices | later.prices)


def _joined(earlier: Mapping[str, Closing], later: Mapping[str, Closing]) -> dict[str, Closing]:
    return {**earlier} | {symbol: earlier.get(symbol, Closing()).followed_by(each) for symbol, each in later.items()}


@lru_cache(maxsize=65_536)
def _price(scaled: int, tick: str) -> Decimal:
    return at_decimals(from_scaled(scaled), Decimal(tick))


@dataclass(frozen=True, eq=False, kw_only=True)
class TradingDay:
    date: date
    symbols: tuple[str, ...]
    trades: pl.DataFrame
    orders: pl.DataFrame
    listings: dict[str, Listing]
    crosses: tuple[DeclaredCross, ...] = ()
    mass_cancels: tuple[MassCancel, ...] = ()
    sources: tuple[SourceFile, ...] = ()
    files: dict[Role, FileFacts] = field(default_factory=dict)
    # The keys are indexes into `symbols`. The ticks serve only to write prices with the contract's decimals.
    ticks: dict[int, str] = field(default_factory=dict)
    memory: Memory = field(default_factory=Memory, repr=False)
    # This is the folder or file that the day was read from.
    path: Path | None = None

    @cached_property
    def codes(self) -> dict[str, int]:
        return {symbol: code for code, symbol in enumerate(self.symbols)}

    def fold(
        self, role: Role, key: Hashable, start: T, step: Callable[[T, pl.DataFrame], T], until: Instant | None = None
    ) -> T:
        """Accumulate a result by calling `step` on successive slices of a tape, up to the time `until`.

        Rows that an earlier reading of the day folded under the same key are not visited again.
        """
        tape = self.trades if role is Role.TRADES else self.orders
        rows = None if until is None else bisect_right(tape["time"], until)
        return self.memory.fold(role, tape, key, start, step, rows)

    def _symbols_in(self, role: Role) -> set[str]:
        codes = self.fold(
            role, "symbols", set[int](), lambda seen, rows: seen.union(rows["symbol"].unique(maintain_order=True))
        )
        return {self.symbols[code] for code in codes}

    @cached_property
    def quoted_symbols(self) -> set[str]:
        return self._symbols_in(Role.ORDERS)

    @cached_property
    def active_symbols(self) -> list[str]:
        """List every instrument that traded or was quoted."""
        traded = self._symbols_in(Role.TRADES)
        return [symbol for symbol in self.symbols if symbol in traded or symbol in self.quoted_symbols]

    @cached_property
    def last_time(self) -> Instant:
        return max((tape["time"][-1] for tape in (self.trades, self.orders) if len(tape)), default=0)

    @property
    def has_untimed_quotes(self) -> bool:
        """Tell whether the orders are only closing quotes with no time, which reading places at midnight."""
        facts = self.files.get(Role.ORDERS)
        return bool(facts and facts.has_quotes_only and facts.first == facts.last == at(self.date, clock_time.min))

    @cached_property
    def contracts(self) -> dict[str, Listing]:
        """Return the day's contracts: those listed, those that traded or were quoted, and the legs of strategies."""
        legs = (leg.contract.symbol for symbol in self.active_symbols for leg in instrument(symbol).legs)
        return dict.fromkeys(legs, Listing()) | self.listings

    def trades_of(self, *symbols: str) -> pl.DataFrame:
        return self.trades.filter(pl.col("symbol").is_in([self.codes[s] for s in symbols if s in self.codes]))

    def as_trades(self, rows: pl.DataFrame) -> list[Trade]:
        ids = (rows.select(TRADE_ID) if rows["trade_id"].has_nulls() else rows)["trade_id"].to_list()
        codes, times, scaled, quantities, kinds = (
            rows[name].to_list() for name in ("symbol", "time", "price", "quantity", "type")
        )
        buyers, sellers = ([party or "" for party in rows[name].to_list()] for name in ("buyer", "seller"))
        symbols, types = [self.symbols[code] for code in codes], [TRADE_TYPES[kind] for kind in kinds]
        prices = map(_price, scaled, [self.ticks.get(code, "1") for code in codes])
        return list(map(Trade, ids, symbols, times, prices, quantities, types, buyers, sellers))

    def find_trades(self, trade_id: str) -> list[Trade]:
        return self.as_trades(self.trades.filter(TRADE_ID.eq(trade_id)))

    def trades_like(self, trade: Trade, within: int = SECOND) -> list[Trade]:
        """Return the trades that have this trade's instrument, price and quantity, at about the same time."""
        same = pl.col("price") == to_scaled(trade.price), pl.col("quantity") == trade.quantity
        times = self.trades["time"]
        near = self.trades[bisect_right(times, trade.time - within) : bisect_left(times, trade.time + within)]
        return self.as_trades(near.filter(*same, symbol=self.codes.get(trade.symbol, len(self.codes))))

    def symbols_of_order(self, order_id: str) -> list[str]:
        codes = self.orders.lazy().filter(pl.col("order_id") == order_id).select(pl.col("symbol").unique()).collect()
        return [self.symbols[code] for code in codes["symbol"]]

    def closing_trades(
        self, symbols: Iterable[str], start: Instant, close: Instant, earlier: int
    ) -> dict[str, Closing]:
        """Return each instrument's market trades from `start` to the close, and `earlier` more before them."""
        codes = tuple(sorted(self.codes[symbol] for symbol in symbols))
        is_own = pl.col("symbol").is_in(codes) & IS_MARKET_TRADE

        def by_symbol(rows: pl.DataFrame) -> dict[str, Closing]:
            found = defaultdict(list)
            for trade in self.as_trades(rows.filter(is_own)) if len(rows) else ():
                found[trade.symbol].append(trade)
            return {s: Closing(tuple(own), frozenset(trade.price for trade in own)) for s, own in found.items()}

        def extended(found: dict[str, Closing], rows: pl.DataFrame) -> dict[str, Closing]:
            return _joined(found, by_symbol(rows[bisect_left(rows["time"], start) :]))

        before = self.memory.recall(
            Role.TRADES,
            ("before", codes, earlier),
            bisect_left(self.trades["time"], start),
            lambda: by_symbol(self._last_trades_before(start, earlier)),
        )
        within = self.fold(Role.TRADES, ("closing", codes, start), dict[str, Closing](), extended, close)
        return dict(sorted(_joined(before, within).items()))

    def books_at(self, times: Mapping[str, Instant], implied: bool = True) -> dict[str, tuple[Order, ...]]:
        """Return the orders resting in each instrument at its given time: bids then offers, each best first."""
        books: dict[str, tuple[Order, ...]] = {symbol: () for symbol in times if symbol in self.codes}
        for time in sorted(set(times.values())):
            codes = [self.codes[symbol] for symbol in books if times[symbol] == time]
            resting = self.resting_at(time).filter(pl.col("symbol").is_in(codes), ~pl.col("implied") | implied)
            key = "books", implied, *((code, self.ticks.get(code)) for code in codes)
            books |= self.memory.revise(key, partial(books_of, resting, self._as_orders)).by_symbol
        return books

    def _as_orders(self, rows: pl.DataFrame) -> list[Order]:
        names = ("symbol", "order_id", "time", "price", "quantity", "is_bid", "implied")
        codes, ids, since, scaled, *rest = (rows[name].to_list() for name in names)
        prices = map(_price, scaled, [self.ticks.get(code, "1") for code in codes])
        return list(map(Order, ids, [self.symbols[code] for code in codes], since, prices, *rest))

    def best_quotes_at(self, times: Mapping[str, Instant]) -> dict[str, list[Decimal]]:
        """Return each instrument's best regular bid and offer at its given time, without building its whole book."""
        found = defaultdict(list)
        best = pl.when(pl.col("is_bid").first()).then(pl.col("price").max()).otherwise(pl.col("price").min())
        for time in sorted(set(times.values())):
            sides = self.resting_at(time).filter(~pl.col("implied")).group_by("symbol", "is_bid").agg(price=best)
            for code, _is_bid, scaled in sides.iter_rows():
                if times.get(self.symbols[code]) == time:
                    found[self.symbols[code]].append(_price(scaled, self.ticks.get(code, "1")))
        return found

    def since(self, time: Instant) -> "TradingDay":
        """Return a shorter day that is the same from `time` on.

        It starts with the book at that time, and the last trades before it.
        """
        trades, orders = (tape[bisect_left(tape["time"], time) :] for tape in (self.trades, self.orders))
        return replace(
            self,
            trades=pl.concat([self._last_trades_before(time, 3), trades]),
            orders=pl.concat([self.resting_at(time - 1).sort("time"), orders]),
            memory=Memory(),
        )

    def _last_trades_before(self, time: Instant, count: int) -> pl.DataFrame:
        """Return each instrument's last `count` market trades before `time`."""

        def last_of_each(kept: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
            market = rows.lazy().with_row_index("place").filter(IS_MARKET_TRADE)
            places = market.group_by("symbol").agg(pl.col("place").tail(count)).collect()["place"]
            # Filtering keeps a frame's pieces even when it empties them, so each reading would leave one more.
            chosen = pl.concat([kept, rows[places.explode().drop_nulls().sort()]], rechunk=True)
            return chosen.filter(pl.int_range(pl.len()).reverse().over("symbol") < count)

        return self.fold(Role.TRADES, ("last", count), self.trades.clear(), last_of_each, time - 1)

    @cached_property
    def volumes(self) -> dict[str, int]:
        """Return each instrument's traded quantity, counting every type of trade."""

        def added(kept: Counter[int], rows: pl.DataFrame) -> Counter[int]:
            return kept + Counter(
                dict(rows.group_by("symbol").agg(pl.col("quantity").cast(pl.Int64).sum()).iter_rows())
            )

        return {self.symbols[code]: n for code, n in self.fold(Role.TRADES, "volumes", Counter[int](), added).items()}

    @cached_property
    def has_a_trade_at_zero(self) -> bool:
        return self.fold(Role.TRADES, "at zero", False, lambda found, rows: found or (rows["price"] == 0).any())

    def off_tick(self, ticks: Mapping[str, Decimal | None]) -> dict[str, OffTick]:
        """Count, for each instrument that has any, the market trades whose price is not a multiple of its tick."""

        def counted(kept: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
            new = rows.lazy().filter(IS_MARKET_TRADE).select("symbol", "price", "row", trades=pl.lit(1, pl.UInt32))
            both = pl.concat([kept.lazy(), new]).group_by("symbol", "price")
            return both.agg(pl.col("row").min(), pl.col("trades").sum()).collect()

        start = self.trades.clear().select("symbol", "price", "row", trades="row")
        scaled = pl.Series([(tick := ticks.get(symbol)) and to_scaled(tick) for symbol in self.symbols], dtype=pl.Int64)
        prices = self.fold(Role.TRADES, "prices", start, counted).with_columns(of=pl.col("trades").sum().over("symbol"))
        off = prices.filter(prices["price"] % scaled.gather(prices["symbol"]) != 0).group_by("symbol")
        found = off.agg(pl.col("trades").sum(), pl.col("of", "row").min()).sort("symbol")
        return {self.symbols[code]: OffTick(*rest) for code, *rest in found.iter_rows()}

    def resting_at(self, time: Instant) -> pl.DataFrame:
        """Return one row for each order in the book. Its `time` is the moment from which the order's age runs."""
        return self.fold(Role.ORDERS, "resting", self.orders.clear(), resting_after, time)
