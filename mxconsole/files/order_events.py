"""Turns an order-by-order feed's adds, changes, cancels, fills and trades into the state of each order."""

import re
from enum import StrEnum, auto

import polars as pl

from mxconsole.errors import Problem
from mxconsole.files.layouts import UnclearFileError
from mxconsole.files.tape import ReadAgainError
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


class OrderEvents:
    def __init__(self, file: str, told: str, quantity_heading: str) -> None:
        is_named_left = re.search("leaves|remain|restant", simplified(quantity_heading))
        self._file, self._fills = file, Fills(told) if told else Fills.LEFT if is_named_left else None
        self._is_sure = self._fills is not None
        self._trade_rows = None if self._fills is Fills.ECHOED else TradeRows(file, bool(told))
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
        if fills and not self._is_sure:
            self._fills = self._meaning_of_fills(events.filter(~is_action(Action.TRADE)), has_partial_fills)
            self._is_sure = fills >= _FILLS_TO_BE_SURE
        carried = events.clear() if self._live is None else self._live
        self._last_time = events["time"][-1] if len(events) else self._last_time
        events = self._without_idle_trades(carried, events)
        if self._fills is Fills.ECHOED:
            events = events.filter(~is_action(Action.FILL))
        rows = self._with_trades_as_fills(pl.concat([carried, events]))
        rows = _with_quantities_left(rows, self._fills).with_columns(quantity=pl.col("left"))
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
        return events.filter(~is_trade | pl.int_range(pl.len(), dtype=pl.UInt32).is_in(taking.implode()))

    def _with_trades_as_fills(self, events: pl.DataFrame) -> pl.DataFrame:
        """A trade's type and firm are not its order's. Its quantity is what traded, unless headed as what is left."""
        is_trade = is_action(Action.TRADE)
        if not events.select(is_trade.any()).item():
            return events
        action = ACTIONS.index(Action.FILL if self._is_named_left else Action.TRADE)
        return events.with_columns(
            *(
                pl.when(~is_trade).then(name).otherwise(_latest(name, ~is_trade, _ORDER[:2]))
                for name in ("type", "participant")
            ),
            action=pl.col("action").replace(ACTIONS.index(Action.TRADE), action),
        )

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


def _latest(column: str, among: pl.Expr, order: tuple[str, ...] = _ORDER) -> pl.Expr:
    return pl.when(among).then(column).forward_fill().over(order)


def _with_quantities_left(events: pl.DataFrame, fills: Fills | None) -> pl.DataFrame:
    """Adds `left`, `place`, and `book`, which counts the times that its instrument's book has been cleared."""
    sets = (
        is_action(Action.ADD, Action.MODIFY, *([Action.FILL] if fills is Fills.LEFT else []))
        | pl.col("action").is_null()
    )
    quantity = pl.col("quantity").cast(pl.Int64).fill_null(0)
    takes_all = is_action(Action.REMOVE) | (is_action(Action.CANCEL) & ((quantity == 0) | (fills is Fills.LEFT)))
    change = pl.when(sets).then(quantity).when(takes_all).then(-_EVERYTHING).otherwise(-quantity)
    # A fill may trade at another price than its order's, and a change may leave the side blank.
    gives_terms = is_action(Action.ADD, Action.MODIFY) | pl.col("action").is_null()
    return (
        events.with_row_index("place")
        .with_columns(book=is_action(Action.CLEAR).cum_sum().over("symbol").cast(pl.Int64))
        .with_columns(stretch=sets.cum_sum().over(_ORDER))
        .with_columns(
            left=change.cum_sum().over(*_ORDER, "stretch").clip(0).cast(pl.Int32),
            price=_latest("price", gives_terms).fill_null(pl.col("price")),
            side=pl.coalesce(_latest("side", is_action(Action.ADD)), _latest("side", gives_terms), "side"),
        )
    )
