"""Describes a chart of counts as horizontal bars, which the window, a PDF and a workbook each draw their own way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Bars:
    """Describes one bar for each label, from the top. Each series has a count for each bar, and they are stacked."""

    title: str
    labels: Sequence[str]
    series: Mapping[str, Sequence[int]]

    @property
    def totals(self) -> list[int]:
        return [sum(counts) for counts in zip(*self.series.values(), strict=True)]
