"""Offers a day's trades as rows that are fetched only when looked at, and are filtered and sorted as columns."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, overload

import polars as pl

from mxconsole.market.day import TRADE_ID, TradingDay
from mxconsole.market.events import Trade
from mxconsole.procedures.explanation import Json

_PAGE = 128


class TapeRows(Sequence[Json]):
    def __init__(self, day: TradingDay, places: pl.Series) -> None:
        self._day, self._places = day, places
        self._pages: dict[int, list[Json]] = {}

    @staticmethod
    def matching(day: TradingDay, text: str) -> "TapeRows":
        """Return the trades whose symbol starts with the text, or whose id is the text, with the latest first."""
        text = text.strip()
        codes = [code for symbol, code in day.codes.items() if symbol.startswith(text.upper())]
        wanted = pl.col("symbol").is_in(codes) if codes else TRADE_ID.eq(text)
        return TapeRows(day, day.trades.select(wanted.arg_true().reverse()).to_series())

    def sorted_by(self, key: str, descending: bool) -> "TapeRows":
        column = self._day.trades["trade_id" if key == "id" else key].gather(self._places)
        if key == "symbol":
            column = pl.Series(self._day.symbols, dtype=pl.String).rank().gather(column)
        return TapeRows(self._day, self._places.gather(column.arg_sort(descending=descending, nulls_last=True)))

    def place_of(self, trade: Trade) -> int | None:
        """Return a trade's place among these rows, or None if they no longer have that very trade."""
        times = self._day.trades["time"]
        first = bisect_left(times, trade.time)
        same_time = self._day.as_trades(self._day.trades[first : bisect_right(times, trade.time)])
        if trade not in same_time:
            return None
        return next(iter((self._places == first + same_time.index(trade)).arg_true()), None)

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, place: int) -> Json: ...
    @overload
    def __getitem__(self, place: slice) -> list[Json]: ...
    def __getitem__(self, place: int | slice) -> Any:
        if isinstance(place, slice):
            return [self[each] for each in range(*place.indices(len(self)))]
        page, offset = divmod(place, _PAGE)
        if page not in self._pages:
            trades = self._day.as_trades(self._day.trades[self._places.slice(page * _PAGE, _PAGE)])
            self._pages = dict(list(self._pages.items())[-8:]) | {page: [t._asdict() | {"_item": t} for t in trades]}
        return self._pages[page][offset]
