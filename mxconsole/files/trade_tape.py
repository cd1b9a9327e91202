"""A file's rows as the day's trades."""

from dataclasses import replace
from datetime import date

import polars as pl

from mxconsole.files.layouts import ORDERS
from mxconsole.files.lookups import Parser
from mxconsole.files.profiles import Profile
from mxconsole.files.row_order import repeated_run, trades_oldest_first
from mxconsole.files.rows import ROUNDED_ID, has_rounded_ids, require_no_error
from mxconsole.files.sources import Watch
from mxconsole.files.symbol_codes import Symbols
from mxconsole.files.tables import Table
from mxconsole.files.tape import ANOTHER_DATE, ReadAgainError, Tape, without_blanks
from mxconsole.files.trade_ids import IdIndex, has_an_id_twice, key_of
from mxconsole.files.vocabulary import Action, code_of, names_a_status, sides_of
from mxconsole.language import N_
from mxconsole.market.day import TRADE_COLUMNS
from mxconsole.market.events import TradeType
from mxconsole.market.spellings import DateOrder
from mxconsole.market.times import SECOND, day_bounds

ZERO_QUANTITY = N_("zero quantity")
REPEATED_ID = N_("a repeated id")
# So many trades of one instrument, each larger than the last, are a running total and not sizes.
_RISING_SIZES = 8
# Repeats of new rows are looked for among this many rows before them.
_ROWS_LOOKED_BACK = 100_000
_ONLY_OF_ORDERS = frozenset(("a", "add", "added", "ajout"))


class TradeTape(Tape):
    columns = TRADE_COLUMNS

    def __init__(self, table: Table, is_a_feed: bool) -> None:
        """A feed is read as the orders too."""
        super().__init__(table)
        self._is_a_feed = is_a_feed
        self._ids = IdIndex()
        self._empty_rows = self.rows.select("row", "symbol", "trade_id")

    def withdraw(self, from_row: int) -> None:
        """Takes back the trades from that row on, which are about to come again."""
        self.report.take_back(self.table.layout.name, from_row)
        places = (self.rows["row"] >= from_row).arg_true()
        if len(places):
            is_kept = self.rows["row"][places[0] :] < from_row
            self.rows = pl.concat([self.rows[: places[0]], self.rows[places[0] :].filter(is_kept)], rechunk=False)
            self.unchanged = min(self.unchanged, places[0])
            self._ids.keep(self.unchanged)

    def convert(self, day: date | None, order: DateOrder | None, symbols: Symbols, watch: Watch) -> None:
        wanted, frames = self._wanted_actions(watch), [self.rows.clear()]
        # An aggressor that cannot be read is unknown, as in an auction, and is then worked out from the orders.
        sides = sides_of(self.distinct("aggressor"), "", {"buyer": "buy", "seller": "sell"})
        parsers: dict[str, Parser] = {
            "type": lambda text: TradeType(self.meaning("type", require_no_error(text))).code,
            "aggressor": lambda text: {"buy": 1, "sell": -1}.get(sides.get(code_of(text), "")),
        }
        for frame in self.typed(day, order, symbols, watch, parsers, (wanted, sides), wanted):
            if day:
                frame = self.without(frame, ~frame["time"].is_between(*day_bounds(day), "left"), ANOTHER_DATE)
            if (is_empty := frame["quantity"] == 0).any():
                named = frame.filter(is_empty).select(self._empty_rows.columns).drop_nulls()
                self._empty_rows = pl.concat([self._empty_rows, named]).unique("row", maintain_order=True)
            frame = self.without(frame, is_empty, ZERO_QUANTITY).select(list(self.columns)).pipe(without_blanks)
            if has_rounded_ids(frame["trade_id"]):
                frame = frame.with_columns(pl.when(~pl.col("trade_id").str.contains(ROUNDED_ID)).then("trade_id"))
            frames.append(frame)
        self._note_repeats(pl.concat(frames, rechunk=False))
        self.add(self._without_repeated_ids(self.in_order(frames, trades_oldest_first, symbols)))
        self._ids.keep(self.unchanged)
        if watch.growing:
            self._ids.catch_up(self.rows)
        self.facts = replace(
            self.facts,
            running_total=self._running_total(),
            lone_fills=self._lone_fills(day),
            rows_that_void=self._rows_that_void(),
        )

    def _wanted_actions(self, watch: Watch) -> set[Action] | None:
        """Among orders' events, only the trades. Among trades alone a cancel is a bust, which is a doubt."""
        actions = self.actions()
        if self._is_a_feed and actions == {Action.ADD}:
            # Before the opening a feed has nothing else. A whole day that says only “new” may be one of trades.
            if not watch.growing and not _ONLY_OF_ORDERS.issuperset(map(code_of, self.distinct("action"))):
                self.leave_actions_unread()
            return {Action.TRADE}
        if actions and Action.ADD in actions and len(actions) > 1 and not self._is_one_status():
            return {Action.TRADE}
        is_told_to_ignore = Action.IGNORE in self.table.header.profile.codes.get("action", {}).values()
        if actions and is_told_to_ignore and actions <= {Action.TRADE, Action.FILL, Action.IGNORE}:
            return {Action.TRADE, Action.FILL}
        if not actions or not actions <= {Action.TRADE, Action.FILL, Action.ADD}:
            self.leave_actions_unread()
        return None

    def _is_one_status(self) -> bool:
        """Words such as new and cancelled are the states of trades, under Status or in a file that has no orders."""
        if Action.TRADE in (self.actions() or ()):
            return False
        has_orders = {"order_id", "side"} <= ORDERS.places(self.table.header.cells, Profile()).keys()
        is_mapped = bool(self.table.header.profile.columns)
        return not (has_orders or is_mapped) or names_a_status(self.table.headings["action"])

    def _lone_fills(self, day: date | None) -> int:
        """Some feeds tell a trade only as its resting order's fill."""
        if day is None or self.fills_set_aside.is_empty():
            return 0
        fills, times = self.fills_set_aside, self.rows["time"]
        fills = fills.filter(fills.is_between(*day_bounds(day), "left"))
        return int((times.search_sorted(fills - SECOND) == times.search_sorted(fills + SECOND, "right")).sum())

    def _note_repeats(self, new: pl.DataFrame) -> None:
        if new["trade_id"].has_nulls() and not self.facts.repeated_run:
            recent = self.rows.tail(_ROWS_LOOKED_BACK)
            recent = recent if recent["row"].is_sorted() else recent.sort("row")
            self.facts = replace(self.facts, repeated_run=repeated_run(pl.concat([recent, new])))

    def _without_repeated_ids(self, trades: pl.DataFrame) -> pl.DataFrame:
        """Of one id, the earliest trade stays."""
        if not trades["trade_id"].count():
            return trades
        earlier = self._ids.sharing_an_id(self.rows, trades)
        if len(earlier) and earlier["time"].max() > trades["time"].min():  # type: ignore[operator]
            raise ReadAgainError
        both = pl.concat([earlier, trades], rechunk=False)
        if not has_an_id_twice(both):
            return trades
        keys = key_of(both)
        is_again = both["trade_id"].is_not_null() & ~keys.is_first_distinct()
        is_another = is_again & (keys ^ both.select("time", "price", "quantity").hash_rows()).is_first_distinct()
        taken = (*self.facts.rows_with_a_taken_id, *both["row"].filter(is_another))
        self.facts = replace(self.facts, rows_with_a_taken_id=taken)
        return self.without(trades, is_again[len(earlier) :], REPEATED_ID)

    def _rows_that_void(self) -> tuple[int, ...]:
        """Some systems write a bust as the same trade with no quantity."""
        if self._empty_rows.is_empty():
            return ()
        voiding = self._empty_rows.join(self.rows, ["symbol", "trade_id"], "semi", maintain_order="left")
        return tuple(voiding["row"])

    def _running_total(self) -> str:
        """The heading of the quantity, if it only ever rises within each instrument."""
        steps = self.rows.head(10_000).select(pl.col("quantity").diff().over("symbol").drop_nulls()).to_series()
        return self.table.headings["quantity"] if len(steps) >= _RISING_SIZES and (steps > 0).all() else ""
