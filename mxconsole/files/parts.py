"""Several files as one table: one a contract, or the parts of a Parquet folder."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.cells import as_text, trimmed
from mxconsole.files.header import is_a_symbol
from mxconsole.files.report import Report
from mxconsole.files.tables import Piece, Table
from mxconsole.files.tape import ANOTHER_DATE
from mxconsole.language import _
from mxconsole.market.spellings import simplified


def joined(parts: list[Table], is_by_contract: bool) -> Table:
    """Its rows are numbered on from one file to the next."""
    first = parts[0]
    for part in parts:
        if _conventions(part) != _conventions(first):
            cause = _("is not laid out as {other} is: give both the same columns, separator and zone")
            raise InputError(Problem(cause.format(other=first.report.name), part.report.name))
    report = Report(" … ".join([first.report.name, *(Path(last.report.name).name for last in parts[1:][-1:])]))
    report.is_by_contract = is_by_contract

    def pieces() -> Iterator[Piece]:
        before, homes = 0, dict[str, Report]()
        for part in parts:
            report.parts.append((before, part.report))
            for frame in part.frames(lambda cells: cells):
                if is_by_contract:
                    _refuse_overlap(frame, part.report, homes)
                yield frame.select(pl.col("row") + before, *first.headings).clone
            report.take_in(part.report, before)
            before += part.report.last_row

    table = Table.made(report, first.layout, first.headings, pieces())
    table.header = table.header._replace(
        separator=first.header.separator,
        profile=first.header.profile,
        zone_title=first.header.zone_title,
        cells=list(first.headings.values()),
    )
    return table


def refuse_stale_files(trades: Report, kept: pl.Series) -> None:
    """One left from another day, among files of this day alone. Where they keep a history, it may not have traded."""
    stale = []
    for (before, part), file in zip(trades.parts, trades.by_file(), strict=True):
        if ANOTHER_DATE in file.set_aside:
            if kept.is_between(before + 1, before + part.last_row).any():
                return
            stale.append(before + file.set_aside[ANOTHER_DATE].rows[0])
    for row in stale if len(kept) else ():
        cause = _("has only trades of another date, unlike the other files: replace it, or remove it if none is due")
        trades.complain(row, cause)


def _refuse_overlap(frame: pl.DataFrame, file: Report, homes: dict[str, Report]) -> None:
    """Only a file's first rows were seen when it was taken for one contract's. `homes` has each symbol's first file."""
    texts = frame.select("row", trimmed(as_text(frame["symbol"])).str.to_uppercase())
    for row, symbol in texts.drop_nulls().unique("symbol", keep="first", maintain_order=True).iter_rows():
        if is_a_symbol(symbol) and (home := homes.setdefault(symbol, file)) is not file:
            cause = _("{symbol} is in {other} too, and would count twice: keep each instrument in one file")
            file.complain(row, cause.format(symbol=symbol, other=Path(home.name).name))
            homes[symbol] = file


def _conventions(table: Table) -> object:
    """All that says how a cell is read. A heading may, as by naming a zone or what is left."""
    header, profile = table.header, table.header.profile
    headings = {name: simplified(text) if name != "symbol" else "" for name, text in table.headings.items()}
    return headings, header.separator, header.zone_title, profile.zone, profile.fills, profile.codes
