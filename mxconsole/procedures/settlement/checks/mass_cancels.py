"""Doubts the orders of a closing book that a mass cancel may have removed, where the log does not say which."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import polars as pl

from mxconsole.market.events import MassCancel, Order, Role
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import MOST_NAMED, Doubt


def unclear_mass_cancels(context: CheckContext) -> Iterator[Doubt]:
    if not context.day.mass_cancels or not (found := _orders_in_question(context)):
        return
    first = min(found.values(), key=lambda each: each.time)
    why = note(
        "doubt_mass_cancel", file=context.file(Role.ORDERS), row=str(first.row), time=iso(first.time), count=len(found)
    )
    yield Doubt(
        kind=Kind.MASS_CANCEL,
        key=f"agreement:mass cancel:{max(each.row for each in found.values())}",
        why=why,
        symbols=context.months_of({context.root_of[order.symbol] for order in found}),
        events=tuple(order.key for order in found) if len(found) <= MOST_NAMED else (),
        since=first.time,
    )


def _orders_in_question(context: CheckContext) -> dict[Order, MassCancel]:
    """Return the doubtful orders, each with the first mass cancel that covers it after its last row.

    A later row would show that the order outlived the cancel.
    """
    cancels = sorted(context.day.mass_cancels, key=lambda each: each.time)
    orders = [order for book in context.books.values() for order in book if order.since <= cancels[-1].time]
    if not orders:
        return {}
    firms = set(context.day.orders["participant"].unique().drop_nulls())
    by_scope = defaultdict(list)
    for each in cancels:
        # A firm that has no order in the log may go by another name there.
        by_scope[each.symbol, each.is_bid, each.participant if each.participant in firms else ""].append(each)
    found, last_rows = dict[Order, MassCancel](), _last_rows(context, orders)
    for order in orders:
        time, firm = last_rows[context.day.codes[order.symbol], order.id]
        scopes = product(
            ("", order.symbol, *instrument(order.symbol).roots),
            (None, order.is_bid),
            ("", *([firm] if firm else firms)),
        )
        covering = (by_scope[scope] for scope in scopes if scope in by_scope)
        later = [each for own in covering for each in own[bisect_left(own, time, key=lambda each: each.time) :][:1]]
        first = min(later, key=lambda each: each.time, default=None)
        if first and first.time <= context.products[context.root_of[order.symbol]].until:
            found[order] = first
    return found


def _last_rows(context: CheckContext, orders: list[Order]) -> dict[tuple[int, str], tuple[Instant, str | None]]:
    """Return when the log last shows each order resting, and whose it is, keyed by instrument and id."""
    rows = context.day.orders.filter(pl.col("quantity") > 0, pl.col("order_id").is_in([each.id for each in orders]))
    last = rows.group_by("symbol", "order_id").agg(pl.col("time").last(), pl.col("participant").drop_nulls().last())
    return {(symbol, order_id): (time, firm) for symbol, order_id, time, firm in last.iter_rows()}
