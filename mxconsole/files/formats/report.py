"""Keeps the report of one file's reading: the rows read, the rows set aside, and the problems."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.language import N_, ngettext, with_colon
from mxconsole.market.events import Finding, MassCancel

TOTAL_ROW = N_("a total")
REPEATED_HEADER = N_("a repeated header")
LEFT_OUT = N_("left out by the profile")
HALF_WRITTEN = N_("a half-written last message")
MAX_PROBLEMS = 200
_ROWS_NAMED = 10
_MAX_CHUNKS = 100
_LAST_ROWS_OF_A_SPREADSHEET = (65_536, 1_048_576)


@dataclass(frozen=True)
class SetAside:
    """Holds the rows set aside for one reason. Each reader has its own, since a file may be read for both tapes."""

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
    """Records what became of one file's rows. The reasons for setting rows aside are untranslated messages."""

    name: str
    rows_read: int = 0
    last_row: int = 0
    # These are the row of a query tool's last footer, and the sum of its footers' counts.
    footer_row: int = 0
    footers_count: int = 0
    has_unfinished_line: bool = False
    symbol_given_once: str = ""
    unused_columns: list[str] = field(default_factory=list)
    set_aside: dict[str, SetAside] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    problem_count: int = 0
    # These are the row and column of each #N/A, a look-up that found nothing, in a column that may be blank.
    error_cells: list[tuple[int, str]] = field(default_factory=list)
    # Each of these has its instrument as the file writes it.
    mass_cancels: tuple[MassCancel, ...] = ()
    # These are a venue's own trade types, which a profile could explain.
    unknown_types: set[str] = field(default_factory=set)
    # Where several files are read as one, this has each one's report, after the count of the rows before it.
    parts: list[tuple[int, "Report"]] = field(default_factory=list)
    # This is true if there is one such file for each contract.
    is_by_contract: bool = False
    # In the report of one such file, this gives the first row of each symbol, as it is written.
    first_rows: dict[str, int] = field(default_factory=dict)
    # This holds what the format noticed, by code and subject. A finding's symbols are as the file writes them.
    noticed: dict[tuple[str, str], Finding] = field(default_factory=dict)

    def finding(self, code: str, rows: Sequence[int] = (), subject: str = "", /, **values: str | int) -> Finding:
        """Make a finding that names the first of those rows by its own file and its number there."""
        file, row = self._place_of(rows[0] if rows else None)
        return Finding(code, Path(file.name).name, (row,) if row else (), {"count": len(rows)} | values, subject)

    def findings(self) -> Iterator[Finding]:
        yield from self.noticed.values()
        if fault := next(iter(self.listed_problems()), None):
            # One row may have several problems. Beyond those that are listed, each counts as a row.
            count = self.problem_count - len(self.problems) + len({(each.file, each.row) for each in self.problems})
            first = str(replace(fault, file=Path(fault.file).name))
            yield self.finding("malformed_rows", (), str(count), count=count, fault=first)
        for file in self.by_file():
            if file.last_row in _LAST_ROWS_OF_A_SPREADSHEET:
                yield file.finding("row_limit", rows=file.last_row)
            if file.miscount:
                said, found = file.miscount
                yield file.finding("miscount", [file.footer_row], f"{said}:{found}", said=said, found=found)

    @property
    def miscount(self) -> tuple[int, int] | None:
        """Return the footer's count of rows and the file's, if they differ. The footer may count totals, or not."""
        if not self.footer_row:
            return None
        headers, totals = (
            self.set_aside[each].count if each in self.set_aside else 0 for each in (REPEATED_HEADER, TOTAL_ROW)
        )
        found = self.rows_read - headers - totals
        return None if self.footers_count in (found, found + totals) else (self.footers_count, found)

    def set_rows_aside(self, reason: str, rows: Sequence[int] | pl.Series, reader: str = "") -> None:
        if len(rows):
            earlier = self.set_aside[reason].by_reader if reason in self.set_aside else {}
            parts = [earlier[reader]] if reader in earlier else []
            own = pl.concat(
                [*parts, pl.Series("row", rows, pl.UInt32)], rechunk=bool(parts) and parts[0].n_chunks() > _MAX_CHUNKS
            )
            self.set_aside[reason] = SetAside(earlier | {reader: own})

    def take_back(self, reader: str, from_row: int) -> None:
        """Forget what that reader set aside from that row on, since it is about to read those rows again."""
        for reason in [reason for reason, aside in self.set_aside.items() if reader in aside.by_reader]:
            others = dict(self.set_aside.pop(reason).by_reader)
            rows = others.pop(reader)
            self.set_aside |= {reason: SetAside(others)} if others else {}
            self.set_rows_aside(reason, rows.filter(rows < from_row), reader)

    def take_in(self, part: "Report", before: int) -> None:
        """Add the counts and problems of one of this table's files, which comes after `before` rows."""
        self.rows_read, self.last_row = self.rows_read + part.rows_read, before + part.last_row
        self.problem_count += part.problem_count
        self.problems += part.problems[: MAX_PROBLEMS - len(self.problems)]

    def by_file(self) -> list["Report"]:
        """Return a report for each file. They are copies, since a growing file goes on adding to this one."""
        if not self.parts:
            return [replace(self, set_aside=dict(self.set_aside), problems=list(self.problems))]
        found = []
        for before, part in self.parts:
            found += part.by_file()
            for reason, aside in self.set_aside.items():
                rows = aside.all_rows.filter(aside.all_rows.is_between(before + 1, before + part.last_row))
                found[-1].set_rows_aside(reason, rows - before)
        return found

    def _place_of(self, row: int | None) -> tuple["Report", int | None]:
        before, file = next(((n, part) for n, part in reversed(self.parts) if row and n < row), (0, self))
        return file, row and row - before

    def complain(self, row: int | None, cause: object, column: str = "") -> None:
        file, own_row = self._place_of(row)
        problem = Problem(with_colon(column, cause) if column else str(cause), file.name, own_row)
        if problem not in self.problems:
            self.problem_count += 1
            self.problems += [problem][: MAX_PROBLEMS - len(self.problems)]

    def complain_of_rows(self, rows: pl.DataFrame, cause: Callable[[dict[str, Any]], object], column: str = "") -> None:
        for row in rows.head(MAX_PROBLEMS).iter_rows(named=True):
            self.complain(row["row"], cause(row), column)
        self.problem_count += max(len(rows) - MAX_PROBLEMS, 0)

    def listed_problems(self) -> list[Problem]:
        listed = sorted(self.problems, key=lambda problem: (problem.file, problem.row or 0))
        if more := self.problem_count - len(listed):
            cause = ngettext("and {count} more problem", "and {count} more problems", more)
            listed.append(Problem(cause.format(count=more), self.name))
        return listed

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.listed_problems())
