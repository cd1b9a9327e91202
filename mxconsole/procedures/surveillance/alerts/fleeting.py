"""Finds an order that came shortly before the close, set the price, and was withdrawn moments after it."""

from collections.abc import Iterator, Sequence

import polars as pl

from mxconsole.market.events import Order
from mxconsole.market.prices import to_scaled
from mxconsole.market.times import SECOND, Instant, seconds
from mxconsole.procedures.settlement.checks.activity import between
from mxconsole.procedures.surveillance.alerts.baselines import usual_orders
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertContext, AlertKind, Evidence, reason
from mxconsole.procedures.surveillance.used import used_orders

_LEAST_PURGED = 4


def fleeting_orders(context: AlertContext) -> Iterator[Alert]:
    for priced in context.closes.values():
        close = priced.market.close or 0
        for settled in priced.settlements:
            book, used, price = (
                priced.market.book.get(settled.symbol, ()),
                used_orders(priced, settled),
                settled.computed_price,
            )
            for order in book if price is not None else ():
                # An order at the price may have set it through its own fills.
                has_set_it = order in used or (order.price == price and bool(settled.average))
                if has_set_it and close - order.since <= context.limits.fleeting_entry_seconds * SECOND:
                    yield from _if_withdrawn(context, order, close, book)


def _if_withdrawn(context: AlertContext, order: Order, close: Instant, book: Sequence[Order]) -> Iterator[Alert]:
    day, limits, code = context.day, context.limits, context.day.codes[order.symbol]
    after = between(day.orders, close + 1, close + limits.fleeting_exit_seconds * SECOND).filter(
        pl.col("symbol") == code
    )
    has_gone = (pl.col("quantity") == 0) | (pl.col("price") != to_scaled(order.price))
    gone = after.filter(pl.col("order_id") == order.id, has_gone)
    if gone.is_empty():
        return
    log, time = day.orders.filter(pl.col("symbol") == code), gone["time"][0]
    states = log.filter(pl.col("order_id") == order.id)
    participant, size = states["participant"].first(ignore_nulls=True), int(states["quantity"].sort()[-1])
    purged = len(between(after, time - SECOND, time + SECOND).filter(pl.col("quantity") == 0))
    if (
        participant is None
        or purged >= max(len(book), _LEAST_PURGED)
        or _was_filled(context, order, str(participant), time)
    ):
        return
    own, sizes = log.filter(pl.col("participant") == participant, pl.col("quantity") > 0), usual_orders(day)
    usual = sizes.filter(pl.col("symbol") == code, pl.col("participant") == participant)["usual"][0]
    others = own.filter(pl.col("order_id") != order.id)
    is_its_habit = len(others) >= limits.routine_orders and size <= 2 * (others["quantity"].quantile(0.9) or 0)
    is_two_sided = others["order_id"].is_in([each.id for each in book if each.is_bid != order.is_bid]).any()
    is_replaced = len(between(others.filter(pl.col("is_bid") == order.is_bid), time - SECOND // 10, time + SECOND))
    # An order of an ordinary size is often withdrawn by chance, so it must have gone at once.
    is_notable = size >= 2 * usual or 4 * (time - close) <= limits.fleeting_exit_seconds * SECOND
    if (
        (is_its_habit and (is_two_sided or is_replaced))
        or not is_notable
        or not context.moves(order.symbol, str(participant))
    ):
        return
    before, lived = close - order.since, time - close
    yield Alert(
        kind=AlertKind.FLEETING_ORDER,
        symbol=order.symbol,
        participant=str(participant),
        direction=1 if order.is_bid else -1,
        reasons=(
            reason("order_set_price", 35, order=order.id, quantity=order.quantity, price=order.price),
            reason("came_before", 15 * (1 - before / SECOND / limits.fleeting_entry_seconds), seconds=_tenths(before)),
            reason("went_after", 20 * (1 - lived / SECOND / limits.fleeting_exit_seconds), seconds=_tenths(lived)),
            reason("order_size", min(2 * size / usual, 10), size=size, usual=usual),
        ),
        events=(Evidence("order", order.id, order.symbol, order.since, order.is_bid, order.price, size, time),),
    )


def _tenths(nanoseconds: int) -> object:
    return seconds(round(nanoseconds, -8))


def _was_filled(context: AlertContext, order: Order, participant: str, time: Instant) -> bool:
    lag, day = context.rules.edition.review.log_lag_seconds * SECOND, context.day
    party, named = ("buyer", "buy_order") if order.is_bid else ("seller", "sell_order")
    near = between(day.trades, time - lag, time + lag).filter(
        pl.col("symbol") == day.codes[order.symbol],
        pl.col("price") == to_scaled(order.price),
        pl.coalesce(pl.col(named) == order.id, pl.col(party) == participant, True),
    )
    own = day.orders.filter(pl.col("symbol") == day.codes[order.symbol], pl.col("order_id") == order.id)
    left = own.filter(pl.col("time") < time - lag)["quantity"].tail(1).sum()
    return bool(len(near)) and near["quantity"].sum() >= left
