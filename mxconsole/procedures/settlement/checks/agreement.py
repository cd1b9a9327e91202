"""Whether the order log is of the trading date, and agrees with the trades and with itself."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, chain, takewhile

import polars as pl

from mxconsole.market.books import sides_of_book, top_of_book
from mxconsole.market.day import TRADE_ID
from mxconsole.market.events import Order, Role, Trade, key_parts
from mxconsole.market.prices import DIGITS_OF_A_FLOAT, to_scaled
from mxconsole.market.times import Instant, day_bounds, iso, trading_date_of
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.activity import extreme_trades, in_the_book
from mxconsole.procedures.settlement.checks.fills import (
    RECENT_ROWS,
    SAME_EVENT,
    shifted_log,
    shows_fills,
    unmatched_fills,
)
from mxconsole.procedures.settlement.checks.mass_cancels import unclear_mass_cancels
from mxconsole.procedures.settlement.checks.model import MOST_NAMED, Check, Doubt
from mxconsole.procedures.settlement.checks.scene import Scene, between
from mxconsole.procedures.settlement.checks.stale_files import named_for_earlier_days, stale_logs

_SHORTEST_ROUNDED = 12


def check_date(scene: Scene) -> Check:
    check = _date_of_the_orders(scene)
    return replace(check, doubts=(*check.doubts, *named_for_earlier_days(scene)))


def _date_of_the_orders(scene: Scene) -> Check:
    log = scene.day.files.get(Role.ORDERS)
    if log is None or log.last is None:
        return Check("date", note("no_order_log", "not_run"))
    if log.has_quotes_only and not is_of_another_date(scene):
        return Check("date", note("only_quotes", "not_run"))
    passed = note("orders_of_the_day", "passed")
    if not is_of_another_date(scene):
        return Check("date", passed, tuple(stale_logs(scene)))
    why = note("doubt_other_date", file=log.name, day=scene.day.date, other=trading_date_of(log.last))
    return Check("date", passed, (Doubt(key=f"date:{trading_date_of(log.last)}", why=why, symbols=scene.months_of()),))


def is_of_another_date(scene: Scene) -> bool:
    log = scene.day.files.get(Role.ORDERS)
    if log is None or log.last is None or len(between(scene.day.orders, *day_bounds(scene.day.date))):
        return False
    return Role.ORDERS not in scene.tapes or not scene.is_snapshot or bool(_traded_through(scene))


def check_agreement(scene: Scene) -> Check:
    if is_of_another_date(scene):
        return Check("agreement", note("no_orders_of_the_day", "not_run"))
    if Role.ORDERS not in scene.tapes:
        return Check("agreement", note("only_quotes" if len(scene.day.orders) else "no_order_log", "not_run"))
    states = _recent_states(scene)
    # One fault shows in several ways. The first is the one that names its cause best.
    found = chain(shifted_log(scene), _mixed_ids(scene, states), unmatched_fills(scene, states), _stale_orders(scene))
    doubts = list(unclear_mass_cancels(scene))
    for doubt in found:
        doubts.append(doubt)
        if doubt.symbols == scene.months_of():
            break
    return Check("agreement", note("files_agree", "passed"), tuple(doubts))


def _recent_states(scene: Scene) -> pl.DataFrame:
    """Each row with its order's state before it, where that is among the recent rows too."""
    orders, parts, done = scene.day.orders, [], 0
    for close in sorted({each.until for each in scene.products.values()}):
        end = bisect_right(orders["time"], close)
        parts.append(orders[max(end - RECENT_ROWS, done) : end])
        done = end
    rows = pl.concat(parts).sort("order_id", "symbol", maintain_order=True)
    is_same = (pl.col("order_id") == pl.col("order_id").shift()) & (pl.col("symbol") == pl.col("symbol").shift())
    return rows.with_columns(
        pl.when(is_same).then(pl.col(name).shift()).alias(f"{name}_before") for name in ("is_bid", "price", "quantity")
    )


def _mixed_ids(scene: Scene, states: pl.DataFrame) -> Iterator[Doubt]:
    resting = states.filter(pl.col("quantity") > 0)
    turned = resting.filter(pl.col("quantity_before") > 0, pl.col("is_bid") != pl.col("is_bid_before"))["order_id"]
    ids = scene.day.orders["order_id"].tail(RECENT_ROWS)
    # Where each instrument numbers its own orders, ids are shared by chance, and no harm is done.
    shared = [each for each in _shared_ids(scene) if not (each.isdigit() and len(each) < _SHORTEST_ROUNDED)]
    is_rounded = len(ids) >= scene.limits.busy_seconds and all(
        part.str.contains(rf"^\d{{{DIGITS_OF_A_FLOAT}}}0+$").all() for part in (ids.tail(1), ids)
    )
    for code, named in (
        ("doubt_order_changes_side", list(turned[:1])),
        ("doubt_order_changes_instrument", [] if shared and _is_numbered_apart(states) else shared),
        ("doubt_rounded_ids", list(ids[:1]) if is_rounded else []),
    ):
        if named:
            why = note(code, file=scene.file(Role.ORDERS), order=named[0])
            yield Doubt(key=f"agreement:{code}", why=why, symbols=scene.months_of())


def _shared_ids(scene: Scene) -> list[str]:
    """Those in the closing books of several instruments."""
    ids = [order.id for book in scene.books.values() for order in book]
    return [each for each, count in Counter(ids).items() if count > 1] if len(set(ids)) < len(ids) else []


def _is_numbered_apart(states: pl.DataFrame) -> bool:
    instruments = states.group_by("order_id").agg(pl.col("symbol").n_unique())["symbol"]
    return (instruments > 1).sum() > max(len(instruments) / 20, 3)


def _traded_through(scene: Scene) -> list[tuple[Order, Trade]]:
    """Each order of a closing book that a later trade should have filled, with such a trade.

    A log that does not show its fills may be timed loosely, so it is allowed a few ticks.
    """
    day, found = scene.day, []
    is_exact = shows_fills(scene)
    ticks = 0 if is_exact else scene.limits.loose_log_ticks
    for symbol, trades in _trades_that_bound(scene, is_exact).items():
        leeway = ticks * Decimal(day.ticks.get(day.codes[symbol], 0))
        times, prices = [trade.time for trade in trades], [trade.price for trade in reversed(trades)]
        lowest, highest = (list(accumulate(prices, extreme))[::-1] for extreme in (min, max))
        low, high = lowest[0] + leeway, highest[0] - leeway
        for order in _better_than(scene.books.get(symbol, ()), low, high):
            later = bisect_right(times, order.since + scene.lag)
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


def _trades_that_bound(scene: Scene, is_log_exact: bool) -> dict[str, list[Trade]]:
    """By instrument. A trade that the scan reports proves nothing, and must not hide those before it."""
    day, found = scene.day, defaultdict(list)
    for until in sorted({each.until for each in scene.products.values()}):
        own = {symbol for each in scene.products.values() if each.until == until for symbol in each.instruments}
        reported = {key_parts(key).symbol for key in scene.reported} & own
        # The last trades' fills may not be logged yet, unless an exact log has gone past them.
        end = until - (SAME_EVENT if is_log_exact and day.orders["time"][-1] > until else scene.lag)
        rows = extreme_trades(day, end).filter(pl.col("symbol").is_in([day.codes[s] for s in own - reported]))
        if reported:
            whole = in_the_book(between(day.trades_of(*reported), 0, end))
            kept = whole.filter(~TRADE_ID.is_in([key_parts(key).id for key in scene.reported]))
            rows = pl.concat([rows, kept.unique(["symbol", "price"], keep="last", maintain_order=True)])
        for trade in day.as_trades(rows):
            found[trade.symbol].append(trade)
    return found


def _crossed(scene: Scene) -> Iterator[tuple[Order, Order]]:
    def has_rested(order: Order) -> bool:
        return order.since < scene.products[scene.root_of[order.symbol]].until - scene.lag

    for book in scene.books.values():
        bid, offer = top_of_book(book, has_rested)
        if bid and offer and bid.price > offer.price:
            yield bid, offer


def _stale_orders(scene: Scene) -> Iterator[Doubt]:
    """One such order may be one lost cancel. Several mean that the log cannot be relied on for any product."""
    log, through, crossed = scene.day.files[Role.ORDERS], _traded_through(scene), list(_crossed(scene))
    orders = list(
        dict.fromkeys([*(order for order, _trade in through), *(min(pair, key=lambda o: o.since) for pair in crossed)])
    )
    if through:
        order, trade = through[0]
        why = note(
            "doubt_traded_through",
            file=log.file_of(order.symbol),
            symbol=order.symbol,
            order=order.id,
            price=order.price,
            traded=trade.price,
            time=iso(trade.time),
            count=len(through),
        )
    elif crossed:
        bid, offer = crossed[0]
        file = log.file_of(bid.symbol)
        why = note(
            "doubt_stays_crossed", file=file, symbol=bid.symbol, bid=bid.price, offer=offer.price, count=len(crossed)
        )
    else:
        return
    roots = [scene.root_of[orders[0].symbol]] if len(orders) == 1 else None
    events = tuple(order.key for order in orders) if len(through) <= MOST_NAMED else ()
    # Until a trade passes it, an order agrees with the market.
    since = _first_trade_through(scene, [order for order, _trade in through]) + 1 if events and not crossed else None
    yield Doubt(key=f"agreement:{orders[0].key}", why=why, symbols=scene.months_of(roots), events=events, since=since)


def _first_trade_through(scene: Scene, orders: list[Order]) -> Instant:
    tapes = {symbol: in_the_book(scene.day.trades_of(symbol)) for symbol in {order.symbol for order in orders}}
    times: list[Instant] = []
    for order in orders:
        later, own = between(tapes[order.symbol], order.since + scene.lag, scene.day.last_time), to_scaled(order.price)
        times.append(later["time"].filter(later["price"] < own if order.is_bid else later["price"] > own)[0])
    return min(times)
