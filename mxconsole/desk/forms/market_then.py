"""Takes the bid, the offer and the market price of a form's moment from the open day."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import polars as pl

from mxconsole.desk.cancellation.markets import market_of
from mxconsole.desk.forms.fields import Field, Texts, read_fields
from mxconsole.desk.settlement.board import Board
from mxconsole.errors import InputError
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.events import DeclaredCross
from mxconsole.market.order_history import OrderHistory
from mxconsole.market.prices import plain, to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, SECOND, Instant
from mxconsole.procedures.cancellation.evidence import evidence_before
from mxconsole.procedures.forms.tradability import MarketThen
from mxconsole.procedures.surveillance.audit import cross_question_from_book

_TERMS = ("symbol", "quantity", "price", "trade_price", "implied")


def market_then(board: Board, fields: tuple[Field, ...], moment: tuple[str, ...], texts: Texts) -> MarketThen | None:
    """Return the market at a form's moment, or None until its instrument can be read.

    If no time is typed, this gives the day's latest price and no quotes.
    """
    day = board.day
    try:
        needed = tuple(replace(field, required=False) for field in fields if field.name in (*_TERMS, *moment))
        typed = read_fields(needed, texts, day.date, board.rules)[0]
        symbol, times = typed.get("symbol", ""), [typed[name] for name in moment if name in typed]
        if not symbol or not instrument(symbol).legs:
            return None
        time = day.last_time + 1
        if times:
            time = _before_the_trade(board, symbol, times[0], typed.get("trade_price"), texts.get("trade_id"))
        evidence = evidence_before(market_of(board), symbol, time, typed.get("implied", False))
    except InputError:
        return None  # The error is reported with its field.
    if doubts := board.checks_in_doubt(symbol, time) if times else _in_doubt_at_the_end(board, symbol):
        return MarketThen(time=time, doubts=doubts)
    bid, offer = evidence.bid, evidence.offer
    if {"first_order", "second_order", "price"} <= typed.keys():
        bid, offer = _without_the_cross(board, typed)
    elif not times:
        bid = offer = None
    names = [leg.contract.symbol for leg in instrument(symbol).legs if leg.contract.symbol != symbol]
    legs = {name: market_of(board).at(name, [time])[0] for name in names}
    outright = instrument(symbol).outright
    is_unpriced_option = times and outright and outright.right and evidence.suggested_price is None
    return MarketThen(
        time=time - (not times),
        price=evidence.suggested_price,
        bid=bid,
        offer=offer,
        tick=day.listings[symbol].tick if symbol in day.listings else None,
        legs={name: leg.price for name, leg in legs.items() if leg.price is not None and not leg.basis.is_old},
        is_latest=not times,
        is_old=evidence.is_old,
        leapt_from=market_of(board).leapt_from(symbol, time),
        increment_legs=evidence.leg_prices,
        refusals=tuple(step for step in evidence.steps if step.outcome == "skipped") if is_unpriced_option else (),
    )


def _in_doubt_at_the_end(board: Board, symbol: str) -> tuple[str, ...]:
    """Return the checks that put an instrument's latest price in doubt.

    Once acknowledged, a file that stops early still gives its latest price, but a book that is wrong does not.
    """
    lasting = (check for check in board.checks_in_doubt(symbol, board.day.last_time + 1) if check == "agreement")
    return board.checks_in_doubt(symbol) or tuple(lasting)


def supplied_by(market: MarketThen, fields: tuple[Field, ...], texts: Texts) -> dict[str, str]:
    known = {"market_price": market.price, "bid": market.bid, "offer": market.offer}
    blank = [field.name for field in fields if not texts.get(field.name, "").strip()]
    supplied = {name: plain(price) for name in blank if (price := known.get(name)) is not None}
    # Only beside an increment do the legs' prices mean market prices. Elsewhere they are those of the trade.
    if market.increment_legs and {"increment", "leg_prices"} <= set(blank):
        supplied["leg_prices"] = " ".join(f"{leg}={plain(price)}" for leg, price in market.increment_legs.items())
    return supplied


def _before_the_trade(board: Board, symbol: str, time: Instant, price: Decimal | None, trade_id: str | None) -> Instant:
    """Return the start of the sweep to which the reported trade belongs, or the given time if none is found.

    A time given on the telephone may fall just after the trade, which must not pass for its own market.
    """
    if price is None:
        return time
    near = board.day.trades_of(symbol).filter(
        IS_MARKET_TRADE, (pl.col("time") - time).abs() < MINUTE, pl.col("price") == to_scaled(price)
    )
    trade = min(board.day.as_trades(near), key=lambda each: (abs(each.time - time), each.id != trade_id), default=None)
    return market_of(board).sweep_starts([trade])[0] if trade else time


def _without_the_cross(board: Board, typed: Mapping[str, Any]) -> tuple[Decimal | None, Decimal | None]:
    """Return the best bid and offer just before a cross's second order, leaving out its own two orders."""
    terms = {name: typed[name] for name in ("symbol", "first_order", "second_order", "price")}
    cross = DeclaredCross(id="", quantity=typed.get("quantity", 0), **terms)
    lag = board.rules.edition.review.log_lag_seconds * SECOND
    found = cross_question_from_book(board.day, cross, OrderHistory.of(board.book.day, cross.symbol), lag)
    return found.bid, found.offer
