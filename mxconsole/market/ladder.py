"""Shows one instrument's book at any instant, level by level, with each order's age and owner."""

from bisect import bisect_right
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from mxconsole.market.day import TradingDay
from mxconsole.market.order_history import NO_QUOTE, Integers, OrderHistory
from mxconsole.market.prices import SCALE, at_decimals, from_scaled
from mxconsole.market.times import Instant

# The order states that outlast each block of this many rows are kept aside, so that finding an instant's book scans one
# block and not the whole day.
_BLOCK_ROWS = 50_000


class Resting(NamedTuple):
    id: str
    participant: str
    quantity: int
    since: Instant
    implied: bool


class Level(NamedTuple):
    price: Decimal
    orders: tuple[Resting, ...]

    @property
    def quantity(self) -> int:
        return sum(order.quantity for order in self.orders)


class Ladder:
    def __init__(self, day: TradingDay, symbol: str) -> None:
        self.day, self.symbol, self.history = day, symbol, OrderHistory.of(day, symbol)
        self.trades = day.trades_of(symbol).rechunk()
        self._tick = Decimal(day.ticks.get(day.codes.get(symbol, -1), "1"))
        before = {name: pl.col(name).shift() for name in ("order", "end", "price", "quantity")}
        restarts = (
            pl.col("order").ne_missing(before["order"])
            | (pl.col("time") != before["end"])
            | (pl.col("price") != before["price"])
            | (pl.col("quantity") > before["quantity"])
        )
        states = self.history.rows.select("order", "time", "end", "price", "quantity").with_row_index("place")
        aged = states.sort("order", maintain_order=True).select(
            "place", since=pl.when(restarts).then("time").forward_fill()
        )
        self._since = np.zeros(len(aged), np.int64)
        self._since[aged["place"].to_numpy()] = aged["since"].to_numpy()
        start, end = self.history.start, self.history.end
        times = [start, end[end <= day.last_time], self.trades["time"].to_numpy()]
        self.moments = pl.Series(np.concatenate(times)).unique().sort().to_numpy()
        self._carried = [np.empty(0, np.intp)]
        for first in range(_BLOCK_ROWS, len(start) + 1, _BLOCK_ROWS):
            live = np.concatenate([self._carried[-1], np.arange(first - _BLOCK_ROWS, first)])
            self._carried.append(live[end[live] > start[first - 1]])

    def at(self, time: Instant) -> tuple[list[Level], list[Level]]:
        """Return the bids and the offers, each best first, after every event of that instant."""
        places = self._states_in_force(time, time)
        rows = (
            self.history.rows[places]
            .with_columns(since=self._since[places])
            .sort("price", "since", maintain_order=True)
        )
        columns = rows.select(
            "is_bid",
            "price",
            "order_id",
            pl.col("participant").cast(pl.String).fill_null(""),
            "quantity",
            "since",
            "implied",
        )
        bids, offers = (
            [
                Level(at_decimals(from_scaled(price), self._tick), tuple(Resting(*row[2:]) for row in own))
                for price, own in groupby((row for row in columns.iter_rows() if row[0] == is_bid), lambda row: row[1])
            ]
            for is_bid in (True, False)
        )
        return bids[::-1], offers

    def _states_in_force(self, first: Instant, last: Instant) -> NDArray[np.intp]:
        """Return the row numbers of the order states that are in force at some time from `first` to `last`."""
        started_by_first, started_by_last = (
            int(np.searchsorted(self.history.start, time, "right")) for time in (first, last)
        )
        places = np.concatenate(
            [
                self._carried[started_by_first // _BLOCK_ROWS],
                np.arange(started_by_first - started_by_first % _BLOCK_ROWS, started_by_last),
            ]
        )
        return np.extract(self.history.end[places] > first, places)

    def quotes(self, times: Integers) -> list[NDArray[np.float64]]:
        """Return the best bids and the best offers at these ascending times, as floats to plot. NaN means no quote."""
        whole, places = self.history, self._states_in_force(times[0], times[-1])
        columns = (whole.start, whole.end, whole.price, whole.quantity, whole.is_bid, whole.order)
        part = OrderHistory(whole.rows.clear(), *(each[places] for each in columns))  # type: ignore[arg-type]
        return [np.where(side == NO_QUOTE, np.nan, side / SCALE) for side in part.best_before(times + 1)]

    def step(self, time: Instant, by: int) -> Instant:
        """Return the time of the event that is `by` events later, or earlier if `by` is negative."""
        if not len(self.moments):
            return time
        place = (
            np.searchsorted(self.moments, time, "right") + by - 1
            if by > 0
            else np.searchsorted(self.moments, time) + by
        )
        return int(self.moments[np.clip(place, 0, len(self.moments) - 1)])

    def tape(self, time: Instant, count: int) -> pl.DataFrame:
        """Return the last `count` trades up to that time, the latest first."""
        return self.trades[: bisect_right(self.trades["time"], time)].tail(count).reverse()
