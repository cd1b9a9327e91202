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


def halt_at(halts: Iterable[Halt], root: str, instant: Instant) -> Halt | None:
    return next((halt for halt in halts if halt.covers(root, instant)), None)
