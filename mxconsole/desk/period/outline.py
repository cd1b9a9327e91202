"""Defines the chapters and tables of a summary, which the command, the window, the PDF and the workbook all show."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mxconsole.files.writers.bars import Bars
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.wording.columns import cell, heading

_MOST_BARS = 12


@dataclass(frozen=True, kw_only=True)
class Breakdown:
    """Holds one table, which `key` names in JSON. If `charted` names any column, its chart has a bar for each row."""

    key: str
    title: str
    columns: tuple[str, ...]
    rows: list[Json]
    charted: tuple[str, ...] = ()

    @property
    def is_a_list(self) -> bool:
        """Tell whether the table has a row for each event, rather than totals."""
        return self.key.endswith("_list")

    @property
    def shown_rows(self) -> list[Json]:
        """Return the rows as a reader sees them, with words in place of a missing firm."""
        if "participant" not in self.columns:
            return self.rows
        return [row | {"participant": row["participant"] or _("Not named")} for row in self.rows]

    @property
    def bars(self) -> Bars | None:
        rows, category = self.shown_rows[:_MOST_BARS], self.columns[0]
        if not any(row[key] for row in rows for key in self.charted):
            return None
        cut = _("{title}: the first {shown} of {count}").format(title=self.title, shown=len(rows), count=len(self.rows))
        return Bars(
            title=self.title if len(rows) == len(self.rows) else cut,
            labels=[cell(category, row[category]) for row in rows],
            series={heading(key): [row[key] for row in rows] for key in self.charted},
        )


@dataclass(frozen=True, kw_only=True)
class Chapter:
    title: str
    sentences: list[str]
    tables: list[Breakdown]


def cross_count(category: str, pairs: Iterable[tuple[str, str]], columns: Sequence[str]) -> list[Json]:
    """Count pairs of a category and a column. The categories with most in the first columns come first."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for name, column in pairs:
        counts[name][column] += 1
    ranked = sorted(counts, key=lambda name: ([-counts[name][column] for column in columns], name))
    return [{category: name or None} | {column: counts[name][column] for column in columns} for name in ranked]
