"""Finds the trades that could not have been made: in an expired month, out of hours, off the tick, or ineligible."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import polars as pl

from mxconsole.market.day import TradingDay
from mxconsole.market.events import Trade, TradeType
from mxconsole.market.prices import to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND
from mxconsole.procedures.forms.tape_trade import TradeQuestion
from mxconsole.rulebook.rules import Rules


def odd_trades(rules: Rules, day: TradingDay) -> Iterator[tuple[Trade, TradeQuestion]]:
    """One trade of each instrument and type for each way in which they could be at fault. Blocks are left out."""
    known = {
        each.symbol: each
        for each in map(instrument, day.symbols)
        if all(rules.product(leg.contract) for leg in each.legs)
    }
    if rules.edition.checks is None or not known:
        return
    late = rules.edition.checks.late_print_seconds * SECOND
    terms = []
    for symbol, subject in known.items():
        opens, closes = rules.trading_hours(rules.products_of(subject)[0], day.date)
        tick = _own_tick(day, symbol) or rules.instrument_tick(subject, day.date)
        terms.append((day.codes[symbol], opens, closes + late, to_scaled(tick)))
    schema = {"symbol": pl.UInt16, "opens": pl.Int64, "closes": pl.Int64, "tick": pl.Int64}
    trades = day.trades.with_row_index("place").filter(pl.col("type") != TradeType.BLOCK.code)
    groups = (
        trades.join(pl.DataFrame(terms, schema, orient="row"), "symbol", maintain_order="left")
        .group_by(
            "symbol",
            "type",
            is_out=~pl.col("time").is_between("opens", "closes"),
            is_off=pl.col("price") % pl.col("tick") != 0,
        )
        .agg(pl.col("place").first(), pl.len())
    )
    for trade, count in zip(day.as_trades(day.trades[groups["place"]]), groups["len"], strict=True):
        closes = rules.trading_hours(rules.products_of(known[trade.symbol])[0], day.date)[1]
        yield (
            trade,
            _question(day, trade._replace(time=closes) if closes < trade.time <= closes + late else trade, count),
        )
    yield from _against_their_legs(day, [symbol for symbol, subject in known.items() if subject.is_strategy])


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
    """Where each leg printed once, at the strategy's very time, the legs must make its price."""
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
