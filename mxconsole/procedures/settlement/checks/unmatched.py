"""Finds a run of trades that the order log has no fills for, or a run of fills that have no trades."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import MINUTE, SECOND, Instant, iso
from mxconsole.procedures.settlement.checks.activity import (
    NO_TIMES,
    between,
    regular_trades,
    seconds_in,
    strategies_of,
)
from mxconsole.procedures.settlement.checks.clocks import shows_fills
from mxconsole.procedures.settlement.checks.context import RECENT_ROWS, CheckContext, ProductAtClose
from mxconsole.procedures.settlement.checks.gaps import Basis, Gap, Scope, Span
from mxconsole.procedures.settlement.checks.numbering import ids_run_on

_COMPARED = 120 * MINUTE
# A run of unmatched events is a gap if chance would give one this long less often than this.
_CHANCE = 0.001
# If more of a file's events than this are unmatched outside the runs, they are not fills, and a run shows nothing.
_MOST_UNMATCHED = 0.25
# A gap in the whole file also touches a product that closed this shortly before its first unmatched event.
_UNSEEN_START = 5 * MINUTE


class Matching(NamedTuple):
    """Of one product or month: its seconds that have an event, how many are unmatched, and their longest run."""

    seconds: int
    unmatched: int
    run: list[Instant]


def unmatched_fills(context: CheckContext) -> Iterator[Gap]:
    """A log does not say why an order shrank, so this holds only for one whose shrinking orders match the trades."""
    if Role.ORDERS not in context.tapes or not shows_fills(context):
        return
    # A single feed that gives both the trades and the orders cannot have lost the one without the other.
    if context.file(Role.TRADES) == context.file(Role.ORDERS):
        return
    closes = {each.until for each in context.products.values()}
    trades = [between(context.day.trades, close - _COMPARED, close).tail(RECENT_ROWS) for close in closes]
    partial_fills = context.recent_orders.filter(
        pl.col("quantity").is_between(0, pl.col("quantity_before"), "none"),
        pl.col("price") == pl.col("price_before"),
        ~pl.col("implied"),
    )
    for role, events in ((Role.ORDERS, regular_trades(pl.concat(trades))), (Role.TRADES, partial_fills)):
        if runs := _runs_beyond_chance(context, role, events):
            yield _gap(context, role, runs)


def _gap(context: CheckContext, role: Role, runs: dict[str, list[Instant]]) -> Gap:
    start, end = min(run[0] for run in runs.values()), max(run[-1] for run in runs.values())
    tape, roots, since = context.tapes[role], [context.root_of.get(name, name) for name in runs], None
    # If the file has nothing at all in that time, it is not only these products that it lacks.
    if between(tape, start + context.lag, end).is_empty():
        roots += [root for root, each in context.products.items() if each.until > start - _UNSEEN_START]
        since = next(iter(between(tape, 0, start)["time"].tail(1)), None)
    other = context.file(Role.ORDERS if role is Role.TRADES else Role.TRADES)
    return Gap(
        scope=Scope(tuple(runs), context.months_of(roots)),
        role=role,
        span=Span(since, end),
        basis=Basis.UNMATCHED,
        evidence={"other": other, "start": iso(start), "end": iso(end)},
    )


def _runs_beyond_chance(context: CheckContext, role: Role, events: pl.DataFrame) -> dict[str, list[Instant]]:
    """Return, by product or else by month, each run of events with no row in that file that is too long for chance."""
    matchings = dict(_matchings(context, role, events))
    of_products = [each for name, each in matchings.items() if name in context.products]
    total = sum(each.seconds - len(each.run) for each in of_products)
    rate = (sum(each.unmatched - len(each.run) for each in of_products) + 1) / (total + 2)
    if total < context.limits.least_rows or rate > _MOST_UNMATCHED:
        return {}
    runs = {}
    for name, (_seconds, _unmatched, run) in matchings.items():
        root = context.root_of.get(name, name)
        if not run or root in runs:
            continue
        # Of many runs, one is long by chance. Only one can come after the file's last row, once the close has passed.
        is_last = context.products[root].has_closed and context.tapes[role]["time"][-1] < run[0]
        chance = rate ** len(run) * (1 if is_last else total)
        # An owner who cuts orders down looks like fills, so far more is needed where no trade id is missing.
        has_every_trade = chance < _CHANCE and role is Role.TRADES and ids_run_on(context, run[0], run[-1] + SECOND)
        if chance < (_CHANCE**2 if has_every_trade else _CHANCE):
            runs[name] = run
    return runs


def _matchings(context: CheckContext, role: Role, events: pl.DataFrame) -> Iterator[tuple[str, Matching]]:
    """Match the events with that file's rows, for each product and then for each of its futures."""
    events = events.select("symbol", pl.col("time") // SECOND).unique().sort("time")
    if events.is_empty():
        return
    start, end = events["time"][0] * SECOND - context.lag, (events["time"][-1] + 1) * SECOND + context.lag
    rows = seconds_in(context.day, between(context.tapes[role], start, end))
    for root, each in context.products.items():
        if role is Role.ORDERS and each.product.is_option and context.active_seconds(role, root).is_empty():
            continue  # the log is of futures alone, as the options' own steps say
        for name in (root, *(() if each.product.is_option else each.months)):
            codes = [context.day.codes[symbol] for symbol in each.instruments if name in (root, symbol)]
            own = events["time"].filter(events["symbol"].is_in(codes)) if codes else NO_TIMES
            own = own[bisect_left(own, (each.until - _COMPARED) // SECOND) : bisect_right(own, each.until // SECOND)]
            if len(own):
                # A strategy's trade fills its legs' orders too.
                others = [rows.get(name, NO_TIMES), rows.get(strategies_of(root), NO_TIMES)]
                yield name, _matching(context, each, own.unique(maintain_order=True), others)


def _matching(context: CheckContext, each: ProductAtClose, seconds: pl.Series, others: list[pl.Series]) -> Matching:
    reach = context.lag // SECOND
    nearby = [rows.search_sorted(seconds + reach, "right") - rows.search_sorted(seconds - reach) for rows in others]
    is_unmatched = sum(nearby[1:], nearby[0]) == 0
    if not is_unmatched.any():
        return Matching(len(seconds), 0, [])
    groups = groupby(zip(is_unmatched, seconds * SECOND, strict=True), key=lambda event: event[0])
    runs = ([time for _flag, time in group] for is_a_run, group in groups if is_a_run)
    longest = max((run for run in runs if run[-1] >= each.until - context.watched), key=len, default=[])
    return Matching(len(seconds), int(is_unmatched.sum()), longest)
