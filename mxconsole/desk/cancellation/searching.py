"""Finds a trade from what a caller knows: about when, about what price, and which firm."""

import polars as pl

from mxconsole.desk.forms.common import SYMBOL
from mxconsole.desk.forms.fields import Field, FieldKind, Texts, read_fields
from mxconsole.desk.settlement.board import Board
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.events import Trade
from mxconsole.market.prices import to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE

FOUND_COLUMNS = ("time", "id", "symbol", "quantity", "price", "buyer", "seller")
_FIELDS = (
    SYMBOL,
    Field("trade_price", FieldKind.PRICE, ""),
    Field("trade_time", FieldKind.TIME, ""),
    Field("firm", FieldKind.TEXT, ""),
)
_SHOWN, _FURTHEST = 8, 30 * MINUTE
# A caller's error of two minutes counts as much as one of five ticks.
_MINUTES, _TICKS = 2, 5


def is_described_by(board: Board, texts: Texts, trade: Trade) -> bool:
    """Tell whether a trade is near the typed time, and at the typed price if there is one.

    Any other may only resemble a trade that the files do not have yet, so an official must choose it.
    """
    known = read_fields(_FIELDS, texts, board.day.date, board.rules)[0]
    is_near = "trade_time" in known and abs(known["trade_time"] - trade.time) <= _MINUTES * MINUTE
    return is_near and known.get("trade_price", trade.price) == trade.price


def likely_trades(board: Board, texts: Texts) -> list[Trade]:
    """List the trades that may be the caller's, the likeliest first.

    With neither a time nor a price, list the latest.
    """
    day, known = board.day, read_fields(_FIELDS, texts, board.day.date, board.rules)[0]
    subject = instrument(known["symbol"])
    symbols = (
        [subject.symbol] if subject.legs else [s for s in day.symbols if set(instrument(s).roots) == {subject.symbol}]
    )
    rows, distance = day.trades_of(*symbols).filter(IS_MARKET_TRADE), pl.lit(0.0)
    if firm := known.get("firm", "").lower():
        sides = (pl.col(side).cast(pl.String).str.to_lowercase() for side in ("buyer", "seller"))
        rows = rows.filter(pl.any_horizontal(side.str.starts_with(firm) for side in sides))
    if (time := known.get("trade_time")) is not None:
        rows = rows.filter((pl.col("time") - time).abs() <= _FURTHEST)
        distance += (pl.col("time") - time).abs() / (_MINUTES * MINUTE)
    if (price := known.get("trade_price")) is not None and symbols:
        tick = to_scaled(board.rules.instrument_tick(subject, day.date))
        distance += (pl.col("price") - to_scaled(price)).abs() / (_TICKS * tick)
    # The later row wins a tie, since a sweep's last fill is its furthest from the market.
    ranked = rows.with_columns(distance=distance).reverse().sort("distance", maintain_order=True)
    return day.as_trades(ranked.head(_SHOWN))
