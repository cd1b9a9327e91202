"""Turns an order-by-order feed's adds, changes, cancels, fills and trades into the state of each order."""

from collections.abc import Mapping
from enum import StrEnum, auto
from typing import Any

import polars as pl

from mxconsole.errors import Problem
from mxconsole.files.layouts import UnclearFileError
from mxconsole.files.order_columns import NAMES_WHAT_IS_LEFT
from mxconsole.files.report import Report
from mxconsole.files.tape import ReadAgainError, without_blanks
from mxconsole.files.trade_rows import TradeRows, is_action
from mxconsole.files.vocabulary import ACTIONS, Action
from mxconsole.language import _
from mxconsole.market.spellings import simplified


class Fills(StrEnum):
    """What the quantity of a fill is."""

    TRADED = auto()
    LEFT = auto()
    # Nothing to the book: a cancel of that quantity follows at once.
    ECHOED = auto()


# Until a growing feed has had this many fills, what they mean is worked out again from its start.
_FILLS_TO_BE_SURE = 50
_ORDER = ("symbol", "order_id", "book")
_EVERYTHING = 2**40
_TERMS, _OF_ITS_OWNER = ("side", "price", "quantity"), ("type", "participant")
_IS_WHOLE = pl.all_horizontal(pl.col(_TERMS).is_not_null())
IS_A_PARTIAL_CHANGE = is_action(Action.MODIFY) & ~_IS_WHOLE & pl.col("quantity").ne_missing(0)
_BOOK = is_action(Action.CLEAR).cum_sum().over("symbol").cast(pl.Int64)
# A fill may trade at another price than its order's.
_GIVES_TERMS = is_action(Action.ADD, Action.MODIFY) | pl.col("action").is_null()


def not_given(row: Mapping[str, Any]) -> str:
    return _("is blank, and no earlier row gives it for order {order_id}").format_map(row)


class OrderEvents:
    def __init__(self, report: Report, told: str, quantity_heading: str) -> None:
        is_named_left = NAMES_WHAT_IS_LEFT.search(simplified(quantity_heading))
        self._report, self._file = report, report.name
        self._fills = Fills(told) if told else Fills.LEFT if is_named_left else None
        self._is_sure = self._fills is not None
        self._trade_rows = None if self._fills is Fills.ECHOED else TradeRows(self._file, bool(told))
        self._is_named_left = bool(is_named_left)
        self._live: pl.DataFrame | None = None
        self._last_time = 0

    def as_states(self, events: pl.DataFrame, has_partial_fills: bool) -> pl.DataFrame:
        """`events` are in time order, and follow those that it has had."""
        fills = events.select(is_action(Action.FILL).sum()).item()
        if (
            self._live is not None
            and len(events)
            and (
                events["time"][0] < self._last_time
                or (self._fills and not self._is_sure)
                or (fills and not self._is_sure)
            )
        ):
            raise ReadAgainError
        carried = events.clear() if self._live is None else self._live
        events = self._without_changes_of_nothing(carried, events)
        if fills and not self._is_sure:
            self._fills = self._meaning_of_fills(events.filter(~is_action(Action.TRADE)), has_partial_fills)
            self._is_sure = fills >= _FILLS_TO_BE_SURE
        self._last_time = events["time"][-1] if len(events) else self._last_time
        events = self._without_idle_trades(carried, events)
        if self._fills is Fills.ECHOED:
            events = events.filter(~is_action(Action.FILL))
        if self._is_named_left:  # of a trade too, then
            events = events.with_columns(pl.col("action").replace(*map(ACTIONS.index, (Action.TRADE, Action.FILL))))
        rows = _with_quantities_left(pl.concat([carried, events]), self._fills).with_columns(quantity=pl.col("left"))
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

    def _without_changes_of_nothing(self, carried: pl.DataFrame, events: pl.DataFrame) -> pl.DataFrame:
        """A change's blank is what the order had, so an earlier row must have given all its terms."""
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
            raise ReadAgainError  # it may be of an order that has gone, and is no longer carried
        for name in _TERMS:
            self._report.complain_of(events.filter(is_unknown, pl.col(name).is_null()), not_given, name)
        return events.filter(~is_unknown)

    def _without_idle_trades(self, carried: pl.DataFrame, events: pl.DataFrame) -> pl.DataFrame:
        """A trade stays only if nothing else takes its quantity from the order that it names."""
        is_trade = is_action(Action.TRADE)
        if self._trade_rows is None:
            return events.filter(~is_trade)
        is_idle = is_trade | (is_action(Action.FILL) & (self._fills is Fills.ECHOED))
        rows = (
            pl.concat([carried, events])
            .with_row_index("event")
            .filter(self._trade_rows.matters(events, self._last_time))
            .with_columns(size="quantity", traded="price", quantity=pl.when(~is_idle).then("quantity"))
        )
        rows = _with_quantities_left(rows, self._fills).filter(pl.col("event") >= len(carried))
        taking = rows["event"].filter(self._trade_rows.taking(rows, self._last_time)) - len(carried)
        kept = events.filter(~is_trade | pl.int_range(pl.len(), dtype=pl.UInt32).is_in(taking.implode()))
        # A trade's type and firm are not its order's.
        return kept.with_columns(pl.when(~is_trade).then(name) for name in _OF_ITS_OWNER) if len(taking) else kept

    def _meaning_of_fills(self, events: pl.DataFrame, has_partial_fills: bool) -> Fills:
        rows = _with_quantities_left(events, Fills.TRADED)
        following = {name: pl.col(name).shift(-1).over(_ORDER) for name in ("time", "action")}
        takes_away = following["action"].is_in(
            [ACTIONS.index(each) for each in (Action.CANCEL, Action.MODIFY, Action.REMOVE)]
        )
        found = rows.with_columns(
            is_echoed=(takes_away & (following["time"] == pl.col("time"))).fill_null(False),
            before=pl.col("left").shift().over(_ORDER),
        ).filter(is_action(Action.FILL))
        if (found["quantity"] == 0).any():
            return Fills.LEFT
        if 2 * found["is_echoed"].sum() > len(found):
            return Fills.ECHOED
        if has_partial_fills and found["before"].count() and not (found["quantity"] < found["before"]).any():
            cause = _("its partial fills repeat the order's whole size: map the column of what is left as the quantity")
            raise UnclearFileError(Problem(cause, self._file))
        if (found["quantity"] == found["before"]).any() or found["before"].is_null().all():
            return Fills.TRADED
        cause = _("a fill's quantity could be what traded or what is left: say which, with “mxconsole map --fills”")
        raise UnclearFileError(Problem(cause, self._file))


def _latest(column: str, among: pl.Expr) -> pl.Expr:
    return pl.when(among).then(column).forward_fill().over(_ORDER)


def _with_type_and_firm(rows: pl.DataFrame) -> pl.DataFrame:
    """Where a row leaves them blank, they are as they have been since its order was added."""
    gaps = [name for name in _OF_ITS_OWNER if 0 < rows[name].null_count() < len(rows)]
    if not gaps:
        return rows
    starts = is_action(Action.ADD) | pl.col("action").is_null()
    return rows.with_columns(life=starts.cum_sum().over(_ORDER)).with_columns(
        pl.col(gaps).forward_fill().over(*_ORDER, "life")
    )


def _with_quantities_left(events: pl.DataFrame, fills: Fills | None) -> pl.DataFrame:
    """Adds `left`, `place`, and `book`, which counts the times that its instrument's book has been cleared."""
    sets = (_GIVES_TERMS | (is_action(Action.FILL) & (fills is Fills.LEFT))) & pl.col("quantity").is_not_null()
    quantity = pl.col("quantity").cast(pl.Int64).fill_null(0)
    takes_all = is_action(Action.REMOVE) | (is_action(Action.CANCEL) & ((quantity == 0) | (fills is Fills.LEFT)))
    change = pl.when(sets).then(quantity).when(takes_all).then(-_EVERYTHING).otherwise(-quantity)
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
