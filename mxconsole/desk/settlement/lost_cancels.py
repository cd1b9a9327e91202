"""Corrects the day's book by leaving out the orders that officials disregarded for a lost cancel."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import polars as pl

from mxconsole.language import _
from mxconsole.market.day import TradingDay
from mxconsole.market.events import Order, key_parts
from mxconsole.market.memory import Memory
from mxconsole.market.prices import to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant
from mxconsole.procedures.settlement.checks.activity import between, in_the_book
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.model import Priced
from mxconsole.wording.causes import some_of

_OF_STALE_ORDERS = ("doubt_traded_through", "doubt_stays_crossed")


def disregarded_orders(priced: Mapping[str, Priced], looks_until: Callable[[str], Instant]) -> dict[str, Instant]:
    """Map the key of each disregarded order to the close of its product."""
    return {
        key: each.market.close or looks_until(root)
        for root, each in priced.items()
        for key in each.decisions.disregarded
        if key_parts(key).kind == "order"
    }


class Book:
    """Gives the day's book without the disregarded orders that the market contradicted.

    An order that the market never contradicted was real, whatever it was disregarded for. It stays, since others traded
    against it and surveillance must see it. `lag` is how far apart the two tapes' clocks may be.
    """

    def __init__(self, day: TradingDay, disregarded: Mapping[str, Instant], lag: int) -> None:
        self._day, self.disregarded, self._lag = day, disregarded, lag

    @cached_property
    def left_out(self) -> list[Order]:
        closes = {key_parts(key).symbol: close for key, close in self.disregarded.items()}
        books = self._day.books_at(closes)
        return [order for symbol, book in books.items() for order in self._contradicted(symbol, book, closes[symbol])]

    def _contradicted(self, symbol: str, book: Sequence[Order], close: Instant) -> Iterator[Order]:
        """Yield the disregarded orders that a trade printed through, or that the other side crosses."""
        trades = in_the_book(self._day.trades_of(symbol))
        for order in (each for each in book if each.key in self.disregarded):
            traded = between(trades, order.since + self._lag, close - self._lag)["price"]
            facing = [to_scaled(each.price) for each in book if each.is_bid != order.is_bid and not each.implied]
            prices, own = pl.concat([traded, pl.Series(facing, dtype=traded.dtype)]), to_scaled(order.price)
            if (prices < own if order.is_bid else prices > own).any():
                yield order

    @cached_property
    def day(self) -> TradingDay:
        """Return the corrected day. If no order is left out, it is the original day, with all that it has cached."""
        return self._mended(self._day)

    def since(self, time: Instant) -> TradingDay:
        """Return the corrected day from a time on, so that a followed day need not reread its whole log each time."""
        return self._mended(self._day.since(time))

    def _mended(self, day: TradingDay) -> TradingDay:
        """Remove each left-out order from the time when it took its last price, since nobody knows when it really went.

        Its earlier prices were real, and stay.
        """
        if not self.left_out:
            return day
        is_gone = pl.any_horizontal(
            pl.col("symbol").eq(day.codes[each.symbol]) & pl.col("order_id").eq(each.id) & pl.col("time").ge(each.since)
            for each in self.left_out
        )
        orders = day.orders.with_columns(quantity=pl.when(is_gone).then(0).otherwise("quantity"))
        return replace(day, orders=orders, memory=Memory())

    def still_in_doubt(self, acknowledged: Iterable[Doubt]) -> Iterator[Doubt]:
        """Yield the acknowledged doubts that still apply to the book.

        An acknowledgement lets prices be published, but does not say whether the order or the trade is wrong. So the
        doubt lasts, though only in the contracts of the orders that it names, if it names any.
        """
        for doubt in (each for each in acknowledged if each.why.code in _OF_STALE_ORDERS):
            named = (instrument(key_parts(key).symbol) for key in doubt.events if key not in self.disregarded)
            symbols = tuple(leg.contract.symbol for each in named for leg in each.legs)
            yield replace(doubt, symbols=symbols or doubt.symbols)

    def left_out_of(self, symbol: str | None = None) -> list[Order]:
        return [each for each in self.left_out if symbol in (None, each.symbol)]

    def said(self, symbol: str | None = None) -> str:
        names = [f"{each.id} ({each.symbol})" for each in self.left_out_of(symbol)]
        text = _("The market traded through these disregarded orders, so they are left out of the book: {names}")
        return text.format(names=some_of(names)) if names else ""
