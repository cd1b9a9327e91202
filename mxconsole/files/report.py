"""The report of one file's reading: rows read, rows set aside, and problems."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.layouts import UnclearFileError
from mxconsole.language import N_, _, with_colon
from mxconsole.market.events import MassCancel

TOTAL_ROW = N_("a total")
REPEATED_HEADER = N_("a repeated header")
MAX_PROBLEMS = 200
_ROWS_NAMED = 10
_FEW = 100


@dataclass(frozen=True)
class SetAside:
    """By who set them aside, since one file may be read both for its trades and for its orders."""

    by_reader: dict[str, pl.Series]

    @cached_property
    def all_rows(self) -> pl.Series:
        parts = list(self.by_reader.values())
        return parts[0] if len(parts) == 1 else pl.concat(parts).unique()

    @property
    def count(self) -> int:
        return len(self.all_rows)

    @property
    def rows(self) -> list[int]:
        return self.all_rows.bottom_k(_ROWS_NAMED).sort().to_list()


@dataclass(eq=False)
class Report:
    """What became of one file's rows. Reasons are untranslated messages."""

    name: str
    rows_read: int = 0
    last_row: int = 0
    # The row of a query tool's last footer, and what its footers count together.
    footer_row: int = 0
    footers_count: int = 0
    has_unfinished_line: bool = False
    in_windows_1252: bool = False
    symbol_given_once: str = ""
    has_bars: bool = False
    unused_columns: list[str] = field(default_factory=list)
    set_aside: dict[str, SetAside] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    problem_count: int = 0
    # The row and column of each #N/A in a column that may be blank: a look-up that found nothing.
    lacking_cells: list[tuple[int, str]] = field(default_factory=list)
    # Each with its instrument as the file writes it.
    mass_cancels: tuple[MassCancel, ...] = ()
    # Of several files that are read as one: each one's report, after the count of the rows before it.
    parts: list[tuple[int, "Report"]] = field(default_factory=list)
    # Those files are one a contract.
    is_by_contract: bool = False
    # Of one such file: each symbol as it is written, with its first row.
    first_rows: dict[str, int] = field(default_factory=dict)

    # Unused columns whose names or values suggest that they change what a row means.
    telling_columns: list[str] = field(default_factory=list)
    # Those of an order log that its later rows may clear.
    order_columns: list[str] = field(default_factory=list)
    # In a FIX log, by instrument as it is written and by value of tag 423: the first row whose price is of that kind.
    price_types: dict[tuple[str, str], int] = field(default_factory=dict)

    @property
    def doubted_columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.telling_columns, *self.order_columns]))

    @property
    def miscount(self) -> tuple[int, int, int] | None:
        """The footer's row, its count and the file's, if they differ. A query may have made the totals, or not."""
        for (before, _part), own in zip(self.parts, self.by_file(), strict=False):
            if own.miscount:
                return before + own.footer_row, *own.miscount[1:]
        if not self.footer_row:
            return None
        headers, totals = (
            self.set_aside[each].count if each in self.set_aside else 0 for each in (REPEATED_HEADER, TOTAL_ROW)
        )
        found = self.rows_read - headers - totals
        return None if self.footers_count in (found, found + totals) else (self.footer_row, self.footers_count, found)

    def doubt_column(self, heading: str) -> None:
        if heading not in self.telling_columns:
            self.telling_columns = [*self.telling_columns, heading]

    def put_aside(self, reason: str, rows: Sequence[int] | pl.Series, reader: str = "") -> None:
        if len(rows):
            earlier = self.set_aside[reason].by_reader if reason in self.set_aside else {}
            parts = [earlier[reader]] if reader in earlier else []
            own = pl.concat(
                [*parts, pl.Series("row", rows, pl.UInt32)], rechunk=bool(parts) and parts[0].n_chunks() > _FEW
            )
            self.set_aside[reason] = SetAside(earlier | {reader: own})

    def take_back(self, reader: str, from_row: int) -> None:
        """Forgets what it set aside from that row on, since those rows are about to come to it again."""
        for reason, aside in list(self.set_aside.items()):
            if reader in aside.by_reader:
                rows = aside.by_reader[reader]
                kept = {
                    name: each
                    for name, each in (aside.by_reader | {reader: rows.filter(rows < from_row)}).items()
                    if len(each)
                }
                if kept:
                    self.set_aside[reason] = SetAside(kept)
                else:
                    del self.set_aside[reason]

    def take_in(self, part: "Report", before: int) -> None:
        """What was found in one of its parts as that was read."""
        self.rows_read, self.last_row = self.rows_read + part.rows_read, before + part.last_row
        self.has_bars |= part.has_bars
        self.problem_count += part.problem_count
        self.problems += part.problems[: MAX_PROBLEMS - len(self.problems)]
        for heading in part.telling_columns:
            self.doubt_column(heading)

    def by_file(self) -> list["Report"]:
        """As each stands, while a growing file goes on adding to this one."""
        if not self.parts:
            return [replace(self, set_aside=dict(self.set_aside), problems=list(self.problems))]
        found = []
        for before, part in self.parts:
            found += part.by_file()
            for reason, aside in self.set_aside.items():
                rows = aside.all_rows.filter(aside.all_rows.is_between(before + 1, before + part.last_row))
                found[-1].put_aside(reason, rows - before)
        return found

    def complain(self, row: int | None, cause: object, column: str = "") -> None:
        before, file = next(((n, part) for n, part in reversed(self.parts) if row and n < row), (0, self))
        problem = Problem(with_colon(column, cause) if column else str(cause), file.name, row and row - before)
        if problem not in self.problems:
            self.problem_count += 1
            self.problems += [problem][: MAX_PROBLEMS - len(self.problems)]

    def complain_of(self, rows: pl.DataFrame, cause: Callable[[dict[str, Any]], object], column: str = "") -> None:
        for row in rows.head(MAX_PROBLEMS).iter_rows(named=True):
            self.complain(row["row"], cause(row), column)
        self.problem_count += max(len(rows) - MAX_PROBLEMS, 0)

    def listed_problems(self) -> list[Problem]:
        listed = sorted(self.problems, key=lambda problem: (problem.file, problem.row or 0))
        if more := self.problem_count - len(listed):
            listed.append(Problem(_("and {count} more problems").format(count=more), self.name))
        return listed

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.listed_problems())


@dataclass
class Faults:
    """Gathers what is wrong with several files, so that all of it is told at once."""

    errors: list[InputError] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.errors.append(error)

    def together(self, tolerated: Sequence[Report] = ()) -> InputError:
        """Of the kind that a dialog can mend, if one is."""
        problems = [problem for error in self.errors for problem in error.problems]
        problems += [
            problem for report in self.reports if report not in tolerated for problem in report.listed_problems()
        ]
        error = InputError(*dict.fromkeys(problems))
        if unmapped := next((each for each in self.errors if isinstance(each, UnclearFileError)), None):
            unmapped.problems, unmapped.args = error.problems, error.args
        return unmapped or error
