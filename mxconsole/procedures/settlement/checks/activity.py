"""Keeps track of when each product and each future was active as a day grows, so that no check reads a whole tape."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import Role, TradeType
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND, Instant

NO_TIMES = pl.Series("time", dtype=pl.Int64)
_AT_ANY_HOUR = [each.code for each in (TradeType.EFP, TradeType.EFR, TradeType.SUBSTITUTION, TradeType.BLOCK)]
_IN_THE_BOOK = [TradeType.REGULAR.code, TradeType.IMPLIED.code]
_SECONDS = 2**32
_MOST_PIECES = 50


@lru_cache(maxsize=65_536)
def _names(symbol: str) -> tuple[str, ...]:
    """Return the names under which an instrument is watched, its product first. Only a future has one of its own."""
    subject = instrument(symbol)
    first = subject.legs[0].contract
    if len(subject.roots) > 1 or first.listed_day or subject.is_strip:
        return ()
    return (first.root,) if first.right or subject.is_strategy else (first.root, symbol)


def _extended(kept: Mapping[str, pl.Series], new: Mapping[str, pl.Series]) -> dict[str, pl.Series]:
    joined = {name: pl.concat([kept.get(name, NO_TIMES), times]) for name, times in new.items()}
    return {
        **kept,
        **{name: times.rechunk() if times.n_chunks() > _MOST_PIECES else times for name, times in joined.items()},
    }


def _seconds_in(day: TradingDay, rows: pl.DataFrame, by_product: bool) -> dict[str, pl.Series]:
    """Return each second that has a row, by product and, unless `by_product`, by future too."""
    names = [_names(symbol)[:1] if by_product else _names(symbol) for symbol in day.symbols]
    groups = {each: number for number, each in enumerate(dict.fromkeys(names))}
    group = pl.Series([groups[each] for each in names], dtype=pl.Int64).gather(rows["symbol"])
    keys = (group * _SECONDS + rows["time"] // SECOND).unique(maintain_order=True).sort()
    found = defaultdict(list)
    for own, number in groups.items():
        start, end = (bisect_left(keys, each * _SECONDS) for each in (number, number + 1))
        for name in own if end > start else ():
            found[name].append(keys[start:end] - number * _SECONDS)
    return {name: parts[0] if len(parts) == 1 else pl.concat(parts).unique().sort() for name, parts in found.items()}


def active_seconds(day: TradingDay, role: Role) -> dict[str, pl.Series]:
    """Return the seconds that have a row. Orders are ten times as many as trades, so they go by product alone."""

    def step(kept: dict[str, pl.Series], rows: pl.DataFrame) -> dict[str, pl.Series]:
        if role is Role.TRADES:
            rows = rows.select("time", "symbol", "type").filter(IS_MARKET_TRADE)
        new = _seconds_in(day, rows, by_product=role is Role.ORDERS)
        return _extended(
            kept, {name: each[int(name in kept and kept[name][-1] == each[0]) :] for name, each in new.items()}
        )

    return day.fold(role, "active seconds", {}, step)


def trade_times(day: TradingDay) -> dict[str, pl.Series]:
    """Return, by product, the time of each trade that must lie within its sessions."""

    def step(kept: dict[str, pl.Series], rows: pl.DataFrame) -> dict[str, pl.Series]:
        bound = rows.lazy().filter(~pl.col("type").is_in(_AT_ANY_HOUR)).select("time", "symbol").collect()
        codes = defaultdict(list)
        for code in bound["symbol"].unique():
            for root in _names(day.symbols[code])[:1]:
                codes[root].append(code)
        return _extended(kept, {root: bound["time"].filter(bound["symbol"].is_in(codes[root])) for root in codes})

    return day.fold(Role.TRADES, "trade times", {}, step)


def prepare(day: TradingDay) -> None:
    """Work out, and leave in the day's memory, what the checks will ask for."""
    for role in (Role.ORDERS, Role.TRADES):
        active_seconds(day, role)
    trade_times(day)


def between(tape: pl.DataFrame, start: Instant, end: Instant) -> pl.DataFrame:
    """Return the rows from one time to another, both included."""
    return tape[bisect_left(tape["time"], start) : bisect_right(tape["time"], end)]


def in_the_book(trades: pl.DataFrame) -> pl.DataFrame:
    return trades.filter(pl.col("type").is_in(_IN_THE_BOOK))


def extreme_trades(day: TradingDay, until: Instant) -> pl.DataFrame:
    """Return each instrument's trades in the book that no later one equals or passes, downward or upward."""

    def step(kept: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
        both = pl.concat([kept, rows])
        places = (
            both.lazy()
            .with_row_index()
            .filter(pl.col("type").is_in(_IN_THE_BOOK))
            .group_by("symbol", "price")
            .agg(pl.col("index").max())
        )
        last = both[places.collect()["index"].sort()]
        price = pl.col("price")
        return last.filter(
            ((price == price.cum_min(reverse=True)) | (price == price.cum_max(reverse=True))).over("symbol")
        )

    return day.fold(Role.TRADES, "extremes", day.trades.clear(), step, until)
