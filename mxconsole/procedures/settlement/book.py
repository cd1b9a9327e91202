"""What the resting orders do to a price."""

from decimal import Decimal
from fractions import Fraction

from mxconsole.market.events import Order
from mxconsole.market.times import SECOND
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.close import Close
from mxconsole.rulebook.cascades import BookCheck, TopUp


def best_orders(close: Close, symbol: str, is_bid: bool, rule: BookCheck | None = None) -> list[Order]:
    """The orders that make the best qualifying bid or offer. The last of them gives its price."""
    youngest = close.now - (rule.min_age_seconds if rule else 0) * SECOND
    needed = rule.min_size if rule else 1
    counted: list[Order] = []
    for order in close.book.get(symbol, ()):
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


def held_to_book(close: Close, symbol: str, price: Decimal, rule: BookCheck, section: str) -> Note:
    """Compare a rounded price with the book. The note carries the price that results."""
    posted = rule.is_posted_market
    if not close.market.has_order_log:
        return note("book_not_checked", "not_run", section, root=close.market.root, price=price).but(price=price)
    if close.market.has_quotes_only and not posted:
        return note("orders_not_known", "not_run", section, price=price).but(price=price)
    readings = () if posted else ("combined_sizes" if rule.combine_sizes else "single_orders", "order_age")
    terms = {"price": price, "age": rule.min_age_seconds, "size": rule.min_size}
    for is_bid, side in ((True, "bid"), (False, "offer")):
        orders = best_orders(close, symbol, is_bid, rule)
        if orders and (orders[-1].price > price if is_bid else orders[-1].price < price):
            quote = close.shown(symbol, orders[-1].price)
            code = {"bid": ("booked_bid", "posted_bid"), "offer": ("booked_offer", "posted_offer")}[side][posted]
            why = note(code, "applied", section, *readings, "implied_orders", quote=quote, **terms)
            return why.but(price=quote, orders=tuple(order.id for order in orders))
    return note("posted_holds" if posted else "booked_holds", "passed", section, *readings, **terms).but(price=price)


def top_up(
    close: Close, symbol: str, rule: TopUp, traded_mean: Fraction, traded_prices: set[Decimal], missing: int
) -> list[Order]:
    """Orders to count as if traded, each cut to the quantity taken from it. Empty if they cannot fill the gap."""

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
