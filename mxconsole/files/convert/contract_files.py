"""Checks a tape that is kept as one file for each contract: no file is stale, and no instrument is in two."""

from contextlib import suppress
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.convert.symbols import Symbols
from mxconsole.files.convert.tape import ANOTHER_DATE
from mxconsole.files.formats.report import Report
from mxconsole.language import _


def refuse_stale_files(trades: Report, kept: pl.Series) -> None:
    """Refuse a file left from another day. If the others keep a history too, its contract may just not have traded."""
    stale = []
    for (before, part), file in zip(trades.parts, trades.by_file(), strict=True):
        if ANOTHER_DATE in file.set_aside:
            if kept.is_between(before + 1, before + part.last_row).any():
                return
            stale.append(before + file.set_aside[ANOTHER_DATE].rows[0])
    for row in stale if len(kept) else ():
        cause = _(
            "has only trades of another date, unlike the other files: replace it, or remove it if its contract "
            "did not trade"
        )
        trades.complain(row, cause)


def file_of_each_symbol(tape: Report, symbols: Symbols) -> dict[str, str]:
    """Return the name of each instrument's file, and refuse an instrument that is in two files."""
    reports: dict[str, Report] = {}
    for before, part in tape.parts:
        for text, row in part.first_rows.items():
            with suppress(InputError):  # A bad symbol is set aside, or reported, when its row is converted.
                symbol = symbols.instrument(text).symbol
                if (first := reports.setdefault(symbol, part)) is not part:
                    cause = _("{symbol} is in {other} too, and would count twice: keep each instrument in one file")
                    tape.complain(before + row, cause.format(symbol=symbol, other=Path(first.name).name))
                    reports[symbol] = part
    return {symbol: Path(part.name).name for symbol, part in reports.items()}
