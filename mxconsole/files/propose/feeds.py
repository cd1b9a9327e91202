"""Proposes, from all of a feed's events, what its fills mean and whether its trades reduce their orders."""

from dataclasses import replace

import polars as pl

from mxconsole.files.convert.order_events import with_order_states, with_quantities_left
from mxconsole.files.convert.trade_rows import (
    ENOUGH_TO_BE_SURE,
    HAS_A_FILL,
    HAS_A_LATE_FILL,
    MAX_EXECUTION_GAP,
    is_action,
    is_near,
    last_reported,
    next_reported,
)
from mxconsole.files.profile import ACTIONS, Action, Fills, Profile, TradeRows
from mxconsole.files.propose.header import Proposal
from mxconsole.files.propose.questions import Topic
from mxconsole.market.times import SECOND

# Two rows of one execution may be this far apart, if the feed times them by two clocks.
_MAX_CLOCK_GAP = 10 * SECOND
_ORDER = ("symbol", "order_id")
_IS_TRADE, _IS_FILL, _IS_CLEAR = map(is_action, (Action.TRADE, Action.FILL, Action.CLEAR))


class FeedConventions:
    """Holds how a feed writes its fills and its trades, as its first reading showed."""

    def __init__(self, proposal: Proposal, events: pl.DataFrame) -> None:
        self._proposal, declared = proposal, proposal.profile
        self._fills = declared.fills or (Fills.LEFT if declared.quantity_is_left else None)
        # Until a growing feed has had enough fills and trades, its conventions are proposed again from its start.
        counts = {action: events.select(is_action(action).sum()).item() for action in (Action.FILL, Action.TRADE)}
        if self._fills is None and counts[Action.FILL]:
            self._fills = self._meaning_of_fills(events.filter(~_IS_TRADE))
        elif self._fills:
            del counts[Action.FILL]
        self._trade_rows = declared.trade_rows or (TradeRows.NEVER if declared.fills is Fills.ECHOED else None)
        if self._trade_rows is None:
            named = events.filter(pl.col("order_id").is_in(events.filter(_IS_TRADE)["order_id"].implode()) | _IS_CLEAR)
            self._trade_rows = self._meaning_of_trades(with_order_states(named, self._fills), events["time"][-1])
        self._too_few = {action: count for action, count in counts.items() if count < ENOUGH_TO_BE_SURE}

    def added_to(self, profile: Profile) -> Profile:
        return replace(profile, fills=self._fills, trade_rows=self._trade_rows)

    def may_change_with(self, events: pl.DataFrame) -> bool:
        return any(self._too_few.values()) or events.select(is_action(*self._too_few).any()).item()

    def _meaning_of_fills(self, events: pl.DataFrame) -> Fills:
        following = {name: pl.col(name).shift(-1).over(*_ORDER, "book") for name in ("time", "action")}
        takes_away = following["action"].is_in(list(map(ACTIONS.index, (Action.CANCEL, Action.MODIFY, Action.REMOVE))))
        fills = (
            with_quantities_left(events, Fills.TRADED)
            .with_columns(
                is_echoed=(takes_away & (following["time"] == pl.col("time"))).fill_null(False),
                before=pl.col("left").shift().over(*_ORDER, "book"),
            )
            .filter(_IS_FILL)
        )
        if (fills["quantity"] == 0).any():
            return Fills.LEFT
        if 2 * fills["is_echoed"].sum() > len(fills):
            return Fills.ECHOED
        # A fill that is called partial, and yet has the order's whole size, gives neither what traded nor what is left.
        has_partial_fills = any(code.startswith("partial") for code in self._proposal.profile.codes.get("action", {}))
        repeats_sizes = has_partial_fills and not (fills["quantity"] < fills["before"]).any()
        if fills["before"].is_null().all() or (not repeats_sizes and (fills["quantity"] == fills["before"]).any()):
            return Fills.TRADED
        raise self._proposal.refusal(Topic.FILLS, "quantity", row=fills["row"][0])

    def _meaning_of_trades(self, rows: pl.DataFrame, end: int) -> TradeRows:
        """Decide whether this feed's trades reduce their orders, or ask.

        The evidence must be nine to one, since a trade and a cancel of one size may meet by chance, and a row may be
        lost.
        """
        trades = _with_evidence(rows).filter("names_one")
        fitting, others = trades.filter("fits"), trades.filter(~pl.col("fits"), ~pl.col("is_reported"))
        if fitting.is_empty() and others.is_empty():
            return TradeRows.UNLESS_REPEATED
        if len(others) > 9 * len(fitting):
            return TradeRows.NEVER
        # The other row of the last trades may be yet to come.
        lone = fitting.filter(~pl.col("is_reported"), ~pl.col("is_contested"), pl.col("time") < end - MAX_EXECUTION_GAP)
        contested, reported = fitting.filter("is_contested"), fitting["is_reported"].sum()
        if reported == len(fitting) or (9 * len(others) < len(fitting) and reported > 9 * len(lone)):
            return TradeRows.UNLESS_REPEATED
        is_plain = 9 * len(others) < len(fitting) and len(lone) >= max(
            9 * contested["is_reported"].sum(), len(contested)
        )
        if is_plain or self._proposal.declared.fills:
            return TradeRows.UNLESS_FILLED
        row = (contested if len(contested) else fitting)["row"][0]
        raise self._proposal.refusal(Topic.TRADE_ROWS, "order_id", row=row)


def _with_evidence(rows: pl.DataFrame) -> pl.DataFrame:
    """Add the evidence on whether another row repeats each trade.

    A trade `is_reported` if a row beside it takes as much from the order. It `is_contested` if applying both rows would
    leave another size than applying one.
    """
    run = (*_ORDER, "run")
    rows = rows.with_columns(
        taken=pl.col("left").shift().over(_ORDER) - pl.col("left"), run=(~_IS_TRADE).cum_sum().over(_ORDER)
    ).with_columns(
        # One cancel may cover several trades in a row.
        together=pl.when(_IS_TRADE).then("size").sum().over(run),
        after=pl.when(is_near(next_reported("time"))).then(next_reported("taken")),
        before=pl.when(is_near(last_reported("time"))).then(last_reported("taken")),
        is_cancelled=next_reported("action") == ACTIONS.index(Action.CANCEL),
        has_a_fill=HAS_A_FILL,
        has_a_late_fill=HAS_A_LATE_FILL,
        next_size=pl.when(next_reported("time") - pl.col("time") <= _MAX_CLOCK_GAP).then(next_reported("size")),
    )
    after, before, size, together = map(pl.col, ("after", "before", "size", "together"))
    is_as_much = pl.any_horizontal(each == own for each in (after, before) for own in (size, together)).fill_null(False)
    # Of an order of two, a trade of one and a cancel of one are as likely to be two events as one.
    takes_the_rest = (pl.col("is_cancelled") & (after == pl.col("left") - together)).fill_null(False)
    is_partial = (pl.col("is_cancelled") & (after < pl.col("left"))).fill_null(False) & (is_as_much | ~takes_the_rest)
    # A feed's cancels may repeat its trades by a slower clock. A cancel of just what the trades left shows nothing.
    late = pl.col("next_size")
    is_repeated = pl.col("is_cancelled") & ((late == size) | (late == together)) & (late != pl.col("left") - together)
    may_be_told_late = pl.col("has_a_late_fill") | (after.is_null() & is_repeated).fill_null(False)
    return rows.with_columns(
        is_reported=pl.col("has_a_fill") | (is_as_much & ~takes_the_rest),
        is_contested=~pl.col("has_a_fill") & (is_partial | (before > 0).fill_null(False) | may_be_told_late),
    )
