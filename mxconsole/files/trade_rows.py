"""Which of a feed's trades take from the order that they name, since no other row tells the book of them."""

from enum import Enum, auto

import polars as pl

from mxconsole.errors import Problem
from mxconsole.files.layouts import UnclearFileError
from mxconsole.files.tape import ReadAgainError
from mxconsole.files.vocabulary import ACTIONS, Action
from mxconsole.language import _
from mxconsole.market.times import SECOND, Instant


class Habit(Enum):
    """How a feed tells its book of a trade."""

    BY_THE_TRADE = auto()
    BY_ANOTHER_ROW = auto()
    # The id in a trade's row is the trade's own, and is an order's only by chance.
    NEVER_BY_THE_TRADE = auto()


def is_action(*actions: Action) -> pl.Expr:
    return pl.col("action").is_in([ACTIONS.index(each) for each in actions]).fill_null(False)


# Two rows of one execution are no further apart.
_APART = SECOND
# Up to this, they may be, if the feed times them by two clocks.
_LATE = 10 * SECOND
# Until a growing feed has had this many, its habit is worked out again from its start.
_TRADES_TO_BE_SURE = 50
_ORDER = ("symbol", "order_id")
_KEPT = (*_ORDER, "time", "action", "size", "fits")
_IS_TRADE, _IS_FILL = is_action(Action.TRADE), is_action(Action.FILL)
_MAY_TELL = is_action(Action.FILL, Action.CANCEL, Action.REMOVE) | (
    is_action(Action.MODIFY) & pl.col("size").is_not_null()
)


def _next(column: str, among: pl.Expr = _MAY_TELL) -> pl.Expr:
    return pl.when(among).then(column).backward_fill().over(_ORDER)


def _last(column: str, among: pl.Expr = _MAY_TELL) -> pl.Expr:
    return pl.when(among).then(column).forward_fill().over(_ORDER)


def _is_near(time: pl.Expr) -> pl.Expr:
    return ((time - pl.col("time")).abs() <= _APART).fill_null(False)


_HAS_A_FILL = _is_near(_next("time", _IS_FILL)) | _is_near(_last("time", _IS_FILL))
_HAS_A_LATE_FILL = ((_next("action") == ACTIONS.index(Action.FILL)) & (_next("size") == pl.col("size"))).fill_null(
    False
)


class TradeRows:
    """`takes_if_unclear` is the desk's word that a trade takes from its order, for a feed that does not show it."""

    def __init__(self, file: str, takes_if_unclear: bool) -> None:
        self._file, self._takes_if_unclear = file, takes_if_unclear
        self._habit, self._is_sure = Habit.NEVER_BY_THE_TRADE, False
        self._recent: pl.DataFrame | None = None
        self._end = 0
        # The orders whose later rows could change how a trade was read.
        self._watched = pl.Series(dtype=pl.String)

    def matters(self, events: pl.DataFrame, end: Instant) -> pl.Expr:
        """The rows of the orders that trades name, and the latest, whose trades may come with the next reading."""
        waiting = [] if self._recent is None else [self._recent.filter("fits")["order_id"]]
        ids = pl.concat([events.filter(_IS_TRADE)["order_id"], self._watched, *waiting])
        return pl.col("order_id").is_in(ids.implode()) | (pl.col("time") >= end - 2 * _APART) | is_action(Action.CLEAR)

    def taking(self, rows: pl.DataFrame, end: Instant) -> pl.Series:
        """Of each row. They have what is `left` if no trade takes, and their own `size` and `traded` price."""
        names_one = _IS_TRADE & (pl.col("left") > 0)
        excess = pl.col("traded") - pl.col("price")
        is_within_limit = pl.when("side").then(excess <= 0).otherwise(excess >= 0)
        rows = rows.with_columns(names_one=names_one, fits=names_one & is_within_limit.fill_null(False))
        named = rows.filter("names_one")
        if self._recent is None:
            self._is_sure = len(named) >= _TRADES_TO_BE_SURE
            self._habit = self._habit_in(rows, end) if len(named) else self._habit
            self._watched = self._watched if self._is_sure else named["order_id"]
        elif self._must_start_again(rows, named):
            raise ReadAgainError
        recent = rows.select(*_KEPT, takes=False).clear() if self._recent is None else self._recent
        both = pl.concat([recent, rows.select(*_KEPT, takes=False)])
        both = both.with_columns(takes=pl.col("fits") & self._takes(end))
        if ((recent["time"] >= self._end - _APART) & (both["takes"].head(len(recent)) != recent["takes"])).any():
            raise ReadAgainError
        if self._habit is Habit.BY_ANOTHER_ROW:
            self._watched = pl.concat([self._watched, both.filter("takes")["order_id"]]).unique()
        self._recent, self._end = both.filter(pl.col("time") >= end - 2 * _APART), end
        return both["takes"].tail(len(rows))

    def _must_start_again(self, rows: pl.DataFrame, named: pl.DataFrame) -> bool:
        is_undecided = not self._is_sure and (len(named) or (self._recent is not None and self._recent["fits"].any()))
        return bool(is_undecided or rows.filter(_MAY_TELL)["order_id"].is_in(self._watched.implode()).any())

    def _takes(self, end: Instant) -> pl.Expr:
        if self._habit is Habit.BY_THE_TRADE:
            return ~_HAS_A_FILL
        if self._habit is Habit.NEVER_BY_THE_TRADE:
            return pl.lit(False)
        is_told = _is_near(_next("time")) | _is_near(_last("time")) | _HAS_A_LATE_FILL
        # In a feed that is sure to send the other row, the last trades wait for it.
        return ~is_told & ((pl.col("time") < end - _APART) | (not self._is_sure))

    def _habit_in(self, rows: pl.DataFrame, end: Instant) -> Habit:
        """By nine to one, as a trade and a cancel of one size may meet by chance, and a row may be lost."""
        trades = _with_evidence(rows).filter("names_one")
        fitting, others = trades.filter("fits"), trades.filter(~pl.col("fits"), ~pl.col("is_told"))
        if len(others) > 9 * len(fitting):
            return Habit.NEVER_BY_THE_TRADE
        # The other row of the last trades may be yet to come.
        lone = fitting.filter(~pl.col("is_told"), ~pl.col("is_contested"), pl.col("time") < end - _APART)
        contested, told = fitting.filter("is_contested"), fitting["is_told"].sum()
        if told == len(fitting):
            return Habit.BY_ANOTHER_ROW if told else Habit.NEVER_BY_THE_TRADE
        if 9 * len(others) < len(fitting):
            if told > 9 * len(lone):
                return Habit.BY_ANOTHER_ROW
            if len(lone) >= max(9 * int(contested["is_told"].sum()), len(contested)):
                return Habit.BY_THE_TRADE
        if self._takes_if_unclear:
            return Habit.BY_THE_TRADE
        cause = _(
            "this trade may take from the order of its id, or leave that to another row: say which, with "
            "“mxconsole map --fills traded” or “--fills echoed”"
        )
        raise UnclearFileError(Problem(cause, self._file, (contested if len(contested) else fitting)["row"][0]))


def _with_evidence(rows: pl.DataFrame) -> pl.DataFrame:
    """A trade `is_told` if a row beside it takes as much. It `is_contested` if taking both would leave another size."""
    run = (*_ORDER, "run")
    rows = rows.with_columns(
        taken=pl.col("left").shift().over(_ORDER) - pl.col("left"), run=(~_IS_TRADE).cum_sum().over(_ORDER)
    ).with_columns(
        # One cancel may tell of several trades in a row.
        together=pl.when(_IS_TRADE).then("size").sum().over(run),
        after=pl.when(_is_near(_next("time"))).then(_next("taken")),
        before=pl.when(_is_near(_last("time"))).then(_last("taken")),
        is_cancelled=_next("action") == ACTIONS.index(Action.CANCEL),
        has_a_fill=_HAS_A_FILL,
        has_a_late_fill=_HAS_A_LATE_FILL,
        next_size=pl.when(_next("time") - pl.col("time") <= _LATE).then(_next("size")),
    )
    after, before, size, together = map(pl.col, ("after", "before", "size", "together"))
    is_as_much = pl.any_horizontal(each == own for each in (after, before) for own in (size, together)).fill_null(False)
    # Of an order of two, a trade of one and a cancel of one are as likely to be two events as one.
    takes_the_rest = (pl.col("is_cancelled") & (after == pl.col("left") - together)).fill_null(False)
    is_partial = (pl.col("is_cancelled") & (after < pl.col("left"))).fill_null(False) & (is_as_much | ~takes_the_rest)
    # A feed's cancels may repeat its trades by a slower clock. One of just what the trades left shows nothing.
    late = pl.col("next_size")
    is_repeated = pl.col("is_cancelled") & ((late == size) | (late == together)) & (late != pl.col("left") - together)
    may_be_told_late = pl.col("has_a_late_fill") | (after.is_null() & is_repeated).fill_null(False)
    return rows.with_columns(
        is_told=pl.col("has_a_fill") | (is_as_much & ~takes_the_rest),
        is_contested=~pl.col("has_a_fill") & (is_partial | (before > 0).fill_null(False) | may_be_told_late),
    )
