"""Checks that the order log agrees with itself, and that no order rests where the trades say that it cannot."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import accumulate, takewhile

import polars as pl

from mxconsole.market.books import sides_of_book, top_of_book
from mxconsole.market.day import TRADE_ID
from mxconsole.market.events import Order, Role, Trade, key_parts
from mxconsole.market.prices import DIGITS_OF_A_FLOAT, to_scaled
from mxconsole.market.times import Instant, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.activity import between, extreme_trades, in_the_book
from mxconsole.procedures.settlement.checks.clocks import SAME_EVENT, shows_fills
from mxconsole.procedures.settlement.checks.context import RECENT_ROWS, CheckContext
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import MOST_NAMED, Doubt

_SHORTEST_ROUNDED = 12


def mixed_ids(context: CheckContext) -> Iterator[Doubt]:
    """Find rounded order ids, which merge several orders into one that seems to change side or instrument."""
    if Role.ORDERS not in context.tapes:
        return
    recent = between(context.day.orders, 0, max(each.until for each in context.products.values())).tail(RECENT_ROWS)
    states, ids = recent.sort("order_id", "symbol", maintain_order=True), recent["order_id"]
    is_same_order = (pl.col("order_id") == pl.col("order_id").shift()) & (pl.col("symbol") == pl.col("symbol").shift())
    stays_in_the_book = (pl.col("quantity") > 0) & (pl.col("quantity").shift() > 0)
    turned = states.filter(is_same_order, stays_in_the_book, pl.col("is_bid") != pl.col("is_bid").shift())
    mixed = turned["order_id"].head(1).to_list()
    # Where each instrument numbers its own orders, ids are shared by chance, and no harm is done.
    shared = [each for each in _shared_ids(context) if not (each.isdigit() and len(each) < _SHORTEST_ROUNDED)]
    if shared and not _is_numbered_apart(states):
        mixed += shared
    if len(ids) >= context.limits.least_rows and ids.str.contains(rf"^\d{{{DIGITS_OF_A_FLOAT}}}0+$").all():
        mixed.append(ids[0])
    if mixed:
        why = note("doubt_mixed_ids", file=context.file(Role.ORDERS), order=mixed[0])
        yield Doubt(kind=Kind.MIXED_IDS, key="agreement:ids", why=why, symbols=context.months_of(), about=Role.ORDERS)


def _shared_ids(context: CheckContext) -> list[str]:
    """Return the ids that are in the closing books of several instruments."""
    ids = [order.id for book in context.books.values() for order in book]
    return [each for each, count in Counter(ids).items() if count > 1] if len(set(ids)) < len(ids) else []


def _is_numbered_apart(states: pl.DataFrame) -> bool:
    instruments = states.group_by("order_id").agg(pl.col("symbol").n_unique())["symbol"]
    return (instruments > 1).sum() > max(len(instruments) / 20, 3)


def traded_through(context: CheckContext) -> list[tuple[Order, Trade]]:
    """Return each order of a closing book that a later trade should have filled, with such a trade.

    A log that does not show its fills may be timed loosely, so it is allowed a few ticks.
    """
    day, found = context.day, []
    is_exact = shows_fills(context)
    ticks = 0 if is_exact else context.limits.loose_log_ticks
    for symbol, trades in _trades_that_bound(context, is_exact).items():
        leeway = ticks * Decimal(day.ticks.get(day.codes[symbol], 0))
        times, prices = [trade.time for trade in trades], [trade.price for trade in reversed(trades)]
        lowest, highest = (list(accumulate(prices, extreme))[::-1] for extreme in (min, max))
        low, high = lowest[0] + leeway, highest[0] - leeway
        for order in _better_than(context.books.get(symbol, ()), low, high):
            later = bisect_right(times, order.since + context.lag)
            if later < len(times) and (
                lowest[later] < order.price - leeway if order.is_bid else highest[later] > order.price + leeway
            ):
                price = lowest[later] if order.is_bid else highest[later]
                found.append((order, next(trade for trade in trades[later:] if trade.price == price)))
            if len(found) > MOST_NAMED:
                return found
    return found


def _better_than(book: Sequence[Order], bid: Decimal, offer: Decimal) -> Iterator[Order]:
    bids, offers = sides_of_book(book)
    yield from takewhile(lambda order: order.price > bid, bids)
    yield from takewhile(lambda order: order.price < offer, offers)


def _trades_that_bound(context: CheckContext, is_log_exact: bool) -> dict[str, list[Trade]]:
    """Return the extreme trades by instrument.

    One that the scan reports, or that was printed in a halt, proves nothing, and must hide no other.
    """
    day, found = context.day, defaultdict(list)
    for until in sorted({each.until for each in context.products.values()}):
        own = {symbol for each in context.products.values() if each.until == until for symbol in each.instruments}
        halted = {symbol for symbol in own if context.products[context.root_of[symbol]].halts}
        suspect = own & halted.union(key_parts(key).symbol for key in context.reported)
        # The last trades' fills may not be logged yet, unless an exact log has gone past them.
        end = until - (SAME_EVENT if is_log_exact and day.orders["time"][-1] > until else context.lag)
        rows = extreme_trades(day, end).filter(pl.col("symbol").is_in([day.codes[s] for s in own - suspect]))
        if suspect:
            whole = in_the_book(between(day.trades_of(*suspect), 0, end))
            kept = whole.filter(
                ~TRADE_ID.is_in([key_parts(key).id for key in context.reported]), ~_is_in_a_halt(context)
            )
            rows = pl.concat([rows, kept.unique(["symbol", "price"], keep="last", maintain_order=True)])
        for trade in day.as_trades(rows):
            found[trade.symbol].append(trade)
    return found


def _is_in_a_halt(context: CheckContext) -> pl.Expr:
    inside = [pl.lit(False)]
    for each in (each for each in context.products.values() if each.halts):
        is_its_own = pl.col("symbol").is_in([context.day.codes[symbol] for symbol in each.instruments])
        inside += [is_its_own & pl.col("time").is_between(halt.start, halt.end, "left") for halt in each.halts]
    return pl.any_horizontal(inside)


def _crossed(context: CheckContext) -> Iterator[tuple[Order, Order]]:
    def has_rested(order: Order) -> bool:
        return order.since < context.products[context.root_of[order.symbol]].until - context.lag

    for book in context.books.values():
        bid, offer = top_of_book(book, has_rested)
        # Nothing matches during a halt, so its book may stay crossed.
        if bid and offer and bid.price > offer.price and not context.products[context.root_of[bid.symbol]].is_halted:
            yield bid, offer


def stale_orders(context: CheckContext) -> Iterator[Doubt]:
    """Doubt the orders that rest where trades, or a crossed book, show that they cannot.

    One such order may be one lost cancel. Several mean that the log cannot be relied on for any product.
    """
    if Role.ORDERS not in context.tapes:
        return
    log, through, crossed = context.day.files[Role.ORDERS], traded_through(context), list(_crossed(context))
    earlier_of_each_pair = (min(pair, key=lambda order: order.since) for pair in crossed)
    orders = list(dict.fromkeys([*(order for order, _trade in through), *earlier_of_each_pair]))
    if through:
        order, trade = through[0]
        resting = {"file": log.file_of(order.symbol), "symbol": order.symbol, "order": order.id, "price": order.price}
        why = note("doubt_traded_through", **resting, traded=trade.price, time=iso(trade.time), count=len(through))
    elif crossed:
        bid, offer = crossed[0]
        quotes = {"symbol": bid.symbol, "bid": bid.price, "offer": offer.price}
        why = note("doubt_stays_crossed", file=log.file_of(bid.symbol), **quotes, count=len(crossed))
    else:
        return
    roots = [context.root_of[orders[0].symbol]] if len(orders) == 1 else None
    events = tuple(order.key for order in orders) if len(through) <= MOST_NAMED else ()
    # Until a trade passes it, an order agrees with the market.
    since = _first_trade_through(context, [order for order, _trade in through]) + 1 if events and not crossed else None
    yield Doubt(
        kind=Kind.STALE_ORDERS,
        key=f"agreement:{orders[0].key}",
        why=why,
        symbols=context.months_of(roots),
        events=events,
        since=since,
        about=Role.ORDERS,
    )


def _first_trade_through(context: CheckContext, orders: list[Order]) -> Instant:
    tapes = {symbol: in_the_book(context.day.trades_of(symbol)) for symbol in {order.symbol for order in orders}}
    times: list[Instant] = []
    for order in orders:
        later = between(tapes[order.symbol], order.since + context.lag, context.day.last_time)
        own = to_scaled(order.price)
        times.append(later["time"].filter(later["price"] < own if order.is_bid else later["price"] > own)[0])
    return min(times)
