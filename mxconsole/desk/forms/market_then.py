"""Takes the bid, the offer and the market price of a form's moment from the open day."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import polars as pl

from mxconsole.desk.forms.fields import Field, Texts, read_fields
from mxconsole.desk.settlement.board import Board
from mxconsole.errors import InputError
from mxconsole.market.events import DeclaredCross
from mxconsole.market.order_history import OrderHistory
from mxconsole.market.prices import plain, to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, SECOND, Instant
from mxconsole.procedures.cancellation.evidence import evidence_before, sweep_of
from mxconsole.procedures.forms.tradability import MarketThen
from mxconsole.procedures.surveillance.audit import against_the_book

_TERMS = ("symbol", "quantity", "price", "trade_price")


def market_then(board: Board, fields: tuple[Field, ...], moment: tuple[str, ...], texts: Texts) -> MarketThen | None:
    """With no time typed, the day's latest price, and no quotes. None until the instrument can be read."""
    rules, day = board.rules, board.book.day
    try:
        needed = tuple(replace(field, required=False) for field in fields if field.name in (*_TERMS, *moment))
        typed = read_fields(needed, texts, day.date, rules)[0]
        symbol, times = typed.get("symbol", ""), [typed[name] for name in moment if name in typed]
        if not symbol or not instrument(symbol).legs:
            return None
        time = _before_the_trade(board, symbol, times[0], typed.get("trade_price")) if times else day.last_time + 1
        evidence = evidence_before(rules, day, symbol, time, board.log.dealt_with)
    except InputError:
        return None  # it is reported with its field
    if doubts := board.checks_in_doubt(symbol, time) if times else _in_doubt_at_the_end(board, symbol):
        return MarketThen(time=time, doubts=doubts)
    price, bid, offer = evidence.suggested_price, evidence.bid, evidence.offer
    last = evidence.earlier_trades[-1].time if evidence.earlier_trades else time
    if times and bid is None and offer is None and time - last > rules.edition.review.stale_trade_minutes * MINUTE:
        price = None
    if {"first_order", "second_order", "price"} <= typed.keys():
        bid, offer = _without_the_cross(board, typed)
    elif not times:
        bid = offer = None
    names = [leg.contract.symbol for leg in instrument(symbol).legs if leg.contract.symbol != symbol]
    legs = {
        name: found
        for name in names
        if (found := evidence_before(rules, day, name, time, board.log.dealt_with).suggested_price) is not None
    }
    tick = day.listings[symbol].tick if symbol in day.listings else None
    return MarketThen(
        time=time - (not times), price=price, bid=bid, offer=offer, tick=tick, legs=legs, is_latest=not times
    )


def _in_doubt_at_the_end(board: Board, symbol: str) -> tuple[str, ...]:
    """An acknowledged file that stops still gives its latest price. An acknowledged book that is wrong does not."""
    lasting = (check for check in board.checks_in_doubt(symbol, board.day.last_time + 1) if check == "agreement")
    return board.checks_in_doubt(symbol) or tuple(lasting)


def supplied_by(market: MarketThen, fields: tuple[Field, ...], texts: Texts) -> dict[str, str]:
    known = {"market_price": market.price, "bid": market.bid, "offer": market.offer}
    blank = (field.name for field in fields if not texts.get(field.name, "").strip())
    return {name: plain(price) for name in blank if (price := known.get(name)) is not None}


def _before_the_trade(board: Board, symbol: str, time: Instant, price: Decimal | None) -> Instant:
    """A time given on the telephone may fall just after the trade, which must not pass for its own market."""
    if price is None:
        return time
    near = board.day.trades_of(symbol).filter(
        (pl.col("time") - time).abs() < MINUTE, pl.col("price") == to_scaled(price)
    )
    trade = min(board.day.as_trades(near), key=lambda each: abs(each.time - time), default=None)
    return min(each.time for each in sweep_of(board.rules, board.day, trade)) if trade else time


def _without_the_cross(board: Board, typed: Mapping[str, Any]) -> tuple[Decimal | None, Decimal | None]:
    """The best bid and offer just before its second order, other than its own two."""
    terms = {name: typed[name] for name in ("symbol", "first_order", "second_order", "price")}
    cross = DeclaredCross(id="", quantity=typed.get("quantity", 0), **terms)
    lag = board.rules.edition.review.log_lag_seconds * SECOND
    found = against_the_book(board.day, cross, OrderHistory.of(board.book.day, cross.symbol), lag)
    return found.bid, found.offer
