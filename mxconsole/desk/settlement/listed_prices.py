"""Reads prices that an official gives as a list, pasted from a spreadsheet or in a file."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.settlement import deciding
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, Problem
from mxconsole.files.layouts import PRICES
from mxconsole.files.propose.headings import places_by_heading
from mxconsole.language import _
from mxconsole.market.prices import plain


class ListedPrices(NamedTuple):
    overrides: list[Decision]
    problems: list[Problem]


def pasted(board: Board, text: str) -> ListedPrices:
    """Read overrides from pasted text, which has two columns, or more under a heading that names the price."""
    rows = [(number, _cells(line)) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    named = places_by_heading(PRICES, rows[0][1]) if rows else {}
    places = {field: found[0] for field, found in named.items() if len(found) == 1}
    has_header = places.keys() >= set(PRICES.required)

    def pairs() -> Iterator[tuple[int, str, str | None]]:
        for number, cells in rows[has_header:]:
            if has_header and max(places.values()) < len(cells):
                yield number, cells[places["symbol"]], cells[places["price"]]
            else:
                filled = [cell for cell in cells if cell] or [""]
                yield number, filled[0], filled[1] if len(filled) == 2 and not has_header else None

    return _overrides(board, pairs(), _("Pasted"))


def _cells(line: str) -> list[str]:
    """Split a pasted line into cells. A comma may be a decimal mark, so only one that follows a symbol separates."""
    if re.search("[\t;]", line):
        return [cell.strip() for cell in re.split("[\t;]", line)]
    return (
        re.split(r"\s*=\s*|,\s*(?=\D)|\s+", line.strip())
        if re.search(r"[=\s]", line.strip())
        else line.strip().split(",", 1)
    )


def in_file(sheet: Sheet, path: Path) -> list[Decision]:
    from mxconsole.files.forms import rows_of  # Most settlements read no list, and start sooner without this import.

    rows = rows_of(path, PRICES, sheet.console.answers(), sheet.day.date)
    own = (row for row in rows if row.date("date") in (None, sheet.day.date))
    prices = [
        (row.number, row.text("symbol"), plain(price)) for row in own if (price := row.price("price")) is not None
    ]
    found = _overrides(sheet.board, prices, rows.report.name)
    if problems := [*rows.report.listed_problems(), *found.problems]:
        raise InputError(*sorted(problems, key=lambda problem: problem.row or 0))
    if not found.overrides:
        raise InputError(Problem(_("has no price of {day}").format(day=sheet.day.date), rows.report.name))
    return found.overrides


def _overrides(board: Board, rows: Iterable[tuple[int, str, str | None]], source: str) -> ListedPrices:
    found: dict[str, Decision] = {}
    problems = []
    for number, symbol, price in rows:
        try:
            if not price:
                raise InputError(_("give a symbol and one price"))
            line = board.find(symbol)
            if found.setdefault(line.symbol, decision := deciding.override(line, price)) != decision:
                raise InputError(_("{symbol} is given two prices.").format(symbol=line.symbol))
        except InputError as error:
            problems.append(Problem(str(error), source, number))
    return ListedPrices(list(found.values()), problems)
