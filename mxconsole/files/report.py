"""The report of one file's reading: rows read, rows set aside, and problems."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.layouts import UnknownColumnsError, simplified
from mxconsole.language import _, with_colon

MAX_PROBLEMS = 200
_ROWS_NAMED = 10
_TELLING = re.compile(
    "status|statut|state|etat|(?<!trans)action|event(?!id|time|no|seq)|cancel|annul|bust|zone|fuseau|^tz$|prev|preced"
)


@dataclass
class SetAside:
    count: int = 0
    rows: list[int] = field(default_factory=list)


@dataclass
class Report:
    """What became of one file's rows. Reasons are untranslated messages."""

    name: str
    rows_read: int = 0
    last_row: int = 0
    has_unfinished_line: bool = False
    in_windows_1252: bool = False
    unused_columns: list[str] = field(default_factory=list)
    set_aside: dict[str, SetAside] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    problem_count: int = 0

    @property
    def telling_columns(self) -> list[str]:
        """Unused columns whose names suggest that they change what a row means."""
        return [heading for heading in self.unused_columns if _TELLING.search(simplified(heading))]

    def put_aside(self, reason: str, rows: Sequence[int] | pl.Series) -> None:
        if len(rows):
            aside = self.set_aside.setdefault(reason, SetAside())
            aside.count += len(rows)
            aside.rows = [*aside.rows, *rows[:_ROWS_NAMED]][:_ROWS_NAMED]

    def complain(self, row: int | None, cause: object, column: str = "") -> None:
        self.problem_count += 1
        if len(self.problems) < MAX_PROBLEMS:
            text = with_colon(column, cause) if column else str(cause)
            self.problems.append(Problem(text, self.name, row))

    def complain_of(self, rows: pl.DataFrame, cause: Callable[[dict[str, Any]], object], column: str = "") -> None:
        for row in rows.head(MAX_PROBLEMS).iter_rows(named=True):
            self.complain(row["row"], cause(row), column)
        self.problem_count += max(len(rows) - MAX_PROBLEMS, 0)

    def listed_problems(self) -> list[Problem]:
        listed = sorted(self.problems, key=lambda problem: problem.row or 0)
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

    def together(self) -> InputError:
        """Of the kind that a dialog can mend, if one is."""
        problems = [problem for error in self.errors for problem in error.problems]
        problems += [problem for report in self.reports for problem in report.listed_problems()]
        error = InputError(*dict.fromkeys(problems))
        if unmapped := next((each for each in self.errors if isinstance(each, UnknownColumnsError)), None):
            unmapped.problems, unmapped.args = error.problems, error.args
        return unmapped or error
