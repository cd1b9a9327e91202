"""Converts a file's rows to the day's trades."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from mxconsole.files.convert.numbering import Parser
from mxconsole.files.convert.row_order import in_time_order, repeated_run, trades_oldest_first
from mxconsole.files.convert.rows import ROUNDED_ID, has_rounded_ids
from mxconsole.files.convert.symbols import Symbols
from mxconsole.files.convert.tape import ANOTHER_DATE, ReadAgainError, Tape, without_blanks
from mxconsole.files.formats.table import Table
from mxconsole.files.profile import Action
from mxconsole.files.source.base import Watch
from mxconsole.language import N_
from mxconsole.market.day import TRADE_COLUMNS
from mxconsole.market.events import TRADE_TYPES, Finding, TradeType
from mxconsole.market.times import SECOND, day_bounds

ZERO_QUANTITY = N_("zero quantity")
REPEATED_ID = N_("a repeated id")
# Repeats of new rows are looked for among this many rows before them.
_ROWS_LOOKED_BACK = 100_000


class TradeTape(Tape):
    columns = TRADE_COLUMNS

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._repeated_run: tuple[int, int] | None = None
        self._rows_with_a_taken_id: list[int] = []
        self._empty_rows = self.rows.select("row", "symbol", "trade_id")

    def withdraw(self, from_row: int) -> None:
        """Remove the trades from that row on, because they are about to be read again."""
        self.report.take_back(self.table.layout.name, from_row)
        places = (self.rows["row"] >= from_row).arg_true()
        if len(places):
            is_kept = self.rows["row"][places[0] :] < from_row
            self.rows = pl.concat([self.rows[: places[0]], self.rows[places[0] :].filter(is_kept)], rechunk=False)
            self.unchanged = min(self.unchanged, places[0])

    def convert(self, day: date | None, symbols: Symbols, watch: Watch) -> None:
        """Add the rows that wait to `rows`, in time order."""
        frames = [self.rows.clear()]
        parsers: dict[str, Parser] = {
            "type": lambda text: TradeType(self.meaning("type", text, TRADE_TYPES)).code,
            # An aggressor that cannot be read is unknown, as in an auction, and is then worked out from the orders.
            "aggressor": lambda text: {"buy": 1, "sell": -1}.get(self.profile.meaning("aggressor", text)),
        }
        for frame in self.typed(day, symbols, watch, parsers, [Action.TRADE]):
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
        self.add(self._without_repeated_ids(in_time_order(self.oldest_first(frames, trades_oldest_first, symbols))))

    def findings(self, day: date) -> Iterator[Finding]:
        finding = self.report.finding
        if self._repeated_run:
            row, length = self._repeated_run
            yield finding("repeated_rows", [row], str(row), count=length)
        if rows := self._rows_with_a_taken_id:
            yield finding("taken_id", rows, str(rows[0]))
        if rows := self._rows_that_void():
            yield finding("voided", rows, str(rows[-1]))
        if count := self._lone_fills(day):
            yield finding("lone_fills", count=count)

    def _lone_fills(self, day: date) -> int:
        """Count the fills that have no trade. Some feeds report a trade only as its resting order's fill."""
        if self.fills_set_aside.is_empty():
            return 0
        fills, times = self.fills_set_aside, self.rows["time"]
        fills = fills.filter(fills.is_between(*day_bounds(day), "left"))
        return int((times.search_sorted(fills - SECOND) == times.search_sorted(fills + SECOND, "right")).sum())

    def _note_repeats(self, new: pl.DataFrame) -> None:
        if new["trade_id"].has_nulls() and not self._repeated_run:
            recent = self.rows.tail(_ROWS_LOOKED_BACK)
            recent = recent if recent["row"].is_sorted() else recent.sort("row")
            self._repeated_run = repeated_run(pl.concat([recent, new]))

    def _without_repeated_ids(self, trades: pl.DataFrame) -> pl.DataFrame:
        """Keep only the earliest trade of each id within an instrument."""
        if not trades["trade_id"].count():
            return trades
        earlier = self.rows
        if len(earlier):
            earlier = earlier.filter(earlier["trade_id"].is_in(trades["trade_id"].implode()))
            earlier = earlier.filter(_keys(earlier).is_in(_keys(trades).implode()))
        if len(earlier) and earlier["time"].max() > trades["time"].min():  # type: ignore[operator]
            raise ReadAgainError
        both = pl.concat([earlier, trades], rechunk=False)
        keys = _keys(both)
        # Counting the ids is several times quicker than finding the repeats, and most tapes have none.
        if keys.filter(both["trade_id"].is_not_null()).n_unique() == both["trade_id"].count():
            return trades
        is_again = both["trade_id"].is_not_null() & ~keys.is_first_distinct()
        is_another = is_again & (keys ^ both.select("time", "price", "quantity").hash_rows()).is_first_distinct()
        self._rows_with_a_taken_id += both["row"].filter(is_another).to_list()
        return self.without(trades, is_again[len(earlier) :], REPEATED_ID)

    def _rows_that_void(self) -> list[int]:
        """Find the rows that repeat a trade's id with no quantity, which is how some systems write a bust."""
        if self._empty_rows.is_empty():
            return []
        voiding = self._empty_rows.join(self.rows, ["symbol", "trade_id"], "semi", maintain_order="left")
        return voiding["row"].to_list()


def _keys(trades: pl.DataFrame) -> pl.Series:
    return trades["trade_id"].hash() ^ trades["symbol"].cast(pl.UInt64)
