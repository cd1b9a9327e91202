"""Finds which executions are the sides of one trade."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from mxconsole.market.events import MARKET_TYPES
from mxconsole.market.times import SECOND, Instant

_SIDES_APART = SECOND // 10


@dataclass(slots=True, eq=False)
class Execution:
    """One side's fill as it was first reported. `amended` is its row, price and quantity as last corrected."""

    row: int
    time: str
    moment: Instant
    day: str
    symbol: str
    price: Decimal
    quantity: int
    is_buy: bool
    id: str
    match_id: str
    type: str
    participant: str
    order: str
    amended: tuple[int, Decimal, int] | None = None


Match: TypeAlias = list[Execution]


def matches(executions: Iterable[Execution]) -> list[Match]:
    """In the order of the log, as are the executions of each."""
    by_id: dict[object, Match] = defaultdict(list)
    for each in executions:
        by_id[each.symbol, each.price, each.day, each.match_id or each.id or each].append(each)
    found, one_sided = [], defaultdict(list)
    for match in by_id.values():
        if all(each.is_buy == match[0].is_buy for each in match):
            one_sided[match[0].symbol, match[0].price].append(match)
        else:
            found.append(match)
    for candidates in one_sided.values():
        pairs, rest = _equal_pairs(sorted(candidates, key=_moment))
        found += pairs + _sweeps(sorted(rest, key=_moment))
    for match in found:
        match.sort(key=lambda each: each.row)
    return sorted(found, key=lambda match: match[0].row)


def _moment(match: Match) -> Instant:
    return match[0].moment


def _net(match: Match) -> int:
    return sum(each.quantity if each.is_buy else -each.quantity for each in match)


def _equal_pairs(candidates: list[Match]) -> tuple[list[Match], list[Match]]:
    """Each takes the earliest of its size on the other side. Two different match ids never make a pair."""
    pairs, rest = [], []
    waiting: dict[tuple[int, bool], deque[Match]] = defaultdict(deque)
    for match in candidates:
        net, is_named = _net(match), bool(match[0].match_id)
        queues = [waiting[-net, False], *([] if is_named else [waiting[-net, True]])]
        for queue in queues:
            while queue and _moment(queue[0]) < _moment(match) - _SIDES_APART:
                rest.append(queue.popleft())
        if partners := next(filter(None, queues), None):
            pairs.append(partners.popleft() + match)
        else:
            waiting[net, is_named].append(match)
    return pairs, rest + [match for queue in waiting.values() for match in queue]


def _sweeps(candidates: list[Match]) -> list[Match]:
    """Joins each run whose buys and sells add up to the same. One firm's unrelated fills seldom do."""
    alone, balance = [], 0
    run: list[Match] = []
    starts: dict[int, int] = {}  # by the balance before it, a place in the run
    balances: list[int] = []
    for match in candidates:
        if any(each.match_id or each.type not in MARKET_TYPES for each in match):
            alone.append(match)
            continue
        starts[balance] = len(run)
        balances.append(balance)
        run.append(match)
        balance += _net(match)
        start = starts.get(balance)
        if start is not None and _moment(run[start]) >= _moment(match) - _SIDES_APART:
            alone.append([each for part in run[start:] for each in part])
            for spent in balances[start:]:
                starts.pop(spent, None)
            del run[start:], balances[start:]
    return alone + run
