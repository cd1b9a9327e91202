"""Turns an order-by-order feed's adds, changes, cancels, fills and trades into the state of each order."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from mxconsole.files.convert.tape import ReadAgainError, without_blanks
from mxconsole.files.convert.trade_rows import OrderReducingTrades, is_action, with_fitting_trades_marked
from mxconsole.files.formats.report import Report
from mxconsole.files.profile import ACTIONS, Action, Fills, Profile
from mxconsole.language import _

_ORDER = ("symbol", "order_id", "book")
_MORE_THAN_ANY_ORDER = 2**40
_TERMS, _TYPE_AND_FIRM = ("side", "price", "quantity"), ("type", "participant")
_IS_WHOLE = pl.all_horizontal(pl.col(_TERMS).is_not_null())
IS_A_PARTIAL_CHANGE = is_action(Action.MODIFY) & ~_IS_WHOLE & pl.col("quantity").ne_missing(0)
_BOOK = is_action(Action.CLEAR).cum_sum().over("symbol").cast(pl.Int64)
# A fill may trade at another price than its order's.
_GIVES_TERMS = is_action(Action.ADD, Action.MODIFY) | pl.col("action").is_null()


def not_given(row: Mapping[str, Any]) -> str:
    return _("is blank, and no earlier row gives it for order {order_id}").format_map(row)


class OrderEvents:
    def __init__(self, report: Report) -> None:
        self._report, self._trades = report, OrderReducingTrades()
        self._live: pl.DataFrame | None = None
        self._last_time = 0

    def as_states(self, events: pl.DataFrame, profile: Profile) -> pl.DataFrame:
        """Return the state of an order after each event.

        `events` are in time order, and follow those of earlier calls.
        """
        if len(events) and events["time"][0] < self._last_time:
            raise ReadAgainError
        carried = events.clear() if self._live is None else self._live
        events = self._without_changes_of_unknown_orders(carried, events)
        self._last_time = events["time"][-1] if len(events) else self._last_time
        events = self._without_trades_that_reduce_nothing(carried, events, profile)
        if profile.fills is Fills.ECHOED:
            events = events.filter(~is_action(Action.FILL))
        if profile.quantity_is_left:
            events = events.with_columns(pl.col("action").replace(*map(ACTIONS.index, (Action.TRADE, Action.FILL))))
        rows = with_quantities_left(pl.concat([carried, events]), profile.fills).with_columns(quantity=pl.col("left"))
        rows = without_blanks(_with_type_and_firm(rows))
        latest = (
            rows.filter(~is_action(Action.CLEAR))
            .unique(_ORDER, keep="last", maintain_order=True)
            .filter(pl.col("quantity") > 0)
        )
        clears = rows.filter(is_action(Action.CLEAR)).select("symbol", pl.col("book") - 1, "place", "time")
        swept = (
            latest.drop("place", "time")
            .join(clears, ["symbol", "book"], maintain_order="left")
            .with_columns(quantity=pl.lit(0, pl.Int32))
        )
        self._live = (
            latest.join(clears, ["symbol", "book"], "anti", maintain_order="left")
            .with_columns(action=pl.lit(ACTIONS.index(Action.ADD), pl.UInt8))
            .select(events.columns)
        )
        states = rows[len(carried) :].filter(~is_action(Action.CLEAR))
        return (
            pl.concat([states, swept.select(states.columns)]).sort("place", maintain_order=True)
            if len(swept)
            else states
        )

    def _without_changes_of_unknown_orders(self, carried: pl.DataFrame, events: pl.DataFrame) -> pl.DataFrame:
        """Refuse and drop each change that leaves a term blank, if no earlier row gave all of that order's terms."""
        if not events.select(IS_A_PARTIAL_CHANGE.any()).item():
            return events
        is_unknown = (
            pl.concat([carried, events])
            .with_columns(book=_BOOK)
            .select(IS_A_PARTIAL_CHANGE & ((_GIVES_TERMS & _IS_WHOLE).cum_sum().over(_ORDER) == 0))
            .to_series()
            .tail(len(events))
        )
        if self._live is not None and is_unknown.any():
            raise ReadAgainError  # The change may be of an order that has gone, and is no longer carried.
        for name in _TERMS:
            self._report.complain_of_rows(events.filter(is_unknown, pl.col(name).is_null()), not_given, name)
        return events.filter(~is_unknown)

    def _without_trades_that_reduce_nothing(
        self, carried: pl.DataFrame, events: pl.DataFrame, profile: Profile
    ) -> pl.DataFrame:
        """Drop the trades that do not reduce an order. A trade stays only if no other row takes its quantity."""
        is_trade = is_action(Action.TRADE)
        both = pl.concat([carried, events]).with_row_index("event")
        rows = with_order_states(both.filter(self._trades.matters(events, self._last_time)), profile.fills)
        rows = rows.filter(pl.col("event") >= len(carried))
        taking = rows["event"].filter(self._trades.taking(rows, self._last_time, profile.trade_rows)) - len(carried)
        kept = events.filter(~is_trade | pl.int_range(pl.len(), dtype=pl.UInt32).is_in(taking.implode()))
        # A trade's type and firm are not its order's.
        return kept.with_columns(pl.when(~is_trade).then(name) for name in _TYPE_AND_FIRM) if len(taking) else kept


def with_order_states(events: pl.DataFrame, fills: Fills | None) -> pl.DataFrame:
    """Add to each row what its order would have `left` if no trade reduced it, and mark the trades that could."""
    is_idle = is_action(Action.TRADE) | (is_action(Action.FILL) & (fills is Fills.ECHOED))
    rows = events.with_columns(size="quantity", traded="price", quantity=pl.when(~is_idle).then("quantity"))
    return with_fitting_trades_marked(with_quantities_left(rows, fills))


def _latest(column: str, among: pl.Expr) -> pl.Expr:
    return pl.when(among).then(column).forward_fill().over(_ORDER)


def _with_type_and_firm(rows: pl.DataFrame) -> pl.DataFrame:
    """Fill a row's blank type and participant with those that its order has had since it was added."""
    gaps = [name for name in _TYPE_AND_FIRM if 0 < rows[name].null_count() < len(rows)]
    if not gaps:
        return rows
    starts = is_action(Action.ADD) | pl.col("action").is_null()
    return rows.with_columns(life=starts.cum_sum().over(_ORDER)).with_columns(
        pl.col(gaps).forward_fill().over(*_ORDER, "life")
    )


def with_quantities_left(events: pl.DataFrame, fills: Fills | None) -> pl.DataFrame:
    """Add the quantity `left` of each row's order, the row's `place`, and the number of its `book`.

    That number counts the times that the instrument's book has been cleared.
    """
    sets = (_GIVES_TERMS | (is_action(Action.FILL) & (fills is Fills.LEFT))) & pl.col("quantity").is_not_null()
    quantity = pl.col("quantity").cast(pl.Int64).fill_null(0)
    takes_all = is_action(Action.REMOVE) | (is_action(Action.CANCEL) & ((quantity == 0) | (fills is Fills.LEFT)))
    change = pl.when(sets).then(quantity).when(takes_all).then(-_MORE_THAN_ANY_ORDER).otherwise(-quantity)
    return (
        events.with_row_index("place")
        .with_columns(book=_BOOK)
        .with_columns(stretch=sets.cum_sum().over(_ORDER))
        .with_columns(
            left=change.cum_sum().over(*_ORDER, "stretch").clip(0).cast(pl.Int32),
            price=_latest("price", _GIVES_TERMS).fill_null(pl.col("price")),
            side=pl.coalesce(_latest("side", is_action(Action.ADD)), _latest("side", _GIVES_TERMS), "side"),
        )
    )
