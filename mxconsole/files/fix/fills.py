"""Makes one trade of the fills that its two sides report, and applies cancels and corrections."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

import polars as pl

from mxconsole.files.fix.messages import (
    Tags,
    day_of,
    needed,
    order_type_of,
    participant_of,
    side_of,
    symbol_of,
    time_of,
)
from mxconsole.market.events import ROW_MARK, TRADE_TYPES
from mxconsole.market.prices import parse_number, parse_quantity
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import SECOND, Instant

COLUMNS = {"row": pl.UInt32} | dict.fromkeys(
    ("time", "symbol", "price", "quantity", "trade_id", "type", "buyer", "seller", "buy_order", "sell_order"), pl.String
)

_TYPES = {"1": "block", "2": "efp", "11": "efr", "12": "efr", "23": "substitution"}
_SIDES_APART = SECOND // 10
_OTHER = {"buy": "sell", "sell": "buy"}

_number = lru_cache(4096)(parse_number)
_quantity = lru_cache(4096)(parse_quantity)
_instant = lru_cache(4096)(parse_instant)


@dataclass(slots=True, eq=False)
class _Trade:
    row: int
    time: str
    moment: Instant
    symbol: str
    price: str
    id: str
    has_match_id: bool
    type: str = "regular"
    fills: list["_Fill"] = field(default_factory=list)

    def reported_by(self, side: str) -> int:
        return sum(fill.reported for fill in self.fills if fill.side == side)

    def lacking(self, side: str) -> int:
        return self.reported_by(_OTHER[side]) - self.reported_by(side)

    @property
    def quantity(self) -> int:
        """A cancel or a correction counts once, whether one side reports it or both."""
        reported, changes = dict.fromkeys(_OTHER, 0), dict[str, int]()
        for fill in self.fills:
            reported[fill.side] += fill.reported
            if fill.quantity != fill.reported:
                changes[fill.side] = changes.get(fill.side, 0) + fill.quantity - fill.reported
        return max(max(reported.values()) + min(changes.values(), default=0), 0)

    def cells(self, quantity: int) -> tuple[object, ...]:
        last = {fill.side: fill for fill in self.fills}
        parties = [last[side].participant if side in last else None for side in _OTHER]
        orders = [last[side].order if side in last else None for side in _OTHER]
        return self.row, self.time, self.symbol, self.price, str(quantity), self.id, self.type, *parties, *orders


@dataclass(slots=True, eq=False)
class _Fill:
    """One execution's part in one trade: as it was `reported`, and its `quantity` after any correction."""

    trade: _Trade
    side: str
    reported: int
    quantity: int
    participant: str
    order: str


class Fills:
    def __init__(self) -> None:
        self._trades: list[_Trade] = []
        self._by_execution: dict[tuple[str, str], list[_Fill]] = {}
        self._by_match: dict[tuple[object, ...], _Trade] = {}
        self._awaiting: dict[tuple[str, Decimal, str], list[_Trade]] = defaultdict(list)

    def take(self, row: int, tags: Tags, order: str) -> bool:
        """Whether the fill is a new trade, and not just the other side of a known one."""
        symbol, time, side = symbol_of(tags), time_of(tags), side_of(tags)
        price, quantity, moment = needed(tags, "31"), _quantity(needed(tags, "32")), _instant(time)
        execution, match = tags.get("17", ""), tags.get("880") or tags.get("1003", "")
        terms = symbol, _number(price)
        shared = *terms, day_of(tags), match or execution
        if (match or execution) and shared in self._by_match:
            shares = {self._by_match[shared]: quantity}
        else:
            shares = _shares(self._awaiting[*terms, side], side, quantity, moment, bool(match))
        left = quantity - sum(shares.values())
        if is_new := bool(left or not shares):
            name = ((symbol, match) not in self._by_execution and match) or execution or f"{ROW_MARK}{row}"
            self._trades.append(trade := _Trade(row, time, moment, symbol, price, name, bool(match)))
            self._awaiting[*terms, _OTHER[side]].append(trade)
            shares[trade] = left
        kind = _TYPES.get(tags.get("828", ""), "cross" if "548" in tags else order_type_of(tags))
        fills = [_Fill(trade, side, share, share, participant_of(tags), order) for trade, share in shares.items()]
        for fill in fills:
            fill.trade.fills.append(fill)
            fill.trade.type = max(fill.trade.type, kind, key=TRADE_TYPES.index)  # only one side may say what it is
            self._by_execution.setdefault((symbol, fill.trade.id), [fill])
        self._by_match[shared], self._by_execution[symbol, execution] = fills[-1].trade, fills
        return is_new

    def correct(self, row: int, tags: Tags, is_cancel: bool) -> bool:
        """False if the execution that it names is not known."""
        symbol = symbol_of(tags)
        fills = self._by_execution.get((symbol, needed(tags, "19")))
        if fills is None:
            return False
        if "31" in tags and not is_cancel:
            fills[:] = [self._repriced(fill, row, tags["31"]) for fill in fills]
        self._by_execution[symbol, tags.get("17", "")] = fills
        if is_cancel or "32" in tags:
            left = 0 if is_cancel else _quantity(tags["32"])
            for fill in fills:
                fill.quantity = left if fill is fills[-1] else min(fill.reported, left)
                left -= fill.quantity
        return True

    def _repriced(self, fill: _Fill, row: int, price: str) -> _Fill:
        """Where one side filled in several parts, the corrected part becomes a trade of its own."""
        old = fill.trade
        if fill.reported == old.reported_by(fill.side) or _number(price) == _number(old.price):
            old.price = price
            return fill
        trade = _Trade(row, old.time, old.moment, old.symbol, price, f"{ROW_MARK}{row}", True, old.type)
        trade.fills.append(_Fill(trade, fill.side, fill.quantity, fill.quantity, fill.participant, fill.order))
        self._trades.append(trade)
        fill.quantity = 0
        return trade.fills[0]

    def cancelled_rows(self) -> list[int]:
        return [trade.row for trade in self._trades if _is_cancelled(trade)]

    def as_frame(self) -> pl.DataFrame:
        rows = [trade.cells(trade.quantity) for trade in self._trades if not _is_cancelled(trade)]
        return pl.DataFrame(rows, COLUMNS, orient="row")


def _is_cancelled(trade: _Trade) -> bool:
    return any(fill.quantity < fill.reported for fill in trade.fills) and not trade.quantity


def _shares(awaiting: list[_Trade], side: str, quantity: int, moment: Instant, has_match_id: bool) -> dict[_Trade, int]:
    """What a fill gives to the trades of its moment that lack its side: one of equal size, else each in turn."""
    awaiting[:] = [trade for trade in awaiting if trade.moment >= moment - _SIDES_APART and trade.lacking(side) > 0]
    near = [t for t in awaiting if t.moment <= moment + _SIDES_APART and not (has_match_id and t.has_match_id)]
    equal = next((trade for trade in near if trade.lacking(side) == quantity), None)
    shares = {}
    for trade in [equal] if equal else near:
        if share := min(trade.lacking(side), quantity):
            shares[trade] = share
            quantity -= share
    return shares
