"""Suggests prices from the market to an official, each with a first draft of its criteria."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.lines import Line
from mxconsole.language import _
from mxconsole.market.day import IS_MARKET_TRADE, TRADE_ID
from mxconsole.market.events import key_parts
from mxconsole.market.prices import approximate, round_to_tick
from mxconsole.market.symbols import contract
from mxconsole.market.times import MINUTE, Instant
from mxconsole.procedures.settlement.marks import OF_A_READING
from mxconsole.wording.columns import heading
from mxconsole.wording.sentences import number, word

_OFFERED_MINUTES = (3, 30)


class Candidate(NamedTuple):
    name: str
    price: Decimal
    criteria: str


def candidates(board: Board, line: Line) -> list[Candidate]:
    """Return the prices on which an official might base an override. Files that are in doubt give none."""
    settled = line.settlement
    if board.checks_in_doubt(line.symbol):
        return []
    facts = {name: getattr(settled, name) for name in ("last_trade", "bid", "offer", "previous_settlement")}
    known = ", ".join(f"{word(name)} {number(price)}" for name, price in facts.items() if price is not None)
    offered = [Candidate(heading(name), price, word(name)) for name, price in facts.items() if price is not None]
    if settled.bid is not None and settled.offer is not None:
        offered.insert(-1, Candidate(_("Middle"), (settled.bid + settled.offer) / 2, word("midpoint")))
    for minutes in _OFFERED_MINUTES if board.priced[line.root].market.close is None else ():
        if (mean := average_of(board, line, minutes, close_of(board, line))) is not None:
            offered.insert(0, Candidate(f"{minutes} min", approximate(mean, 9), average_name(minutes)))
    if (other := price_by_other_reading(line)) is not None:
        offered.insert(0, Candidate(_("Other reading"), other, _("the other reading of the circular")))
    found = []
    for name, exact, basis in (*offered, *neighbours(board, line)):
        price = round_to_tick(Fraction(exact), settled.tick, settled.previous_settlement) if settled.tick else exact
        criteria = _("Set at {price}. Basis: {basis}. Market information at the close: {known}.")
        found.append(Candidate(name, price, criteria.format(price=number(price), basis=basis, known=known)))
    return found


def price_by_other_reading(line: Line) -> Decimal | None:
    """Return the price that the circular's words would give, if one of the console's readings decided otherwise."""
    return next((Decimal(mark.values["other"]) for mark in line.settlement.marks if mark.code in OF_A_READING), None)


def neighbours(board: Board, line: Line) -> Iterator[Candidate]:
    """Yield the previous settlement plus the change of the nearest settled month before it, and then after it."""
    previous, months = line.settlement.previous_settlement, board.priced[line.root].settlements
    if previous is None or contract(line.symbol).right:
        return
    place = months.index(line.settlement)
    for side in (months[:place][::-1], months[place + 1 :]):
        if (other := next((each for each in side if each.change is not None), None)) and other.change is not None:
            basis = _("the previous settlement plus the change of {symbol}, {change}")
            change = number(other.change, signed=True)
            name = _("Like {month}").format(month=contract(other.symbol).month.code)
            yield Candidate(name, previous + other.change, basis.format(symbol=other.symbol, change=change))


def close_of(board: Board, line: Line) -> Instant:
    return board.priced[line.root].market.close or board.lineup.looks_until(line.root)


def average_of(board: Board, line: Line, minutes: int, end: Instant) -> Fraction | None:
    """Return the volume-weighted average of a contract's own trades, as officials' decisions have left them."""
    day, decided = board.day, board.priced[line.root].decisions
    if line.symbol not in day.codes:
        return None
    times = day.trades["time"]
    rows = day.trades[bisect_left(times, end - minutes * MINUTE) : bisect_right(times, end)]
    keys = map(key_parts, (*decided.disregarded, *decided.cancelled))
    dropped = [key.id for key in keys if (key.kind, key.symbol) == ("trade", line.symbol)]
    trades = day.as_trades(
        rows.filter(pl.col("symbol") == day.codes[line.symbol], IS_MARKET_TRADE, ~TRADE_ID.is_in(dropped))
    )
    value = sum(decided.adjusted.get(trade.key, trade.price) * trade.quantity for trade in trades)
    return Fraction(value) / sum(trade.quantity for trade in trades) if trades else None


def average_name(minutes: int) -> str:
    return _("the {minutes}-minute average").format(minutes=minutes)
