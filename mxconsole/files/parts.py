"""Several files as one table: one a contract, or the parts of a Parquet folder."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.cells import as_text
from mxconsole.files.report import Report
from mxconsole.files.symbol_codes import Symbols
from mxconsole.files.symbol_parts import with_whole_symbols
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
        before = 0
        for part in parts:
            report.parts.append((before, part.report))
            for frame in part.frames(lambda cells: cells):
                if is_by_contract:
                    _note_symbols(frame, part.report)
                yield frame.select(pl.col("row") + before, *first.headings).clone
            report.take_in(part.report, before)
            table.order_columns.take_in(part.order_columns)
            table.marks += [each.with_columns(pl.col("row") + before) for each in part.marks]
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


def homes_in(tape: Report, symbols: Symbols) -> dict[str, str]:
    """The name of each instrument's file. Only a file's first rows were seen when it was taken for one contract's."""
    homes: dict[str, Report] = {}
    for before, part in tape.parts:
        for text, row in part.first_rows.items():
            with suppress(InputError):  # it is set aside, or told, with its row
                symbol = symbols.instrument(text).symbol
                if (home := homes.setdefault(symbol, part)) is not part:
                    cause = _("{symbol} is in {other} too, and would count twice: keep each instrument in one file")
                    tape.complain(before + row, cause.format(symbol=symbol, other=Path(home.name).name))
                    homes[symbol] = part
    return {symbol: Path(part.name).name for symbol, part in homes.items()}


def _note_symbols(frame: pl.DataFrame, file: Report) -> None:
    texts = frame.select("row", as_text(with_whole_symbols(frame)["symbol"])).drop_nulls()
    for row, text in texts.unique("symbol", keep="first", maintain_order=True).iter_rows():
        file.first_rows.setdefault(text, row)


def _conventions(table: Table) -> object:
    """All that says how a cell is read. A heading may, as by naming a zone or what is left."""
    header, profile = table.header, table.header.profile
    headings = {name: simplified(text) if name != "symbol" else "" for name, text in table.headings.items()}
    return headings, header.separator, header.zone_title, profile.zone, profile.fills, profile.codes
