"""Finds the trades that could not have been made: in an expired month, out of hours, off the tick, or ineligible."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import TypeAlias

import polars as pl

from mxconsole.market.day import TradingDay
from mxconsole.market.events import Trade, TradeType
from mxconsole.market.prices import to_scaled
from mxconsole.market.symbols import Instrument, instrument
from mxconsole.market.times import SECOND, Instant, at
from mxconsole.procedures.forms.tape_trade import TradeQuestion
from mxconsole.rulebook.rules import Rules

Sessions: TypeAlias = tuple[tuple[Instant, Instant], ...]


def odd_trades(rules: Rules, day: TradingDay) -> Iterator[tuple[Trade, TradeQuestion]]:
    """Yield one trade of each instrument and type for each way in which it could be at fault. Skip blocks."""
    known = {
        each.symbol: each
        for each in map(instrument, day.symbols)
        if all(rules.product(leg.contract) for leg in each.legs)
    }
    if rules.edition.checks is None or not known:
        return
    late = rules.edition.checks.late_print_seconds * SECOND
    ticks, by_hours = [], defaultdict(list)
    hours = {symbol: _hours(rules, subject, day.date) for symbol, subject in known.items()}
    for symbol, subject in known.items():
        tick = _own_tick(day, symbol) or rules.instrument_tick(subject, day.date)
        ticks.append((day.codes[symbol], to_scaled(tick)))
        by_hours[hours[symbol]].append(day.codes[symbol])
    trades = day.trades.with_row_index("place").filter(pl.col("type") != TradeType.BLOCK.code)
    groups = (
        trades.join(
            pl.DataFrame(ticks, {"symbol": pl.UInt16, "tick": pl.Int64}, orient="row"), "symbol", maintain_order="left"
        )
        .group_by(
            "symbol",
            "type",
            is_out=pl.any_horizontal(_is_out(own, codes, late) for own, codes in by_hours.items()),
            is_in_a_break=pl.any_horizontal(_is_in_a_break(own, codes, late) for own, codes in by_hours.items()),
            is_off=pl.col("price") % pl.col("tick") != 0,
        )
        .agg(pl.col("place").first(), pl.len())
    )
    for trade, count in zip(day.as_trades(day.trades[groups["place"]]), groups["len"], strict=True):
        # A trade that printed just after its session ended was made in that session.
        made_at = next((end for _start, end in hours[trade.symbol] if end < trade.time <= end + late), trade.time)
        yield trade, _question(day, trade._replace(time=made_at), count)
    yield from _against_their_legs(day, [symbol for symbol, subject in known.items() if subject.is_strategy])


def _hours(rules: Rules, subject: Instrument, day: date) -> Sessions:
    """Return the sessions in which an instrument trades that day. They end early on a leg's last trading day."""
    products = rules.products_of(subject)
    (opens, closes), sessions = rules.trading_hours(products[0], day), rules.sessions(products[0], day)
    for product, (_ratio, leg) in zip(products, subject.legs, strict=True):
        stops_at = product.expiry.stops_at if product.expiry and not product.is_option else None
        if stops_at and rules.last_trading_day(product, leg.month) == day:
            closes = min(closes, at(day, stops_at))
    starts = [opens, *(start for start, _end in sessions[1:])]
    ends = [*(end for _start, end in sessions[:-1]), closes]
    return tuple(
        (start, min(end, closes)) for start, end in zip(starts, ends, strict=True) if start <= max(opens, closes)
    )


def _is_out(hours: Sessions, codes: list[int], late: int) -> pl.Expr:
    return pl.col("symbol").is_in(codes) & ~pl.col("time").is_between(hours[0][0], hours[-1][1] + late)


def _is_in_a_break(hours: Sessions, codes: list[int], late: int) -> pl.Expr:
    breaks = [pl.col("time").is_between(end + late, start, closed="none") for (_, end), (start, _) in pairwise(hours)]
    return pl.col("symbol").is_in(codes) & pl.any_horizontal(False, *breaks)


def _own_tick(day: TradingDay, symbol: str) -> Decimal | None:
    return day.listings[symbol].tick if symbol in day.listings else None


def _question(day: TradingDay, trade: Trade, count: int = 1) -> TradeQuestion:
    return TradeQuestion(
        symbol=trade.symbol,
        day=day.date,
        time=trade.time,
        price=trade.price,
        quantity=trade.quantity,
        type=trade.type,
        count=count,
        tick=_own_tick(day, trade.symbol),
    )


def _against_their_legs(day: TradingDay, strategies: list[str]) -> Iterator[tuple[Trade, TradeQuestion]]:
    """Yield the strategy trades whose legs each printed once, at the same instant, and do not make their price."""
    prints = defaultdict(list)
    for leg in day.as_trades(day.trades.filter(pl.col("type") == TradeType.LEG.code)):
        prints[leg.symbol, leg.time].append(leg.price)
    for trade in day.as_trades(day.trades_of(*strategies)) if prints else ():
        legs = instrument(trade.symbol).legs
        prices = {
            leg.symbol: found[0] for _ratio, leg in legs if len(found := prints.get((leg.symbol, trade.time), [])) == 1
        }
        if len(prices) == len(legs) and sum(ratio * prices[leg.symbol] for ratio, leg in legs) != trade.price:
            yield trade, replace(_question(day, trade), leg_prices=prices)
