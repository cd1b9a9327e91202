"""Whether the order log is of the trading date, and agrees with the trades and with itself."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

import polars as pl

from mxconsole.market.day import TRADE_ID
from mxconsole.market.events import Order, Role, Trade, TradeType, key_parts
from mxconsole.market.prices import to_scaled
from mxconsole.market.times import date_of, day_bounds, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.fills import shifted_log, shows_fills, unmatched_fills
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.scene import Scene, between

# The rows before each close in which an order's states are compared with one another.
_RECENT_ROWS = 20_000
_SPREADSHEET_DIGITS = 15
_MOST_NAMED = 50


def check_date(scene: Scene) -> Check:
    log = scene.day.files.get(Role.ORDERS)
    if log is None or log.last is None:
        return Check("date", note("no_order_log", "not_run"))
    passed = note("orders_of_the_day", "passed")
    if not is_of_another_date(scene):
        return Check("date", passed)
    why = note("doubt_other_date", file=log.name, day=scene.day.date, other=date_of(log.last))
    return Check("date", passed, (Doubt(key=f"date:{date_of(log.last)}", why=why, symbols=scene.months_of()),))


def is_of_another_date(scene: Scene) -> bool:
    log = scene.day.files.get(Role.ORDERS)
    if log is None or log.last is None or len(between(scene.day.orders, *day_bounds(scene.day.date))):
        return False
    return scene.day.orders.is_empty() or not scene.is_snapshot or bool(_traded_through(scene))


def check_agreement(scene: Scene) -> Check:
    if is_of_another_date(scene):
        return Check("agreement", note("no_orders_of_the_day", "not_run"))
    if Role.ORDERS not in scene.tapes:
        return Check("agreement", note("no_order_log", "not_run"))
    states = _recent_states(scene)
    # One fault shows in several ways. The first is the one that names its cause best.
    found = chain(shifted_log(scene), _mixed_ids(scene, states), unmatched_fills(scene, states), _stale_orders(scene))
    doubts: list[Doubt] = []
    for doubt in found:
        doubts.append(doubt)
        if doubt.symbols == scene.months_of():
            break
    return Check("agreement", note("files_agree", "passed"), tuple(doubts))


def _recent_states(scene: Scene) -> pl.DataFrame:
    """Each row with its order's state before it, where that is among the recent rows too."""
    orders, parts, done = scene.day.orders, [], 0
    for close in sorted({each.until for each in scene.products.values()}):
        end = orders["time"].search_sorted(close, "right")
        parts.append(orders[max(end - _RECENT_ROWS, done) : end])
        done = end
    rows = pl.concat(parts).sort("order_id", "symbol", maintain_order=True)
    is_same = (pl.col("order_id") == pl.col("order_id").shift()) & (pl.col("symbol") == pl.col("symbol").shift())
    return rows.with_columns(
        pl.when(is_same).then(pl.col(name).shift()).alias(f"{name}_before") for name in ("is_bid", "price", "quantity")
    )


def _mixed_ids(scene: Scene, states: pl.DataFrame) -> Iterator[Doubt]:
    resting = states.filter(pl.col("quantity") > 0)
    turned = resting.filter(pl.col("quantity_before") > 0, pl.col("is_bid") != pl.col("is_bid_before"))["order_id"]
    ids = scene.day.orders["order_id"].tail(_RECENT_ROWS)
    rounded = ids.filter(ids.str.contains(rf"^\d{{{_SPREADSHEET_DIGITS}}}0+$"))
    closing = Counter(order.id for book in scene.books.values() for order in book)
    shared = [order_id for order_id, count in closing.items() if count > 1]
    # Where each instrument numbers its own orders, many ids are shared, and no harm is done.
    numbered_apart = (
        states.select((pl.col("symbol").n_unique() > 1).alias("x").over("order_id")).to_series().sum() * 5 > len(states)
        if shared
        else False
    )
    is_rounded = len(rounded) == len(ids) >= scene.limits.busy_seconds
    for code, named in (
        ("doubt_order_changes_side", list(turned[:1])),
        (
            "doubt_order_changes_instrument",
            [] if numbered_apart and len(shared) > scene.limits.stray_trades else shared,
        ),
        ("doubt_rounded_ids", list(rounded[:1]) if is_rounded else []),
    ):
        if named:
            why = note(code, file=scene.file(Role.ORDERS), order=named[0])
            yield Doubt(key=f"agreement:{code}", why=why, symbols=scene.months_of())


def _traded_through(scene: Scene) -> list[tuple[Order, Trade]]:
    """Each order of a closing book that a later trade should have filled, with such a trade.

    A log that does not show its fills may be timed loosely, so it is allowed a few ticks.
    """
    day, found = scene.day, []
    ticks = 0 if shows_fills(scene) else scene.limits.loose_log_ticks
    in_the_book = pl.col("type").is_in([TradeType.REGULAR.code, TradeType.IMPLIED.code])
    trades = (
        scene.tapes[Role.TRADES]
        .lazy()
        .with_row_index("place")
        .filter(in_the_book)
        .select("place", "symbol", "time", "price")
        .collect()
    )
    for (code,), own in trades.partition_by("symbol", as_dict=True).items():
        symbol = day.symbols[code]
        if not scene.books.get(symbol):
            continue
        own = between(own, 0, scene.products[scene.root_of[symbol]].until - scene.lag)
        if reported := [key_parts(key).id for key in scene.reported if key_parts(key).symbol == symbol]:
            own = own.filter(~scene.tapes[Role.TRADES][own["place"]].select(TRADE_ID.is_in(reported)).to_series())
        book, leeway = scene.books[symbol], ticks * to_scaled(Decimal(day.ticks.get(code, 0)))
        later = own["time"].search_sorted(pl.Series([order.since + scene.lag for order in book]), "right")
        lowest, highest = (
            extremes.append(pl.Series([None], dtype=pl.Int64)).gather(later).to_list()
            for extremes in (own["price"].cum_min(reverse=True), own["price"].cum_max(reverse=True))
        )
        for order, start, low, high in zip(book, later, lowest, highest, strict=True):
            price = to_scaled(order.price) + (-leeway if order.is_bid else leeway)
            if low is not None and (low < price if order.is_bid else high > price):
                through = own[start:].filter(pl.col("price") < price if order.is_bid else pl.col("price") > price)
                found.append((order, day.as_trades(scene.tapes[Role.TRADES][through["place"][:1]])[0]))
            if len(found) > _MOST_NAMED:
                return found
    return found


def _crossed(scene: Scene) -> Iterator[tuple[Order, Order]]:
    for symbol, book in scene.books.items():
        settled = [order for order in book if order.since < scene.products[scene.root_of[symbol]].until - scene.lag]
        bid, offer = (next((order for order in settled if order.is_bid == side), None) for side in (True, False))
        if bid and offer and bid.price > offer.price:
            yield bid, offer


def _stale_orders(scene: Scene) -> Iterator[Doubt]:
    """One such order may be one lost cancel. Several mean that the log cannot be relied on for any product."""
    file, through, crossed = scene.file(Role.ORDERS), _traded_through(scene), list(_crossed(scene))
    orders = list(
        dict.fromkeys([*(order for order, _trade in through), *(min(pair, key=lambda o: o.since) for pair in crossed)])
    )
    if through:
        order, trade = through[0]
        why = note(
            "doubt_traded_through",
            file=file,
            symbol=order.symbol,
            order=order.id,
            price=order.price,
            traded=trade.price,
            time=iso(trade.time),
            count=len(through),
        )
    elif crossed:
        bid, offer = crossed[0]
        why = note(
            "doubt_stays_crossed", file=file, symbol=bid.symbol, bid=bid.price, offer=offer.price, count=len(crossed)
        )
    else:
        return
    roots = [scene.root_of[orders[0].symbol]] if len(orders) == 1 else None
    events = tuple(order.key for order in orders) if len(through) <= _MOST_NAMED else ()
    yield Doubt(key=f"agreement:{orders[0].key}", why=why, symbols=scene.months_of(roots), events=events)
