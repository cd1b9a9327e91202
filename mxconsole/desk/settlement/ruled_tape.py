"""Applies the rulings of the decided cases to the day's trades."""

import polars as pl

from mxconsole.desk.settlement.board import Board
from mxconsole.market.day import TRADE_ID
from mxconsole.market.events import key_parts
from mxconsole.market.prices import to_scaled

_RULINGS = {"symbol": pl.UInt16, "id": pl.String, "is_cancelled": pl.Boolean, "new_price": pl.Int64}


def ruled_tape(board: Board) -> pl.LazyFrame:
    """Return the tape without the cancelled trades, and with the adjusted ones at their new prices."""
    trades, rulings = board.day.trades.lazy(), _rulings(board)
    if rulings.is_empty():
        return trades
    joined = trades.with_columns(id=TRADE_ID).join(rulings.lazy(), ["symbol", "id"], "left", maintain_order="left")
    return joined.filter(pl.col("is_cancelled").ne_missing(True)).with_columns(price=pl.coalesce("new_price", "price"))


def volumes_of(board: Board) -> dict[str, int]:
    """Return each instrument's volume, less its cancelled trades."""
    day, volumes = board.day, dict(board.day.volumes)
    if any(priced.decisions.cancelled for priced in board.priced.values()):
        cancelled = _rulings(board).filter("is_cancelled").lazy()
        trades = day.trades.lazy().with_columns(id=TRADE_ID).join(cancelled, ["symbol", "id"], "semi")
        for code, quantity in trades.select("symbol", "quantity").collect().iter_rows():
            volumes[day.symbols[code]] -= quantity
    return volumes


def _rulings(board: Board) -> pl.DataFrame:
    new_prices: dict[str, int | None] = {}
    for priced in board.priced.values():
        new_prices |= dict.fromkeys(priced.decisions.cancelled)
        new_prices |= {key: to_scaled(price) for key, price in priced.decisions.adjusted.items()}
    rows = []
    for key, price in new_prices.items():
        _kind, symbol, trade_id = key_parts(key)
        rows.append((board.day.codes.get(symbol), trade_id, price is None, price))
    return pl.DataFrame(rows, _RULINGS, orient="row")
