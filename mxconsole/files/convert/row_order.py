"""Puts a tape in time order, and notices rows that come twice."""

from bisect import bisect_right
from collections.abc import Callable
from typing import TypeAlias

import polars as pl

from mxconsole.files.profile import ACTIONS, Action
from mxconsole.market.day import TRADE_NUMBER

_PIECE_ROWS, _SAMPLE_ROWS = 50_000, 1_000
# Such a function puts a newest-first tape oldest first, and returns the symbols whose ties it could not order.
Reversal: TypeAlias = Callable[[pl.DataFrame], tuple[pl.DataFrame, list[int]]]


def in_time_order(tape: pl.DataFrame) -> pl.DataFrame:
    """Sort by time, keeping the order of ties. The frame that is given may be emptied, to save memory."""
    if tape["time"].is_sorted():
        return tape
    # One column at a time, so that two whole tapes are never held.
    order = tape.select(pl.arg_sort_by("time", maintain_order=True)).to_series()
    return pl.DataFrame([tape.drop_in_place(name).gather(order) for name in tape.columns])


def runs_forward(tape: pl.DataFrame) -> bool:
    """Tell whether time ever steps forward: within a symbol if the rows are grouped by symbol, else anywhere."""
    for rows in (tape.head(_SAMPLE_ROWS), tape):
        runs = rows["symbol"].rle_id()
        is_grouped = runs.n_unique() == rows["symbol"].n_unique()
        if (rows["time"].diff().filter((runs.diff() == 0) | (not is_grouped)) > 0).any():
            return True
    return False


def is_newest_first(tape: pl.DataFrame) -> bool:
    """Tell whether a tape that never runs forward is sorted newest first, and does not just have one late row."""
    steps = tape["time"].diff()
    return int((steps.filter(tape["symbol"].diff() == 0) < 0).sum()) > 1 or ((steps <= 0).all() and (steps < 0).any())


def symbols_newest_first(tape: pl.DataFrame) -> pl.Series:
    """Return the symbols whose own rows step back in time, and never forward."""
    steps = pl.col("time").diff()
    return tape.group_by("symbol").agg(backward=(steps <= 0).all() & (steps < 0).any()).filter("backward")["symbol"]


def trades_oldest_first(trades: pl.DataFrame) -> tuple[pl.DataFrame, list[int]]:
    """Put a newest-first tape of trades oldest first, and return the symbols whose ties cannot be ordered.

    A feed lists ties newest first too, but a spreadsheet's sort does not. The ids tell which it was. Without them, a
    symbol is returned if its tied trades differ in price.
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
    """Reverse a newest-first tape of orders, unless most of its ties are oldest first already.

    Within one instant an order is added first, or else it shrinks. Unless nine in ten ties agree on the direction,
    their symbols are returned as unclear.
    """
    order = "symbol", "order_id"
    if "action" in orders.columns:
        is_add = (pl.col("action") == ACTIONS.index(Action.ADD)).cast(pl.Int8)
        events = orders.filter(pl.col("action").ne_missing(ACTIONS.index(Action.TRADE)))
        ties = events.group_by(*order, "time").agg(
            way=is_add.first() - is_add.last(), differs=pl.struct("action", "price", "quantity").n_unique() > 1
        )
        ways = ties.filter(pl.col("time") == pl.col("time").min().over(order))["way"]
    else:
        shrinks = pl.col("quantity").first() - pl.col("quantity").last()
        ties = orders.group_by(*order, "time").agg(
            way=shrinks, differs=(shrinks != 0) | (pl.col("price").n_unique() > 1)
        )
        ways = ties["way"]
    forward, backward = (ways > 0).sum(), (ways < 0).sum()
    is_clear = max(forward, backward) > 9 * min(forward, backward)
    unclear = [] if is_clear else ties.filter("differs")["symbol"].unique().to_list()
    return orders if forward > backward else orders.reverse(), unclear


def repeated_run(trades: pl.DataFrame) -> tuple[int, int] | None:
    """Return the first row and the length of the longest run of trades without ids that repeats earlier rows.

    Time must step back within the run, and the run must hold several times. Equal rows side by side are an ordinary
    sweep.
    """
    rows = trades.filter(pl.col("trade_id").is_null())
    if rows["time"].is_sorted():
        return None
    is_again = ~rows.drop("row", "trade_id").hash_rows().is_first_distinct()
    flagged = rows.select("row", "time", run=is_again.rle_id(), runs_back=pl.col("time").diff() < 0).filter(is_again)
    runs = flagged.group_by("run").agg(
        pl.col("row").first(), pl.col("runs_back").any(), pl.len(), times=pl.col("time").n_unique()
    )
    longest = runs.filter("runs_back", pl.col("times") > 1).sort("len", "row", descending=[True, False])
    return (longest["row"][0], longest["len"][0]) if len(longest) else None


def merged(tape: pl.DataFrame, later: pl.DataFrame) -> tuple[pl.DataFrame, int]:
    """Merge two sorted tapes, and return the result with the position of the first row that moved or is new."""
    if tape.is_empty() or later.is_empty():
        return (later if tape.is_empty() else tape), len(tape)
    place = bisect_right(tape["time"], later["time"][0])
    # The last rows are copied into one piece with the new ones, or each reading would leave a piece of its own.
    start = min(place, len(tape) // _PIECE_ROWS * _PIECE_ROWS)
    end = in_time_order(pl.concat([tape[start:], later], rechunk=True))
    return pl.concat([tape[:start], end], rechunk=False), place
