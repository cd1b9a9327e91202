"""Keeps what has been worked out from a tape's first rows, so that a day that grows is not gone through again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import polars as pl

from mxconsole.market.events import Role

T = TypeVar("T")
_SLICE_ROWS = 500_000
# Of the results that end partway through a slice, only this many of the latest are kept.
_MAX_PARTIAL_RESULTS = 40


class Memory:
    """Caches results by tape, by the caller's key, and by the number of rows that each result covers."""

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
        """Accumulate a result over a tape's first `rows` rows, resuming from the furthest result that is cached.

        `step` takes a result and the next rows, and returns a new result. It must never change the old one.
        """
        rows = len(tape) if rows is None else rows
        known = dict(self._results.get((role, key), {}))
        done = max((count for count in known if count <= rows), default=0)
        result: T = known.get(done, start)
        while done < rows:
            end = min((done // _SLICE_ROWS + 1) * _SLICE_ROWS, rows)
            known[end] = result = step(result, tape[done:end])
            done = end
        within = [count for count in known if count % _SLICE_ROWS]
        self._results[role, key] = {
            count: each for count, each in known.items() if count not in within[:-_MAX_PARTIAL_RESULTS]
        }
        return result

    def recall(self, role: Role, key: Hashable, rows: int, compute: Callable[[], T]) -> T:
        """Compute and cache a result that depends only on a tape's first `rows` rows, but cannot be folded."""
        known = self._results.get((role, key), {})
        if rows not in known:
            known = self._results[role, key] = {rows: compute()}
        result: T = known[rows]
        return result

    def revise(self, key: Hashable, compute: Callable[[T | None], T]) -> T:
        """Compute a result from the latest one under that key, whichever rows that one covered.

        `compute` must not change the result that it is given.
        """
        result = compute(self._latest.get(key))
        others = [each for each in list(self._latest.items()) if each[0] != key]
        self._latest = dict([*others, (key, result)][-_MAX_PARTIAL_RESULTS:])
        return result

    def kept(self, trades: int, orders: int) -> "Memory":
        """Return a memory of the results that still hold when only these numbers of leading rows are unchanged."""
        later, unchanged = Memory(), {Role.TRADES: trades, Role.ORDERS: orders}
        for (role, key), known in list(self._results.items()):
            later._results[role, key] = {count: each for count, each in known.items() if count <= unchanged[role]}
        later._latest = self._latest
        return later
