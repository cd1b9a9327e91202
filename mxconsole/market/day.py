"""A trading day: its tapes as columns, in time order, and what the close needs from them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

import polars as pl

from mxconsole.market.events import (
    MARKET_TYPES,
    ROW_MARK,
    TRADE_TYPES,
    DeclaredCross,
    FileFacts,
    Listing,
    Order,
    Role,
    SourceFile,
    Trade,
)
from mxconsole.market.prices import at_decimals, from_scaled, to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND, Instant

# `symbol` is an index into the day's symbols, `type` into TRADE_TYPES; prices are scaled.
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

_SLICE_ROWS = 1_000_000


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
    sources: tuple[SourceFile, ...] = ()
    files: dict[Role, FileFacts] = field(default_factory=dict)
    # By symbol's index, only so that prices come out with the contract's decimals.
    ticks: dict[int, str] = field(default_factory=dict)
    _books: dict[tuple[int, Instant], tuple[Order, ...]] = field(default_factory=dict, repr=False, init=False)

    @cached_property
    def codes(self) -> dict[str, int]:
        return {symbol: code for code, symbol in enumerate(self.symbols)}

    @cached_property
    def quoted_symbols(self) -> set[str]:
        return {self.symbols[code] for code in self.orders["symbol"].unique(maintain_order=True)}

    @cached_property
    def active_symbols(self) -> list[str]:
        """Every instrument that traded or was quoted."""
        traded = {self.symbols[code] for code in self.trades["symbol"].unique(maintain_order=True)}
        return [symbol for symbol in self.symbols if symbol in traded or symbol in self.quoted_symbols]

    @cached_property
    def last_time(self) -> Instant:
        return max((tape["time"][-1] for tape in (self.trades, self.orders) if len(tape)), default=0)

    @cached_property
    def contracts(self) -> dict[str, Listing]:
        """Those listed, those that traded or were quoted, and the legs of strategies."""
        legs = (leg.contract.symbol for symbol in self.active_symbols for leg in instrument(symbol).legs)
        return dict.fromkeys(legs, Listing()) | self.listings

    def trades_of(self, *symbols: str) -> pl.DataFrame:
        return self.trades.filter(pl.col("symbol").is_in([self.codes[s] for s in symbols if s in self.codes]))

    def as_trades(self, rows: pl.DataFrame) -> list[Trade]:
        parties = (pl.col(name).cast(pl.String).fill_null("") for name in ("buyer", "seller"))
        columns = rows.select(TRADE_ID, "symbol", "time", "price", "quantity", "type", *parties)
        ids, codes, times, scaled, quantities, kinds, buyers, sellers = (column.to_list() for column in columns)
        symbols, types = [self.symbols[code] for code in codes], [TRADE_TYPES[kind] for kind in kinds]
        prices = map(_price, scaled, [self.ticks.get(code, "1") for code in codes])
        return list(map(Trade, ids, symbols, times, prices, quantities, types, buyers, sellers))

    def find_trades(self, trade_id: str) -> list[Trade]:
        return self.as_trades(self.trades.filter(TRADE_ID.eq(trade_id)))

    def trades_like(self, trade: Trade) -> list[Trade]:
        """Those of that instrument, price and quantity, within a second of that time."""
        same = pl.col("price") == to_scaled(trade.price), pl.col("quantity") == trade.quantity
        return self.as_trades(self.trades_of(trade.symbol).filter(*same, (pl.col("time") - trade.time).abs() < SECOND))

    def symbols_of_order(self, order_id: str) -> list[str]:
        codes = self.orders.lazy().filter(pl.col("order_id") == order_id).select(pl.col("symbol").unique()).collect()
        return [self.symbols[code] for code in codes["symbol"]]

    def closing_trades(
        self, symbols: Iterable[str], start: Instant, close: Instant, earlier: int
    ) -> dict[str, tuple[Trade, ...]]:
        """Each instrument's market trades from `start` to the close, and the last `earlier` before them."""
        codes = [self.codes[symbol] for symbol in symbols]
        counting = self.trades.lazy().with_row_index("place")
        counting = counting.filter(pl.col("symbol").is_in(codes), IS_MARKET_TRADE, pl.col("time") <= close)
        places = counting.select("place", "symbol", "time").collect(engine="in-memory")
        before = places.filter(pl.col("time") < start).group_by("symbol").tail(earlier)["place"]
        chosen = pl.concat([before.sort(), places.filter(pl.col("time") >= start)["place"]])
        found: dict[str, list[Trade]] = {}
        for trade in self.as_trades(self.trades[chosen]):
            found.setdefault(trade.symbol, []).append(trade)
        return {symbol: tuple(found[symbol]) for symbol in sorted(found)}

    def books_at(self, times: Mapping[str, Instant]) -> dict[str, tuple[Order, ...]]:
        """The orders resting in each instrument at its time: bids then offers, each best first."""
        wanted = {self.codes[symbol]: time for symbol, time in times.items() if symbol in self.codes}
        missing = {code: time for code, time in wanted.items() if (code, time) not in self._books}
        if missing:
            found: dict[int, list[Order]] = {code: [] for code in missing}
            for code, order_id, since, price, quantity, is_bid, implied in self._resting(missing).iter_rows():
                found[code].append(
                    Order(
                        order_id,
                        self.symbols[code],
                        since,
                        _price(price, self.ticks.get(code, "1")),
                        quantity,
                        is_bid,
                        implied,
                    )
                )
            self._books.update({(code, missing[code]): tuple(orders) for code, orders in found.items()})
        return {self.symbols[code]: self._books[code, time] for code, time in wanted.items()}

    def _resting(self, times: Mapping[int, Instant]) -> pl.DataFrame:
        limits = pl.Series([times.get(code, 0) for code in range(len(self.symbols))], dtype=pl.Int64)
        in_time = pl.col("time") <= pl.lit(limits).gather(pl.col("symbol"))
        order = ("symbol", "order_id")
        # Most orders come and go quickly, so the log is walked with only the live ones in hand. The few that are
        # left at the end are then looked up for their age.
        key = (pl.col("order_id").hash() ^ pl.col("symbol").cast(pl.UInt64)).alias("key")
        is_few = 2 * len(times) < len(self.quoted_symbols)
        orders = self.orders.filter(pl.col("symbol").is_in(list(times))) if is_few else self.orders
        live = orders.clear().select(key, "quantity")
        for part in orders.iter_slices(_SLICE_ROWS):
            states = pl.concat([live.lazy(), part.lazy().filter(in_time).select(key, "quantity")])
            live = states.unique("key", keep="last").filter(pl.col("quantity") > 0).collect()
        history = orders.lazy().filter(key.is_in(live["key"].implode())).collect().filter(in_time)

        before = {name: pl.col(name).shift() for name in (*order, "price", "quantity")}
        is_new = pl.any_horizontal(pl.col(name).ne_missing(before[name]) for name in (*order, "price"))
        restarts = is_new | (pl.col("quantity") > before["quantity"])
        is_current = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift(-1)) for name in order)
        priority = pl.when("is_bid").then(-pl.col("price")).otherwise("price")
        return (
            history.sort(order, maintain_order=True)
            .with_columns(since=pl.when(restarts).then("time").forward_fill())
            .filter(is_current & (pl.col("quantity") > 0))
            .sort(~pl.col("is_bid"), priority, "since", "order_id")
            .select(*order, "since", "price", "quantity", "is_bid", "implied")
        )
