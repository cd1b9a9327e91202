"""Gathers a log's fills, cancels and corrections, and gives each trade once, as it finally stands."""

from collections import Counter, defaultdict
from decimal import Decimal
from functools import lru_cache
from sys import intern
from typing import NamedTuple

import polars as pl

from mxconsole.files.readers.fix.matches import Execution, Match, matches
from mxconsole.files.readers.fix.messages import (
    SIDES,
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
from mxconsole.market.prices import parse_number, parse_quantity, plain
from mxconsole.market.spellings import parse_instant

COLUMNS = {"row": pl.UInt32} | dict.fromkeys(
    ("time", "symbol", "price", "quantity", "trade_id", "type", "buyer", "seller", "buy_order", "sell_order"), pl.String
)

_TYPES = {"1": "block", "2": "efp", "11": "efr", "12": "efr", "23": "substitution"}

_number = lru_cache(4096)(parse_number)
_quantity = lru_cache(4096)(parse_quantity)
_instant = lru_cache(4096)(parse_instant)


class Trades(NamedTuple):
    frame: pl.DataFrame
    other_side_rows: list[int]
    cancelled_rows: list[int]


class Fills:
    def __init__(self) -> None:
        self._executions: list[Execution] = []
        self._by_id: dict[tuple[str, str], list[Execution]] = {}
        self._by_match: dict[tuple[str, str, str], list[Execution]] = defaultdict(list)

    def take(self, row: int, tags: Tags, order: str) -> None:
        symbol, time, day = intern(symbol_of(tags)), time_of(tags), intern(day_of(tags))
        terms = _number(needed(tags, "31")), _quantity(needed(tags, "32")), side_of(tags) == "buy"
        names = tags.get("17", ""), tags.get("880") or tags.get("1003", "")
        kind = _TYPES.get(tags.get("828", ""), "cross" if "548" in tags else order_type_of(tags))
        execution = Execution(
            row, time, _instant(time), day, symbol, *terms, *names, kind, intern(participant_of(tags)), order
        )
        self._executions.append(execution)
        namesakes = self._by_id.get((symbol, execution.id), [])
        is_shared = namesakes and (namesakes[0].day, namesakes[0].price) == (day, execution.price)
        self._by_id[symbol, execution.id] = [*namesakes, execution] if is_shared and execution.id else [execution]
        if execution.match_id:
            self._by_match[symbol, day, execution.match_id].append(execution)

    def correct(self, row: int, tags: Tags, is_cancel: bool) -> bool:
        """False if tag 19 names nothing. It may name a fill, an earlier correction or a whole match."""
        symbol, name = symbol_of(tags), needed(tags, "19")
        named = self._by_id.get((symbol, name)) or self._by_match.get((symbol, day_of(tags), name))
        if named is None:
            return False
        self._by_id[symbol, tags.get("17", "")] = named
        if not is_cancel:
            on_its_side = [each for each in named if each.is_buy == (SIDES.get(tags.get("54", "")) == "buy")]
            named = on_its_side or named
        for each in named:
            _row, price, quantity = each.amended or (0, each.price, each.quantity)
            if is_cancel:
                quantity = 0
            else:
                price = _number(tags["31"]) if "31" in tags else price
                quantity = (_quantity(tags["32"]) if each is named[0] else 0) if "32" in tags else quantity
            each.amended = row, price, quantity
        return True

    def trades(self) -> Trades:
        rows, other_sides, cancelled, taken = [], [], [], set()
        for match in matches(self._executions):
            first, standing = match[0], _standing(match)
            other_sides += [each.row for each in match[1:]]
            if not standing:
                cancelled.append(first.row)
            # A sweep through several prices has one match id for several trades.
            name = ((first.symbol, first.match_id) not in taken and first.match_id) or first.id
            name = name or f"{ROW_MARK}{first.row}"
            taken.add((first.symbol, name))
            kind = max((each.type for each in match), key=TRADE_TYPES.index)  # only one side may say what it is
            sides = [next((each for each in reversed(match) if each.is_buy == buys), None) for buys in (True, False)]
            parties = *(side and side.participant for side in sides), *(side and side.order for side in sides)
            for part, (price, quantity) in enumerate(standing.items(), 1):
                trade_id = name if part == 1 else f"{name}/{part}"
                rows.append(
                    (first.row, first.time, first.symbol, plain(price), str(quantity), trade_id, kind, *parties)
                )
        return Trades(pl.DataFrame(rows, COLUMNS, orient="row"), sorted(other_sides), cancelled)


def _standing(match: Match) -> dict[Decimal, int]:
    """The quantity at each price. Both sides may report a change, so only the side that spoke last is applied."""
    volume = max(sum(each.quantity for each in match if each.is_buy == buys) for buys in (True, False))
    amended = [(each.amended, each) for each in match if each.amended]
    if not amended:
        return {match[0].price: volume}
    _amendment, last = max(amended, key=lambda pair: pair[0][0])
    standing = Counter({last.price: volume})
    for (_row, price, quantity), each in amended:
        if each.is_buy == last.is_buy:
            standing[each.price] -= each.quantity
            standing[price] += quantity
    return +standing
