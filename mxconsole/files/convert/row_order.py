"""Puts a tape in time order, and notices rows that come twice."""

from bisect import bisect_right
from collections.abc import Callable
from typing import TypeAlias

import polars as pl

from mxconsole.files.profile import ACTIONS, Action
from mxconsole.market.day import TRADE_NUMBER

# In a sorted tape, so many times in a row at which every trade is doubled are no coincidence.
_DOUBLED_TIMES = 5
_PIECE_ROWS, _ROWS_TO_TELL = 50_000, 1_000
# Turns a tape that is sorted newest first, and gives the symbols whose ties it could not order.
Turn: TypeAlias = Callable[[pl.DataFrame], tuple[pl.DataFrame, list[int]]]


def in_time_order(tape: pl.DataFrame) -> pl.DataFrame:
    """On equal times the later row stays later. The tape that is given may be left empty."""
    if tape["time"].is_sorted():
        return tape
    # One column at a time, so that two whole tapes are never held.
    order = tape.select(pl.arg_sort_by("time", maintain_order=True)).to_series()
    return pl.DataFrame([tape.drop_in_place(name).gather(order) for name in tape.columns])


def runs_forward(tape: pl.DataFrame) -> bool:
    """Whether no further rows could make it run newest first, as a whole or within each symbol's own part."""
    for rows in (tape.head(_ROWS_TO_TELL), tape):
        runs = rows["symbol"].rle_id()
        is_grouped = runs.n_unique() == rows["symbol"].n_unique()
        if (rows["time"].diff().filter((runs.diff() == 0) | (not is_grouped)) > 0).any():
            return True
    return False


def is_newest_first(tape: pl.DataFrame) -> bool:
    """Of a tape that does not run forward. Within its symbols, one step back may be a late row."""
    steps = tape["time"].diff()
    return int((steps.filter(tape["symbol"].diff() == 0) < 0).sum()) > 1 or ((steps <= 0).all() and (steps < 0).any())


def symbols_newest_first(tape: pl.DataFrame) -> pl.Series:
    """Those whose own rows step back in time, and never forward."""
    steps = pl.col("time").diff()
    return tape.group_by("symbol").agg(backward=(steps <= 0).all() & (steps < 0).any()).filter("backward")["symbol"]


def trades_oldest_first(trades: pl.DataFrame) -> tuple[pl.DataFrame, list[int]]:
    """Turns a tape that is sorted newest first. A feed lists ties newest first too, but a spreadsheet's sort does not.

    The ids tell which it was. Without them, the symbols are returned whose ties differ in price.
    """
    is_tie = pl.col("time") == pl.col("time").shift()
    rises = trades.select((TRADE_NUMBER.diff() > 0).filter(is_tie).drop_nulls()).to_series()
    if len(rises) and rises.all():
        return trades, []
    if len(rises) and not rises.any():
        return trades.reverse(), []
    prices = trades.group_by("symbol", "time").agg(pl.col("price").n_unique())
    return trades.reverse(), prices.filter(pl.col("price") > 1)["symbol"].unique().to_list()


def orders_oldest_first(orders: pl.DataFrame) -> tuple[pl.DataFrame, list[int]]:
    """As for trades. Within one instant an order shrinks and does not grow, which tells the order of its ties."""
    if "action" in orders.columns:
        return _events_oldest_first(orders)
    ties = orders.group_by("symbol", "order_id", "time", maintain_order=True).agg(
        change=pl.col("quantity").last() - pl.col("quantity").first(), prices=pl.col("price").n_unique()
    )
    shrinking, growing = (ties["change"] < 0).sum(), (ties["change"] > 0).sum()
    is_told = max(shrinking, growing) > 9 * min(shrinking, growing)
    unclear = ties.clear() if is_told else ties.filter((pl.col("change") != 0) | (pl.col("prices") > 1))
    return orders if shrinking > growing else orders.reverse(), unclear["symbol"].unique().to_list()


def _events_oldest_first(events: pl.DataFrame) -> tuple[pl.DataFrame, list[int]]:
    """A cancel or a fill may repeat its order's size, so what tells is that an order's first event is its add."""
    is_add = (pl.col("action") == ACTIONS.index(Action.ADD)).cast(pl.Int8)
    of_orders = events.filter(pl.col("action").ne_missing(ACTIONS.index(Action.TRADE)))
    ties = of_orders.group_by("symbol", "order_id", "time").agg(
        forward=is_add.first() - is_add.last(), kinds=pl.struct("action", "price", "quantity").n_unique()
    )
    firsts = ties.filter(pl.col("time") == pl.col("time").min().over("symbol", "order_id"))["forward"]
    forward, backward = (firsts > 0).sum(), (firsts < 0).sum()
    is_told = max(forward, backward) > 9 * min(forward, backward)
    unclear = ties.clear() if is_told else ties.filter(pl.col("kinds") > 1)
    return events if forward > backward else events.reverse(), unclear["symbol"].unique().to_list()


def repeated_run(trades: pl.DataFrame) -> tuple[int, int] | None:
    """The first row and the length of the longest run of trades without ids that the file already had."""
    rows = trades.filter(pl.col("trade_id").is_null())
    if rows.is_empty():
        return None
    content = rows.drop("row", "trade_id").hash_rows()
    if rows["time"].is_sorted() or rows["time"].is_sorted(descending=True):
        is_again, is_run = content.is_duplicated(), pl.col("times") >= _DOUBLED_TIMES
    else:
        is_again, is_run = ~content.is_first_distinct(), pl.col("runs_back")
    flagged = rows.select("row", "time", run=is_again.rle_id(), runs_back=pl.col("time").diff() < 0).filter(is_again)
    runs = flagged.group_by("run").agg(pl.col("row", "runs_back").first(), pl.len(), times=pl.col("time").n_unique())
    longest = runs.filter(is_run).sort("len", "row", descending=[True, False])
    return (longest["row"][0], longest["len"][0]) if len(longest) else None


def merged(tape: pl.DataFrame, later: pl.DataFrame) -> tuple[pl.DataFrame, int]:
    """Both in time order, and the place of the first row that moved or came in. Only the end is sorted again."""
    if tape.is_empty() or later.is_empty():
        return (later if tape.is_empty() else tape), len(tape)
    place = bisect_right(tape["time"], later["time"][0])
    # The last rows are copied into one piece with the new ones, or each reading would leave a piece of its own.
    start = min(place, len(tape) // _PIECE_ROWS * _PIECE_ROWS)
    end = in_time_order(pl.concat([tape[start:], later], rechunk=True))
    return pl.concat([tape[:start], end], rechunk=False), place
