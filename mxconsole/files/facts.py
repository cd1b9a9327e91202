"""What the checks are told of a file that was read."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mxconsole.errors import InputError
from mxconsole.files.listings import Download
from mxconsole.files.report import Report
from mxconsole.files.symbol_codes import Symbols
from mxconsole.files.tables import Table
from mxconsole.files.tape import Tape
from mxconsole.market.events import FileFacts, Role


def facts_of(role: Role, table: Table, tape: Tape | None, download: Download | None, symbols: Symbols) -> FileFacts:
    report = table.report
    facts = tape.facts if tape else FileFacts(role=role, name=Path(report.name).name)
    if tape and len(tape.rows):
        facts = replace(facts, first=tape.rows["time"][0], last=tape.rows["time"][-1], rows_kept=len(tape.rows))
    if download and role is Role.CONTRACTS:
        facts = replace(facts, previous_days=download.days)
    else:
        facts = replace(facts, telling_columns=report.doubted_columns)
    fault = next(iter(report.listed_problems()), None)
    # One row may have several problems. Beyond those that the report lists, each counts as a row.
    repeats = len(report.problems) - len({(problem.file, problem.row) for problem in report.problems})
    return replace(
        facts,
        rows=report.rows_read,
        last_row=report.last_row,
        parts=tuple((before, Path(part.name).name) for before, part in report.parts),
        has_types="type" in table.headings,
        has_bars=report.has_bars,
        miscount=report.miscount,
        malformed_rows=report.problem_count - repeats,
        first_fault=str(replace(fault, file=Path(fault.file).name)) if fault else "",
        price_types=tuple(_price_types(report, symbols)),
    )


def _price_types(report: Report, symbols: Symbols) -> Iterator[tuple[str, str, int]]:
    for (text, code), row in report.price_types.items():
        with suppress(InputError):  # it is none of ours
            yield symbols.instrument(text).symbol, code, row
