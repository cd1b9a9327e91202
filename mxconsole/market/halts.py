"""Halts in trading, as an official declared them. The console itself halts nothing."""

from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.market.times import Instant, day_bounds, trading_date_of


@dataclass(frozen=True, kw_only=True)
class Halt:
    """Some products do not trade from `start` until `resumption`. The pre-opening is part of the halt."""

    roots: tuple[str, ...]
    cause: str
    start: Instant
    pre_opening: Instant | None = None
    resumption: Instant | None = None

    @property
    def end(self) -> Instant:
        """The first instant after the halt. With no resumption, it lasts for the rest of its trading date."""
        return day_bounds(trading_date_of(self.start))[1] if self.resumption is None else self.resumption

    def covers(self, root: str, instant: Instant) -> bool:
        """Tell whether the product was halted then. A trade at the very resumption is the reopening, and is outside."""
        return root in self.roots and self.start <= instant < self.end

    def overlaps(self, root: str, start: Instant, end: Instant) -> bool:
        """Tell whether the product was halted at any time from `start` until just before `end`."""
        return root in self.roots and self.start < end and start < self.end

    def corrects(self, earlier: "Halt") -> bool:
        """Tell whether it changes what an earlier version said, and does not only add a time to it."""
        return any(said is not None and said != getattr(self, name) for name, said in vars(earlier).items())


def halt_at(halts: Iterable[Halt], root: str, instant: Instant) -> Halt | None:
    return next((halt for halt in halts if halt.covers(root, instant)), None)


def halts_of(halts: Iterable[Halt], roots: Iterable[str]) -> tuple[Halt, ...]:
    """Return the halts that touch any of these products, the earliest first."""
    wanted = set(roots)
    return tuple(sorted((halt for halt in halts if not wanted.isdisjoint(halt.roots)), key=lambda halt: halt.start))


def halted_time(halts: Iterable[Halt], start: Instant, end: Instant) -> int:
    """Return the nanoseconds from `start` to `end` that lie inside at least one of the halts."""
    total = 0
    for halt in sorted(halts, key=lambda halt: halt.start):
        first, last = max(halt.start, start), min(halt.end, end)
        if first < last:
            total, start = total + last - first, last
    return total
