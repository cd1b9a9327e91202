"""Converts a file's rows to the states of the day's orders."""

from datetime import date
from functools import cache
from typing import Any, ClassVar

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.convert.numbering import Parser
from mxconsole.files.convert.order_events import OrderEvents
from mxconsole.files.convert.order_symbols import OrderSymbols
from mxconsole.files.convert.row_order import in_time_order, orders_oldest_first
from mxconsole.files.convert.rows import ROUNDED_ID, has_rounded_ids
from mxconsole.files.convert.symbols import Symbols
from mxconsole.files.convert.tape import ANOTHER_DATE, Tape, without_blanks
from mxconsole.files.convert.trade_rows import is_action
from mxconsole.files.formats.table import Table
from mxconsole.files.profile import Action, code_of
from mxconsole.files.source.base import Watch
from mxconsole.language import N_, _
from mxconsole.market.day import ORDER_COLUMNS
from mxconsole.market.events import MassCancel
from mxconsole.market.symbols import instrument
from mxconsole.market.times import day_bounds

MARKET_ORDER = N_("a market order, which never rests")
_HEADINGS = {"is_bid": "side", "implied": "type"}
_EVENTS = set(Action) - {Action.TRADE, Action.IGNORE}
_NO_SIDE = "n"


class OrderTape(Tape):
    """Holds the day's order states. Rows from earlier dates are kept, since such an order may still be resting."""

    columns: ClassVar[dict[str, Any]] = {_HEADINGS.get(name, name): dtype for name, dtype in ORDER_COLUMNS.items()}

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._events, self._order_symbols = OrderEvents(self.report), OrderSymbols(self.report)

    @property
    def orders(self) -> pl.DataFrame:
        return self.rows.rename({heading: name for name, heading in _HEADINGS.items()})

    def mass_cancels(self, symbols: Symbols) -> tuple[MassCancel, ...]:
        """Return the mass cancels under the day's own symbols. A blank symbol stands for any instrument."""

        @cache
        def named(text: str) -> str:
            try:
                return symbols.instrument(text).symbol
            except InputError:
                return text if symbols.is_a_root(text) or text in self.distinct("symbol") else ""

        return tuple(each._replace(symbol=named(each.symbol)) for each in self.report.mass_cancels)

    def typed_rows(self, day: date | None, symbols: Symbols, watch: Watch) -> pl.DataFrame | None:
        """Convert the rows that wait, and put them in time order. `take` then adds them to the tape."""

        def is_bid(text: str) -> bool | None:
            has_none = self.has_actions and code_of(text) == _NO_SIDE
            return None if has_none else self.meaning("side", text, ("buy", "sell")) == "buy"

        parsers: dict[str, Parser] = {
            "side": is_bid,
            "type": lambda text: self.meaning("type", text, ("regular", "implied")) == "implied",
        }
        frames = []
        for frame in self.typed(day, symbols, watch, parsers, _EVENTS):
            if day:
                frame = self.without(frame, frame["time"] >= day_bounds(day)[1], ANOTHER_DATE)
            if has_rounded_ids(frame["order_id"]):
                is_rounded = frame["order_id"].str.contains(ROUNDED_ID).fill_null(False)
                cause = _("“{order_id}” has lost its last digits in a spreadsheet: save the ids as text")
                self.report.complain_of_rows(frame.filter(is_rounded), cause.format_map, "order_id")
                frame = frame.filter(~is_rounded)
            frame = self._without_market_orders(frame, symbols)
            if not self.has_actions:
                # Such a log may be vast, so its row numbers are kept only where a fault may yet have to name them.
                frame = without_blanks(frame if frame["symbol"].has_nulls() else frame.drop("row"))
            frames.append(frame)
        if not frames:
            return None
        frames = [self._order_symbols.filled_in(pl.concat(frames, how="diagonal", rechunk=False), self.rows)]
        rows = self.oldest_first(frames, orders_oldest_first, symbols)
        if self.has_actions:
            # A snapshot clears the book and adds each order again, under the time at which it was first entered.
            cleared = pl.when(is_action(Action.CLEAR)).then("time").forward_fill().over("symbol")
            rows = rows.with_columns(pl.max_horizontal("time", cleared))
        return in_time_order(rows)

    def take(self, rows: pl.DataFrame) -> None:
        self.add(self._events.as_states(rows, self.profile) if self.has_actions else rows)

    def _without_market_orders(self, frame: pl.DataFrame, symbols: Symbols) -> pl.DataFrame:
        """Set to zero the quantity of a future's order that has no price or is at 0.

        Any other order needs its price.
        """
        enters = is_action(Action.ADD) | pl.col("action").is_null() if self.has_actions else pl.lit(True)
        has_no_limit = enters & (pl.col("price").fill_null(0) == 0) & (pl.col("quantity") > 0)
        if (unpriced := frame.filter(has_no_limit)).is_empty():
            return frame
        outrights = {code: instrument(symbol).outright for symbol, code in symbols.codes.items()}
        is_a_future = pl.col("symbol").is_in([code for code, each in outrights.items() if each and not each.right])
        is_at_fault = has_no_limit & ~is_a_future & pl.col("price").is_null()
        self.report.complain_of_rows(unpriced.filter(is_at_fault), lambda _row: _("is blank"), "price")
        self._put_aside(MARKET_ORDER, unpriced.filter(is_a_future)["row"])
        quantity = pl.when(has_no_limit & is_a_future).then(0).otherwise("quantity").cast(pl.Int32)
        return frame.filter(~is_at_fault.fill_null(False)).with_columns(quantity=quantity)

    def note_foreign(self, frame: pl.DataFrame, is_foreign: pl.Series) -> None:
        self._order_symbols.note_foreign(frame["order_id"].filter(is_foreign))

    def needed_other_rows(self, frame: pl.DataFrame) -> pl.Series:
        """Mark the trades that name an order, since no other row may say that the order was filled."""
        if "action" not in frame.columns:
            return super().needed_other_rows(frame)
        is_whole = pl.all_horizontal(pl.col("time", "symbol", "order_id", "price", "quantity").is_not_null())
        return frame.select(
            is_action(Action.TRADE) & is_whole & ~pl.col("order_id").str.contains(ROUNDED_ID)
        ).to_series()

    def may_lack(self, column: str, frame: pl.DataFrame) -> pl.Series:
        """Mark the rows that may leave this column blank, such as a cancel, which needs only its order's id."""
        is_removal = (frame["quantity"] == 0).fill_null(False)
        if "action" not in frame.columns:
            return (is_removal & (column in ("symbol", "side"))) | (column == "price")
        changes = (Action.MODIFY, Action.CANCEL, Action.REMOVE, Action.FILL)
        needless = {
            "symbol": changes,
            "side": (*changes, Action.TRADE, Action.CLEAR),
            "price": (*changes, Action.ADD, Action.CLEAR),
            "quantity": (Action.MODIFY, Action.CANCEL, Action.REMOVE, Action.CLEAR),
            "order_id": (Action.CLEAR,),
        }
        is_needless = frame.select(is_action(*needless.get(column, ()))).to_series()
        return is_needless | (is_removal & (column in ("side", "price")))
