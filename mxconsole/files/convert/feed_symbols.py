"""Gives a feed's trade that has no symbol the symbol of the order that it names."""

import polars as pl

from mxconsole.files.convert.tape import Tape
from mxconsole.files.formats.cells import is_blank
from mxconsole.files.profile import Action


def unnamed_trades(tape: Tape) -> pl.Series:
    """Return the numbers of the waiting rows that are trades with no symbol."""
    if "action" not in tape.profile.used:
        return pl.Series("row", dtype=pl.UInt32)
    return tape.waiting_rows(_is_action(tape, Action.TRADE) & _lacks_a_symbol(tape), "row")["row"]


def name_trades(trades: Tape, orders: Tape) -> bool:
    """Give symbols to the trades of a feed, in both of its tapes, and tell whether any trade got one.

    A trade's id may be its own, and match an order's only by chance. So one instrument alone must use the id, and an
    earlier row must have put that order at the trade's price.
    """
    if (rows := unnamed_trades(orders)).is_empty():
        return False
    unnamed = orders.waiting_rows(pl.col("row").is_in(rows.implode()), "row", "order_id", "price")
    is_named = pl.col("order_id").is_in(unnamed["order_id"].implode()) & ~_is_action(orders, Action.TRADE)
    uses = orders.waiting_rows(is_named & ~_lacks_a_symbol(orders), "order_id", "symbol").unique()
    terms = orders.waiting_rows(is_named & _is_action(orders, Action.ADD, Action.MODIFY), "row", "order_id", "price")
    given = (
        unnamed.join(terms.group_by("order_id", "price").agg(since=pl.col("row").min()), ["order_id", "price"])
        .filter(pl.col("since") < pl.col("row"))
        .join(uses.unique("order_id", keep="none"), "order_id")
    )
    symbols = pl.Series(orders.texts["symbol"], dtype=pl.String).gather(given["symbol"])
    for tape in (trades, orders) if len(given) else ():
        tape.give_symbols(given["row"], symbols)
    return len(given) > 0


def _has_code(column: str, codes: list[int]) -> pl.Expr:
    return pl.col(column).cast(pl.UInt32).is_in(codes)


def _lacks_a_symbol(tape: Tape) -> pl.Expr:
    blanks = [code for code, text in enumerate(tape.texts["symbol"]) if is_blank(text)]
    return _has_code("symbol", blanks).fill_null(True)


def _is_action(tape: Tape, *actions: Action) -> pl.Expr:
    texts = enumerate(tape.texts["action"])
    codes = [code for code, text in texts if text and tape.profile.meaning("action", text) in actions]
    return _has_code("action", codes).fill_null(False)
