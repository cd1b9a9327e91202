"""Keeps what has been worked out from a tape's first rows, so that a day that grows is not gone through again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import polars as pl

from mxconsole.market.events import Role

T = TypeVar("T")
_SLICE_ROWS = 500_000
# Of the results that fall within a slice, only the latest are kept.
_MOST_KEPT = 40


class Memory:
    """By tape and by a key of the caller's: the result after each number of rows."""

    def __init__(self) -> None:
        self._results: dict[tuple[Role, Hashable], dict[int, Any]] = {}
        self._latest: dict[Hashable, Any] = {}

    def fold(
        self,
        role: Role,
        tape: pl.DataFrame,
        key: Hashable,
        start: T,
        step: Callable[[T, pl.DataFrame], T],
        rows: int | None = None,
    ) -> T:
        """`step` takes a result and the next rows, and gives a new result. It must never change the old one."""
        rows = len(tape) if rows is None else rows
        known = dict(self._results.get((role, key), {}))
        done = max((count for count in known if count <= rows), default=0)
        result: T = known.get(done, start)
        while done < rows:
            end = min((done // _SLICE_ROWS + 1) * _SLICE_ROWS, rows)
            known[end] = result = step(result, tape[done:end])
            done = end
        within = [count for count in known if count % _SLICE_ROWS]
        self._results[role, key] = {count: each for count, each in known.items() if count not in within[:-_MOST_KEPT]}
        return result

    def recall(self, role: Role, key: Hashable, rows: int, compute: Callable[[], T]) -> T:
        """For a result that depends on a tape's first so many rows alone, and cannot be built up step by step."""
        known = self._results.get((role, key), {})
        if rows not in known:
            known = self._results[role, key] = {rows: compute()}
        result: T = known[rows]
        return result

    def revise(self, key: Hashable, compute: Callable[[T | None], T]) -> T:
        """For a result that is quicker to make from the latest one, of whichever rows. That one must not be changed."""
        result = compute(self._latest.get(key))
        others = [each for each in list(self._latest.items()) if each[0] != key]
        self._latest = dict([*others, (key, result)][-_MOST_KEPT:])
        return result

    def kept(self, trades: int, orders: int) -> "Memory":
        """What still holds for tapes whose first so many rows are unchanged."""
        later, unchanged = Memory(), {Role.TRADES: trades, Role.ORDERS: orders}
        for (role, key), known in list(self._results.items()):
            later._results[role, key] = {count: each for count, each in known.items() if count <= unchanged[role]}
        later._latest = self._latest
        return later
