"""Indexes one instrument's orders by time, to find its book at any moment of the day."""

from dataclasses import dataclass
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl
from numpy.typing import NDArray

from mxconsole.market.day import TradingDay
from mxconsole.market.times import Instant

Integers: TypeAlias = NDArray[np.int64]

NO_QUOTE = np.iinfo(np.int64).min
_NEVER = np.iinfo(np.int64).max
_LATEST: "WeakKeyDictionary[TradingDay, tuple[tuple[str, bool], OrderHistory]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class OrderHistory:
    """Holds one row for each state of each order, in force from `start` until `end`, and sorted by `start`."""

    rows: pl.DataFrame
    start: Integers
    end: Integers
    price: Integers
    quantity: Integers
    is_bid: NDArray[np.bool_]
    order: NDArray[np.uint64]

    @staticmethod
    def of(day: TradingDay, symbol: str, implied: bool = True) -> "OrderHistory":
        """Return an instrument's history.

        The last one built for a day is cached, since a form asks at every keystroke.
        """
        latest = _LATEST.get(day)
        if latest is None or latest[0] != (symbol, implied):
            latest = _LATEST[day] = (symbol, implied), OrderHistory._build(day, symbol, implied)
        return latest[1]

    @staticmethod
    def _build(day: TradingDay, symbol: str, implied: bool) -> "OrderHistory":
        rows = day.orders.filter(pl.col("symbol") == day.codes[symbol]) if symbol in day.codes else day.orders.clear()
        if day.has_untimed_quotes:  # They are those of the close, and say nothing of the book before it.
            rows = rows.with_columns(time=pl.lit(day.last_time, pl.Int64))
        rows = rows.rechunk().with_columns(order=pl.col("order_id").hash())
        states, successors = _successions(rows["order"].to_numpy())
        end = np.full(len(rows), _NEVER)
        end[states] = rows["time"].to_numpy()[successors]
        rows = rows.with_columns(end=end).filter((pl.col("quantity") > 0) & (~pl.col("implied") | implied))
        columns = ("time", "end", "price", "quantity", "is_bid", "order")
        return OrderHistory(rows, *(rows[name].to_numpy() for name in columns))

    def resting_before(self, time: Instant) -> NDArray[np.intp]:
        """Return the numbers of the rows in force just before a moment, leaving out what happens at that moment."""
        return np.flatnonzero(self.end[: np.searchsorted(self.start, time)] >= time)

    def best_before(self, times: Integers) -> tuple[Integers, Integers]:
        """Return the best bid and the best offer just before each of the ascending times, or NO_QUOTE."""
        first, after = np.searchsorted(times, self.start, "right"), np.searchsorted(times, self.end, "right")
        seen = first < after
        bid, ask = seen & self.is_bid, seen & ~self.is_bid
        bids = _highest_covering(len(times), first[bid], after[bid], self.price[bid])
        offers = _highest_covering(len(times), first[ask], after[ask], -self.price[ask])
        return bids, np.where(offers == NO_QUOTE, NO_QUOTE, -offers)


def _successions(order: NDArray[np.uint64]) -> tuple[Integers, Integers]:
    """Return the positions of the states that a later state of the same order replaces, and of those later states."""
    places = np.argsort(order)
    continues = order[places[1:]] == order[places[:-1]]
    # Sorting again by order and place, packed in one number, is far quicker than one stable sort.
    ranks = np.concatenate([[0], np.cumsum(~continues)])[: len(order)]
    places = np.sort(ranks * len(order) + places) - ranks * len(order)
    return places[:-1][continues], places[1:][continues]


def _highest_covering(size: int, first: NDArray[np.intp], after: NDArray[np.intp], values: Integers) -> Integers:
    """Return, for each position, the highest value whose span [first, after) covers it.

    Any span is two overlapping blocks whose length is a power of two. Blocks are marked from the longest down, each
    handing its value to its two halves, so the cost does not grow with the spans' lengths.
    """
    highest = np.full(size, NO_QUOTE)
    levels = np.frexp(after - first)[1] - 1
    for level in range(int(levels.max(initial=0)), -1, -1):
        length, here = 1 << level, levels == level
        highest[length:] = np.maximum(highest[length:], highest[:-length])
        np.maximum.at(highest, first[here], values[here])
        np.maximum.at(highest, after[here] - length, values[here])
    return highest
