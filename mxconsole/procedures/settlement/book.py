"""Applies the resting orders to a price, by holding it to the book or topping up its volume."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from mxconsole.market.events import Order
from mxconsole.market.prices import plain
from mxconsole.market.times import SECOND
from mxconsole.procedures.explanation import Note, Outcome, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.rulebook.cascades import BookCheck, TopUp


def best_orders(close: Close, symbol: str, is_bid: bool, rule: BookCheck | None = None) -> list[Order]:
    """Return the orders that make the best qualifying bid or offer. The last of them gives its price."""
    if symbol not in close.book:
        return []
    youngest = close.now - (rule.min_age_seconds if rule else 0) * SECOND
    needed = rule.min_size if rule else 1
    counted: list[Order] = []
    for order in close.book[symbol]:
        if order.is_bid != is_bid or order.since > youngest:
            continue
        if rule and rule.combine_sizes:
            counted.append(order)
            needed -= order.quantity
            if needed <= 0:
                return counted
        elif order.quantity >= needed:
            return [order]
    return []


def best_price(close: Close, symbol: str, is_bid: bool) -> Decimal | None:
    orders = best_orders(close, symbol, is_bid)
    return close.shown(symbol, orders[-1].price) if orders else None


class BookTest:
    """Compares rounded prices with the book, by one step's rule."""

    def __init__(self, close: Close, rule: BookCheck, section: str) -> None:
        self._close, self._rule, self._section = close, rule, section
        posted, market = rule.is_posted_market, close.market
        self._readings = () if posted else ("combined_sizes" if rule.combine_sizes else "single_orders", "order_age")
        self._terms = {"age": rule.min_age_seconds, "size": rule.min_size}
        self._can_run = market.has_order_log and (posted or not market.has_quotes_only)
        if self._can_run:
            code = "posted_holds" if posted else "booked_holds"
            self._unmoved = _notes_by_price(code, "passed", section, *self._readings, price=None, **self._terms)
        elif market.has_order_log:
            self._unmoved = _notes_by_price("orders_not_known", "not_run", section)
        else:
            self._unmoved = _notes_by_price("book_not_checked", "not_run", section, root=market.root)

    def held(self, symbol: str, price: Decimal) -> Note:
        """Hold a price to the book, and return a note that carries the resulting price."""
        if self._can_run and symbol in self._close.book:
            for is_bid in (True, False):
                orders = best_orders(self._close, symbol, is_bid, self._rule)
                if orders and (orders[-1].price > price if is_bid else orders[-1].price < price):
                    return self._moved(symbol, price, orders)
        return self._unmoved(str(price))

    def _moved(self, symbol: str, price: Decimal, orders: list[Order]) -> Note:
        quote, side = self._close.shown(symbol, orders[-1].price), "bid" if orders[-1].is_bid else "offer"
        codes = {"bid": ("booked_bid", "posted_bid"), "offer": ("booked_offer", "posted_offer")}[side]
        code, readings = codes[self._rule.is_posted_market], (*self._readings, "implied_orders")
        why = note(code, "applied", self._section, *readings, quote=quote, price=price, **self._terms)
        return why.but(price=quote, orders=tuple(order.id for order in orders))


@lru_cache(maxsize=32)
def _notes_by_price(
    code: str, outcome: Outcome, section: str, *readings: str, **values: str | int | None
) -> Callable[[str], Note]:
    """Return a cached maker of notes, so that series at one price share a note.

    It takes the price as text, since 0.5 and 0.50 are equal but are written differently.
    """

    @lru_cache(maxsize=16384)
    def at(text: str) -> Note:
        price = Decimal(text)
        return Note(code, values | {"price": plain(price)}, outcome, section, readings, "", price)

    return at


def top_up(
    close: Close, symbol: str, rule: TopUp, traded_mean: Fraction, traded_prices: set[Decimal], missing: int
) -> list[Order]:
    """Return the orders to count as if traded, each cut to the quantity taken, or none if they cannot fill the gap."""

    def distance(order: Order) -> Fraction:
        return abs(Fraction(order.price) - traded_mean)

    eligible = [
        order
        for order in close.book.get(symbol, ())
        if order.since <= close.now - rule.min_age_seconds * SECOND
        and (not rule.traded_prices_only or order.price in traded_prices)
        and (rule.within is None or distance(order) <= Fraction(rule.within))
    ]
    taken = []
    for order in sorted(eligible, key=lambda order: (distance(order), not order.is_bid, order.price)):
        taken.append(order._replace(quantity=min(order.quantity, missing)))
        missing -= order.quantity
        if missing <= 0:
            return taken
    return []
