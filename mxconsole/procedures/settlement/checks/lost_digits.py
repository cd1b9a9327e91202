"""Prices that a file has lost the scale or the last decimals of, and ticks with decimals to spare."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import polars as pl

from mxconsole.market.books import top_of_book
from mxconsole.market.events import Order, Role
from mxconsole.market.prices import SCALE, from_scaled, to_scaled
from mxconsole.market.symbols import contract, instrument
from mxconsole.market.times import MINUTE
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import Scene

_ROWS_SAMPLED = 2_000
# A price with more decimals than a spreadsheet shows by default is not a multiple of this.
_TWO_DECIMALS = SCALE // 100
_ROUNDED_TO = (SCALE, SCALE // 10, _TWO_DECIMALS)
_BOOKS_SAMPLED = 15
_FAR_FINER = 5


def all_are(values: pl.Series, multiple: int) -> bool:
    """By the first and the last rows."""
    return all((part % multiple == 0).all() for part in (values.head(_ROWS_SAMPLED), values.tail(10 * _ROWS_SAMPLED)))


def is_out_of_scale(scene: Scene, role: Role) -> bool:
    """Most futures' prices are ten times their previous settlements or more, or a tenth or less."""
    day, factor = scene.day, scene.limits.price_factor
    recent = scene.tapes[role].tail(10 * _ROWS_SAMPLED).filter(pl.col("price") > 0)
    is_out = []
    for code, price in recent.group_by("symbol").agg(pl.col("price").quantile(0.5, "lower").cast(pl.Int64)).iter_rows():
        listing = day.listings.get(day.symbols[code])
        if listing and listing.previous_settlement and not contract(day.symbols[code]).right:
            low, high = sorted((from_scaled(price), listing.previous_settlement))
            is_out.append(high >= factor * low)
    return sum(is_out) > max(len(is_out) / 2, 1)


def has_lost_decimals(scene: Scene, role: Role) -> bool:
    """No price of this file has a third decimal, though many of the other file's do, in the same instruments."""
    if len(scene.tapes) < 2 or not all_are(scene.tapes[role]["price"], _TWO_DECIMALS):
        return False
    own, is_fine = scene.tapes[role].tail(10 * _ROWS_SAMPLED), pl.col("price") % _TWO_DECIMALS != 0
    other = scene.tapes[Role.ORDERS if role is Role.TRADES else Role.TRADES].tail(10 * _ROWS_SAMPLED)
    shares = other.group_by("symbol").agg(share=is_fine.mean())
    expected = own.unique(["symbol", "time"]).join(shares.filter(pl.col("share") < 0.9), "symbol")["share"].sum()
    return float(expected) >= 5 * scene.limits.busy_seconds


def is_rounded(scene: Scene, role: Role) -> bool:
    """Of many futures' prices, none uses the last digit of its tick, though something shows that the market does.

    That is a previous settlement, the other file, a book in which a bid and an offer rest at one price, or a second
    busy product: one alone may only have a coarser tick than its rule's.
    """
    day, prices = scene.day, scene.tapes[role]["price"]
    step = next((each for each in _ROUNDED_TO if all_are(prices, each)), None)
    if step is None:
        return False
    futures = scene.months_of(root for root, each in scene.products.items() if not each.product.is_option)
    codes = [
        day.codes[s] for s in futures if s in day.codes and to_scaled(Decimal(day.ticks.get(day.codes[s], 1))) % step
    ]
    recent = {
        role: tape.tail(10 * _ROWS_SAMPLED).filter(pl.col("symbol").is_in(codes)) for role, tape in scene.tapes.items()
    }
    if recent[role].n_unique(["symbol", "price"]) < scene.limits.busy_seconds:
        return False
    symbols = [day.symbols[code] for code in recent[role]["symbol"].unique()]
    roots = {scene.root_of[symbol] for symbol in symbols}
    busy = [root for root in roots if len(scene.active_seconds(Role.TRADES, root)) > 5 * scene.limits.busy_seconds]
    previous = (day.contracts[s].previous_settlement or scene.published.get(s) for s in symbols)
    close = min(each.until for each in scene.products.values())
    books = (day.books_at(dict.fromkeys(symbols, close - back * MINUTE)) for back in reversed(range(_BOOKS_SAMPLED)))
    return (
        len(busy) > 1
        or any(to_scaled(price) % step for price in previous if price)
        or any(10 * (rows["price"] % step != 0).sum() > len(rows) for rows in recent.values())
        or (Role.ORDERS in scene.tapes and any(_is_locked(book) for each in books for book in each.values()))
    )


def needless_ticks(scene: Scene) -> Iterator[Doubt]:
    """A busy future is given a far finer tick than its rule's, and no trade uses it."""
    day, by_rule = scene.day, {}
    for symbol, listing in day.listings.items():
        if listing.tick and symbol in scene.root_of:
            tick, traded = (
                scene.rules.instrument_tick(instrument(symbol), day.date),
                scene.active_seconds(Role.TRADES, symbol),
            )
            if tick >= _FAR_FINER * listing.tick and len(traded) > scene.limits.busy_seconds:
                by_rule[symbol] = tick
    off = day.off_tick(by_rule) if by_rule else {}
    if symbols := [symbol for symbol in by_rule if symbol not in off]:
        first = symbols[0]
        values = {"symbol": first, "tick": day.listings[first].tick, "expected": by_rule[first]}
        why = note("doubt_fine_tick", file=scene.file(Role.CONTRACTS), **values)
        given = [symbol for symbol in scene.months_of() if day.contracts[symbol].tick == day.listings[first].tick]
        touched = {*given, *scene.months_of(scene.root_of[symbol] for symbol in symbols)}
        yield Doubt(
            key=f"precision:fine tick:{first}", why=why, symbols=tuple(filter(touched.__contains__, scene.months_of()))
        )


def _is_locked(book: Sequence[Order]) -> bool:
    bid, offer = top_of_book(book, lambda order: not order.implied)
    return bid is not None and offer is not None and bid.price == offer.price
