"""Works out which orders rest after some rows of an order log, and sorts them into each instrument's book."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import polars as pl

from mxconsole.market.events import Order

# If more than one order in this many is new, sorting the whole book is quicker than inserting each.
_SORT_ALL_ABOVE_ONE_IN = 10


def resting_after(resting: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the orders that rest once the new rows are applied.

    Only the orders that those rows name are worked out again, since a few rows leave most of a book as it was.
    """
    if len(rows) >= len(resting):
        return _still_resting(pl.concat([resting, rows], rechunk=False))
    is_touched = _keys_of(resting).is_in(_keys_of(rows).implode())
    changed = _still_resting(pl.concat([resting.filter(is_touched), rows], rechunk=False))
    return pl.concat([resting.filter(~is_touched), changed], rechunk=True)


def _keys_of(orders: pl.DataFrame) -> pl.Series:
    return (orders["order_id"].hash() ^ orders["symbol"].cast(pl.UInt64)).alias("key")


def _still_resting(states: pl.DataFrame) -> pl.DataFrame:
    """Return the last state of each order that still rests, with the time from which its age runs.

    Most orders come and go within the rows, so ages are worked out only for the few that are left.
    """
    keys = _keys_of(states)
    left = keys.filter(keys.is_last_distinct() & (states["quantity"] > 0))
    history = states.with_columns(keys).filter(keys.is_in(left.implode())).sort("key", maintain_order=True)
    before = {name: pl.col(name).shift() for name in ("key", "price", "quantity")}
    restarts = (
        pl.col("key").ne_missing(before["key"])
        | (pl.col("price") != before["price"])
        | (pl.col("quantity") > before["quantity"])
    )
    is_current = pl.col("key").ne_missing(pl.col("key").shift(-1))
    return history.with_columns(time=pl.when(restarts).then("time").forward_fill()).filter(is_current).drop("key")


class Books(NamedTuple):
    """Holds every instrument's book at one time.

    `by_symbol` has bids then offers, each best first. `states` has a hash for each row of `resting`.
    """

    resting: pl.DataFrame
    states: pl.Series
    by_symbol: dict[str, tuple[Order, ...]]


def books_of(resting: pl.DataFrame, as_orders: Callable[[pl.DataFrame], list[Order]], earlier: Books | None) -> Books:
    """Sort resting orders into a book for each instrument.

    Most orders rest from one reading to the next, so `earlier` is reused and only the differences are built.
    """
    states = resting.drop("participant").hash_rows()
    entered = resting.filter(~states.is_in(earlier.states.implode())) if earlier else resting
    if earlier is None or len(entered) * _SORT_ALL_ABOVE_ONE_IN > len(resting):
        price = pl.when("is_bid").then(-pl.col("price")).otherwise("price")
        orders = as_orders(resting.sort("symbol", ~pl.col("is_bid"), price, "time", "order_id"))
        return Books(resting, states, {symbol: tuple(own) for symbol, own in groupby(orders, attrgetter("symbol"))})
    books = defaultdict(list, {symbol: list(book) for symbol, book in earlier.by_symbol.items()})
    for order in as_orders(earlier.resting.filter(~earlier.states.is_in(states.implode()))):
        del books[order.symbol][bisect_left(books[order.symbol], _priority(order), key=_priority)]
    for order in as_orders(entered):
        insort(books[order.symbol], order, key=_priority)
    return Books(resting, states, {symbol: tuple(book) for symbol, book in books.items() if book})


def sides_of_book(book: Sequence[Order]) -> tuple[Sequence[Order], Sequence[Order]]:
    """Split a book from `books_of` into its bids and its offers."""
    first_offer = bisect_left(book, True, key=lambda order: not order.is_bid)
    return book[:first_offer], book[first_offer:]


def top_of_book(
    book: Sequence[Order], counts: Callable[[Order], bool] = lambda _order: True
) -> tuple[Order | None, Order | None]:
    """Return the best bid and the best offer among the orders that `counts` accepts."""
    bid, offer = (next(filter(counts, side), None) for side in sides_of_book(book))
    return bid, offer


def _priority(order: Order) -> tuple[bool, Decimal, int, str]:
    return not order.is_bid, -order.price if order.is_bid else order.price, order.since, order.id
