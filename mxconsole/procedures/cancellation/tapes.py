"""Reads each instrument's trades, their sweeps, and its best bid and offer from the day's tapes, as arrays."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from mxconsole.market.day import IS_MARKET_TRADE, TRADE_ID, TradingDay
from mxconsole.market.events import MARKET_TYPES, Role, Trade, TradeType, key_parts
from mxconsole.market.halts import Halt
from mxconsole.market.order_history import NO_QUOTE, Integers, OrderHistory
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import SECOND, Instant
from mxconsole.rulebook.rules import Rules

Flags: TypeAlias = NDArray[np.bool_]

# What ties the trades of one sweep together: the first of these pairs of which a trade has a value.
_TIES = (("buy_order", "sell_order"), ("buyer", "seller"))
# An order history is large, so only the latest few are kept.
_HISTORIES_KEPT = 8


@dataclass(frozen=True)
class OwnTrades:
    """Holds one instrument's market trades, in order.

    `rows` are their places in the day's trades, and prices are scaled.
    """

    rows: Integers
    times: Integers
    prices: Integers
    quantities: Integers
    is_implied: Flags

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Flags | Integers | slice) -> "OwnTrades":
        return OwnTrades(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def volume_before(self, instants: Integers) -> Integers:
        return self._running_volume[np.searchsorted(self.times, instants)]

    @cached_property
    def _running_volume(self) -> Integers:
        return np.concatenate([[0], np.cumsum(self.quantities, dtype=np.int64)])


class Quotes(NamedTuple):
    """Holds the best bid and the best offer at each of some instants, or NO_QUOTE."""

    bids: Integers
    offers: Integers


class Tapes:
    """Holds a day's trades and book, with what officials have said of them.

    `dealt_with` has the keys of the trades that were cancelled or adjusted, and `under_review` those in an open
    case. `in_doubt_since` gives, by root, the time
    from which the book cannot be trusted. Only trades from `since` on are to be judged, which spares a followed day
    from going through its whole order log again. `book_since` gives a day that has the book from some time on.
    `expiries` has those of option months that officials entered.
    """

    def __init__(
        self,
        rules: Rules,
        day: TradingDay,
        *,
        dealt_with: Collection[str] = (),
        under_review: Collection[str] = (),
        halts: Sequence[Halt] = (),
        in_doubt_since: dict[str, Instant] | None = None,
        since: Instant = 0,
        book_since: Callable[[Instant], TradingDay] | None = None,
        expiries: Mapping[str, date] | None = None,
    ) -> None:
        self.rules, self.day, self.halts, self.since = rules, day, halts, since
        self.reach = rules.edition.review.sweep_seconds * SECOND
        self._dealt_with, self._in_doubt_since = ids_by_symbol(dealt_with), in_doubt_since or {}
        self._book_since, self.expiries = book_since or day.since, expiries or {}
        self._under_review = ids_by_symbol(under_review)
        self._trades: dict[str, OwnTrades] = {}
        self._histories: dict[str, OrderHistory] = {}

    def trades(self, symbol: str) -> OwnTrades:
        if symbol not in self._trades:
            codes, types, *columns = self._columns
            rows = (
                np.flatnonzero(codes == self.day.codes[symbol]) if symbol in self.day.codes else np.empty(0, np.int64)
            )
            rows = rows[types[rows] < len(MARKET_TYPES)]
            times, prices, quantities = (column[rows] for column in columns)
            self._trades[symbol] = OwnTrades(rows, times, prices, quantities, types[rows] == TradeType.IMPLIED.code)
        return self._trades[symbol]

    @cached_property
    def _columns(self) -> list[Integers]:
        return [self.day.trades[name].to_numpy() for name in ("symbol", "type", "time", "price", "quantity")]

    @cached_property
    def symbols_to_judge(self) -> set[str]:
        """Return the instruments that have a market trade from `since` on."""
        codes, types, times, *_terms = self._columns
        first = np.searchsorted(times, self.since)
        counts = np.bincount(codes[first:][types[first:] < len(MARKET_TYPES)])
        return {self.day.symbols[code] for code in np.flatnonzero(counts)}

    def is_known(self, symbol: str) -> bool:
        return all(self.rules.product(leg.contract) for leg in instrument(symbol).legs)

    @cached_property
    def families(self) -> dict[str, list[str]]:
        """Group the instruments that traded or were quoted by `family_of`, the nearest month or lowest strike first."""
        return _families(tuple(self.day.active_symbols))

    def as_trades(self, trades: OwnTrades) -> list[Trade]:
        return self.day.as_trades(self.day.trades[trades.rows]) if len(trades) else []

    def has_id(self, trades: OwnTrades, ids: Collection[str]) -> Flags:
        if not ids:
            return np.zeros(len(trades), bool)
        named = self.day.trades.select("trade_id", "row")[trades.rows]
        return named.select(TRADE_ID.is_in(list(ids))).to_series().to_numpy()

    def is_void(self, symbol: str) -> Flags:
        """Tell which of an instrument's trades were cancelled, adjusted or printed in a halt."""
        trades = self.trades(symbol)
        return self.has_id(trades, self._dealt_with.get(symbol, ())) | self.is_halted(symbol, trades.times)

    def is_under_review(self, symbol: str) -> Flags:
        """Tell which of an instrument's trades are in a case that is not yet decided."""
        return self.has_id(self.trades(symbol), self._under_review.get(symbol, ()))

    def is_halted(self, symbol: str, instants: Integers) -> Flags:
        halted = np.zeros(len(instants), bool)
        for halt in self.halts:
            if instrument(symbol).roots.intersection(halt.roots):
                halted |= (halt.start <= instants) & (instants < halt.end)
        return halted

    def is_book_in_doubt(self, symbol: str, instants: Integers) -> Flags:
        times = [self._in_doubt_since[root] for root in instrument(symbol).roots if root in self._in_doubt_since]
        if not times or symbol not in self.day.quoted_symbols:
            return np.zeros(len(instants), bool)
        return instants >= min(times)

    def posted(self, symbol: str, instants: Integers) -> Quotes:
        """Return the best bid and offer in the order log just before each instant, whether or not they count."""
        found, is_told = Quotes(*np.full((2, len(instants)), NO_QUOTE)), instants > self._book_starts
        if symbol in self.day.quoted_symbols and is_told.any():
            ascending, places = np.unique(instants[is_told], return_inverse=True)
            bids, offers = self._history(symbol, int(ascending[0])).best_before(ascending)
            found.bids[is_told], found.offers[is_told] = bids[places], offers[places]
        return found

    @cached_property
    def _book_starts(self) -> Instant:
        """Return the time after which the order log counts.

        Quotes that are all of one moment are those of the close, and say nothing of the market at a later trade.
        """
        facts = self.day.files.get(Role.ORDERS)
        return self.day.last_time if facts and facts.has_quotes_only and facts.first == facts.last else 0

    def quotes(self, symbol: str, instants: Integers) -> Quotes:
        """Return the quotes that are a market. A crossed book is none, nor is one in a halt or in doubt."""
        bids, offers = self.posted(symbol, instants)
        is_crossed = (offers != NO_QUOTE) & (bids > offers)
        is_no_market = is_crossed | self.is_halted(symbol, instants - 1) | self.is_book_in_doubt(symbol, instants)
        return Quotes(np.where(is_no_market, NO_QUOTE, bids), np.where(is_no_market, NO_QUOTE, offers))

    def changes_of_quotes(self, symbol: str) -> Integers:
        """Return, in no order, every instant from which `quotes` may answer differently."""
        if symbol not in self.day.quoted_symbols:
            return np.empty(0, np.int64)
        history = self._history(symbol, self.since)
        halts = [time for halt in self.halts for time in (halt.start, halt.end)]
        events = np.concatenate(
            [history.start, history.end[history.end <= self.day.last_time], np.array(halts, np.int64)]
        )
        return np.concatenate([events + 1, np.array([*self._in_doubt_since.values()], np.int64)])

    def _history(self, symbol: str, earliest: Instant) -> OrderHistory:
        if earliest < self.since - self.reach:
            return OrderHistory.of(self._book_since(earliest), symbol)
        history = self._histories.get(symbol) or OrderHistory.of(self._book, symbol)
        others = [each for each in self._histories.items() if each[0] != symbol]
        self._histories = dict([*others, (symbol, history)][-_HISTORIES_KEPT:])
        return history

    @cached_property
    def _book(self) -> TradingDay:
        return self._book_since(self.since - self.reach)

    def sweep_starts(self, symbol: str, first: int = 0) -> Integers:
        """Return when the sweep of each of an instrument's trades began, from its trade at place `first` on.

        That is the time of the earliest trade, within the rulebook's reach, that shares an order with it. Failing order
        ids, it shares a participant. Failing those too, any trade within reach may be of the same sweep.
        """
        trades = self.trades(symbol)
        lead = int(np.searchsorted(trades.times, trades.times[first] - self.reach)) if first < len(trades) else first
        trades = trades[lead:]
        own, within_reach = np.arange(len(trades)), np.searchsorted(trades.times, trades.times - self.reach)
        earliest, is_tied = within_reach, within_reach == own
        for names in _TIES:
            if is_tied.all():
                break
            columns = [self.day.trades[name].gather(trades.rows) for name in names]
            has_a_value = np.logical_or(*(column.is_not_null().to_numpy() for column in columns)) & ~is_tied
            if has_a_value.any():
                sharing = np.minimum(*(_earliest_alike(column, within_reach) for column in columns))
                earliest, is_tied = np.where(has_a_value, sharing, earliest), is_tied | has_a_value
        return trades.times[earliest[first - lead :]]


def family_of(symbol: str) -> str:
    """Name the instruments whose prices depend on one another: a product's futures, or the options of one expiry."""
    outright = instrument(symbol).outright
    if outright is None:
        return symbol
    return f"{outright.month_symbol} {outright.listed_day}" if outright.right else outright.root


@lru_cache(maxsize=1)
def _families(symbols: tuple[str, ...]) -> dict[str, list[str]]:
    """Group symbols by family, and keep the result.

    A followed day asks again at each reading, nearly always of the same thousands of symbols.
    """
    found = defaultdict(list)
    for symbol in sorted(symbols, key=contract):
        found[family_of(symbol)].append(symbol)
    return dict(found)


def _earliest_alike(values: pl.Series, firsts: Integers) -> Integers:
    """Return, for each place, the earliest one from its own `firsts` on that has the same value. A null has no like."""
    size, own = len(values), np.arange(len(values))
    groups = values.hash().rank("dense").to_numpy().astype(np.int64) * size
    by_group = np.sort(groups + own)
    return np.where(values.is_null().to_numpy(), own, by_group[np.searchsorted(by_group, groups + firsts)] - groups)


def sweep_of(rules: Rules, day: TradingDay, trade: Trade) -> list[Trade]:
    """Return the trade, then the others of its sweep, before and after it. They are tied as in `Tapes.sweep_starts`."""
    reach = rules.edition.review.sweep_seconds * SECOND
    near = day.trades_of(trade.symbol).filter(IS_MARKET_TRADE, (pl.col("time") - trade.time).abs() <= reach)
    own = near.filter(TRADE_ID.eq(trade.id))
    for columns in _TIES:
        if shared := [pl.col(name) == own[name][0] for name in columns if len(own) and own[name][0]]:
            near = near.filter(pl.any_horizontal(shared))
            break
    return [trade, *(other for other in day.as_trades(near) if other.id != trade.id)]


def ids_by_symbol(keys: Iterable[str]) -> dict[str, set[str]]:
    found = defaultdict(set)
    for parts in map(key_parts, keys):
        found[parts.symbol].add(parts.id)
    return dict(found)
