"""Decides which of a feed's trades reduce the order that they name, because no other row reports that fill."""

import polars as pl

from mxconsole.files.convert.tape import ReadAgainError
from mxconsole.files.profile import ACTIONS, Action, TradeRows
from mxconsole.market.times import SECOND, Instant


def is_action(*actions: Action) -> pl.Expr:
    return pl.col("action").is_in([ACTIONS.index(each) for each in actions]).fill_null(False)


# Two rows of one execution are at most this far apart.
MAX_EXECUTION_GAP = SECOND
# This many fills, or trades, show for certain how a feed writes them.
ENOUGH_TO_BE_SURE = 50
_ORDER = ("symbol", "order_id")
_KEPT = (*_ORDER, "time", "action", "size", "fits")
_IS_TRADE, _IS_FILL = is_action(Action.TRADE), is_action(Action.FILL)
_MAY_REPORT_A_TRADE = is_action(Action.FILL, Action.CANCEL, Action.REMOVE) | (
    is_action(Action.MODIFY) & pl.col("size").is_not_null()
)


def next_reported(column: str, among: pl.Expr = _MAY_REPORT_A_TRADE) -> pl.Expr:
    """Take a column's value from the order's next row that could report a trade's effect on the book."""
    return pl.when(among).then(column).backward_fill().over(_ORDER)


def last_reported(column: str, among: pl.Expr = _MAY_REPORT_A_TRADE) -> pl.Expr:
    return pl.when(among).then(column).forward_fill().over(_ORDER)


def is_near(time: pl.Expr) -> pl.Expr:
    return ((time - pl.col("time")).abs() <= MAX_EXECUTION_GAP).fill_null(False)


HAS_A_FILL = is_near(next_reported("time", _IS_FILL)) | is_near(last_reported("time", _IS_FILL))
HAS_A_LATE_FILL = (
    (next_reported("action") == ACTIONS.index(Action.FILL)) & (next_reported("size") == pl.col("size"))
).fill_null(False)


def with_fitting_trades_marked(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `names_one`, for a trade that names a resting order, and `fits`, if it is also within that order's limit."""
    names_one, excess = _IS_TRADE & (pl.col("left") > 0), pl.col("traded") - pl.col("price")
    is_within_limit = pl.when("side").then(excess <= 0).otherwise(excess >= 0)
    return rows.with_columns(names_one=names_one, fits=names_one & is_within_limit.fill_null(False))


class OrderReducingTrades:
    """Decides which trades reduce their orders, as a feed grows.

    It remembers the feed's last rows, because the row that repeats a trade may come with the next reading.
    """

    def __init__(self) -> None:
        self._recent: pl.DataFrame | None = None
        self._end, self._waits_for_repeats = 0, False
        # Later rows of these orders could change how a trade was read.
        self._watched = pl.Series(dtype=pl.String)

    def matters(self, events: pl.DataFrame, end: Instant) -> pl.Expr:
        """Select the rows of the orders that trades name, and the latest rows, whose trades may be yet to come."""
        waiting = [] if self._recent is None else [self._recent.filter("fits")["order_id"]]
        ids = pl.concat([events.filter(_IS_TRADE)["order_id"], self._watched, *waiting])
        return (
            pl.col("order_id").is_in(ids.implode())
            | (pl.col("time") >= end - 2 * MAX_EXECUTION_GAP)
            | is_action(Action.CLEAR)
        )

    def taking(self, rows: pl.DataFrame, end: Instant, habit: TradeRows | None) -> pl.Series:
        """Mark the rows that are trades which reduce their order."""
        if rows.filter(_MAY_REPORT_A_TRADE)["order_id"].is_in(self._watched.implode()).any():
            raise ReadAgainError
        if self._recent is None:
            self._waits_for_repeats = rows["names_one"].sum() >= ENOUGH_TO_BE_SURE
        recent = rows.select(*_KEPT, takes=False).clear() if self._recent is None else self._recent
        both = pl.concat([recent, rows.select(*_KEPT, takes=False)])
        both = both.with_columns(takes=pl.col("fits") & self._takes(habit, end))
        if (
            (recent["time"] >= self._end - MAX_EXECUTION_GAP) & (both["takes"].head(len(recent)) != recent["takes"])
        ).any():
            raise ReadAgainError
        if habit is TradeRows.UNLESS_REPEATED:
            self._watched = pl.concat([self._watched, both.filter("takes")["order_id"]]).unique()
        self._recent, self._end = both.filter(pl.col("time") >= end - 2 * MAX_EXECUTION_GAP), end
        return both["takes"].tail(len(rows))

    def _takes(self, habit: TradeRows | None, end: Instant) -> pl.Expr:
        if habit is not TradeRows.UNLESS_REPEATED:
            return ~HAS_A_FILL & (habit is TradeRows.UNLESS_FILLED)
        is_repeated = is_near(next_reported("time")) | is_near(last_reported("time")) | HAS_A_LATE_FILL
        # In a feed that is sure to repeat its trades, the last trades wait for the row that repeats them.
        return ~is_repeated & ((pl.col("time") < end - MAX_EXECUTION_GAP) | (not self._waits_for_repeats))
