"""Joins several files into one table: a file for each contract, or the parts of a Parquet folder."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.formats.cells import as_text, with_whole_symbols
from mxconsole.files.formats.report import Report
from mxconsole.files.formats.table import Piece, Table
from mxconsole.language import _
from mxconsole.market.spellings import simplified


def joined(parts: list[Table], is_by_contract: bool) -> Table:
    """Join the tables into one, whose rows are numbered on from one file to the next."""
    first = parts[0]
    for part in parts:
        if _conventions(part) != _conventions(first):
            cause = _("is not laid out as {other} is: give both the same columns, separator and zone")
            raise InputError(Problem(cause.format(other=first.report.name), part.report.name))
    report = Report(" … ".join([first.report.name, *(Path(last.report.name).name for last in parts[1:][-1:])]))
    report.is_by_contract = is_by_contract

    def pieces() -> Iterator[Piece]:
        before = 0
        for part in parts:
            report.parts.append((before, part.report))
            for frame in part.frames(lambda cells: cells):
                if is_by_contract:
                    _note_symbols(frame, part.report)
                yield frame.with_columns(pl.col("row") + before).clone
            report.take_in(part.report, before)
            before += part.report.last_row

    return Table(report, first.profile, pieces(), derived_fields=first.fields)


def _note_symbols(frame: pl.DataFrame, file: Report) -> None:
    texts = frame.select("row", as_text(with_whole_symbols(frame)["symbol"])).drop_nulls()
    for row, text in texts.unique("symbol", keep="first", maintain_order=True).iter_rows():
        file.first_rows.setdefault(text, row)


def _conventions(table: Table) -> object:
    """Gather all that decides how a cell is read. That includes headings, which may name a zone or what is left."""
    profile = table.profile
    headings = {field: simplified(name) for field, name in profile.used.items() if field != "symbol"}
    return headings, profile.separator, profile.zone, profile.fills, profile.codes, profile.scales
