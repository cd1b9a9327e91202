"""Gives a feed's trade that has no symbol that of the order which it names."""

from contextlib import suppress

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.rows import is_blank
from mxconsole.files.tape import Tape
from mxconsole.files.vocabulary import Action


def unnamed_trades(tape: Tape) -> pl.Series:
    """The numbers of the rows that wait, and are trades with no symbol."""
    if "action" not in tape.texts:
        return pl.Series("row", dtype=pl.UInt32)
    return _waiting(tape, _is_action(tape, Action.TRADE) & _lacks_a_symbol(tape), "row")["row"]


def name_trades(trades: Tape, orders: Tape) -> bool:
    """Both are of one file. Says whether any trade was given a symbol.

    A trade's id may be its own, and an order's only by chance. So one instrument alone must use the id, and an earlier
    row must have put that order at the trade's price.
    """
    if (rows := unnamed_trades(orders)).is_empty():
        return False
    unnamed = _waiting(orders, pl.col("row").is_in(rows.implode()), "row", "order_id", "price")
    is_named = pl.col("order_id").is_in(unnamed["order_id"].implode()) & ~_is_action(orders, Action.TRADE)
    uses = _waiting(orders, is_named & ~_lacks_a_symbol(orders), "order_id", "symbol").unique()
    terms = _waiting(orders, is_named & _is_action(orders, Action.ADD, Action.MODIFY), "row", "order_id", "price")
    given = (
        unnamed.join(terms.group_by("order_id", "price").agg(since=pl.col("row").min()), ["order_id", "price"])
        .filter(pl.col("since") < pl.col("row"))
        .join(uses.unique("order_id", keep="none"), "order_id")
    )
    symbols = pl.Series(orders.texts["symbol"], dtype=pl.String).gather(given["symbol"])
    for tape in (trades, orders) if len(given) else ():
        tape.give_symbols(given["row"], symbols)
    return len(given) > 0


def _waiting(tape: Tape, wanted: pl.Expr, *columns: str) -> pl.DataFrame:
    frames = [frame.lazy().filter(wanted).select(columns) for frame in tape.waiting]
    return pl.concat(frames, how="vertical_relaxed").collect() if frames else pl.DataFrame(schema=columns)


def _has_code(column: str, codes: list[int]) -> pl.Expr:
    return pl.col(column).cast(pl.UInt32).is_in(codes)


def _lacks_a_symbol(tape: Tape) -> pl.Expr:
    blanks = [code for code, text in enumerate(tape.texts["symbol"]) if is_blank(text)]
    return _has_code("symbol", blanks).fill_null(True)


def _is_action(tape: Tape, *actions: Action) -> pl.Expr:
    codes = []
    for code, text in enumerate(tape.texts["action"]):
        with suppress(InputError):  # an unknown word is told when the tape is converted
            codes += [code] if text and tape.meaning("action", text) in actions else []
    return _has_code("action", codes).fill_null(False)
