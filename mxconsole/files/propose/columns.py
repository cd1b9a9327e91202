"""Proposes what each column holds, from its heading and its first rows."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from mxconsole.files.convert.times import is_date_alone
from mxconsole.files.layouts import QUOTES, TRADES
from mxconsole.files.profile import Column, Ignore, Profile, Use
from mxconsole.files.propose.codes import usual_meaning
from mxconsole.files.propose.headings import comes_first, could_be, places_by_heading
from mxconsole.files.propose.named_symbols import shows_other_contracts, symbol_named_by
from mxconsole.files.propose.questions import Question, Topic
from mxconsole.files.propose.sizes import is_a_running_total
from mxconsole.files.source.base import Source
from mxconsole.market.spellings import simplified
from mxconsole.market.symbols import is_a_symbol

_A_TIME = re.compile(r"(.*\D)?\d\d?:\d\d(:\d\d|$| ?[AaPp]).*|1\d{9}(\d{3}){0,3}([.,]\d+)?|\d{8}[T -]\d{6}.*")
_A_NUMBER = re.compile(r"[-+$]?\d[\d.,' \u00a0\u202f]*\$?")
# These match other headings that could hold a trade's size or price. Beside a high, the rows may be a chart's bars and
# not trades.
_RESEMBLES = {
    "quantity": re.compile("^(?!bid|ask|offer|best).*(qty|qte|quantit|size|taille|vol(?!at)|lots|filled|executed$)"),
    "price": re.compile("^(high|haut)$"),
}


def kind_of(cell: str) -> str:
    return "time" if _A_TIME.fullmatch(cell) else "number" if _A_NUMBER.fullmatch(cell) else "text"


_HOLDS: dict[str, Callable[[list[str]], bool]] = {
    "time": lambda cells: all(kind_of(cell) == "time" for cell in cells),
    "date": lambda cells: all(not cell.isdigit() and is_date_alone(cell) for cell in cells),
    "symbol": lambda cells: all(map(is_a_symbol, cells)),
    # A size may be written as 3.0.
    "price": lambda cells: (
        all(kind_of(cell) == "number" for cell in cells) and not all(c.removesuffix(".0").isdigit() for c in cells)
    ),
    "quantity": lambda cells: all(map(str.isdigit, cells)),
    "side": lambda cells: all(usual_meaning("side", cell) and not cell.isdigit() for cell in cells),
}


@dataclass(frozen=True)
class FirstRows:
    """Holds a table's first rows of data, under the names of their columns."""

    names: list[str]
    rows: list[list[str]]

    def column(self, name: str | None) -> list[str]:
        place = self.names.index(name) if name in self.names else None
        return [row[place] if place is not None and place < len(row) else "" for row in self.rows]

    def filled(self, name: str | None) -> list[str]:
        return list(filter(None, self.column(name)))

    def by_values(self, wanted: Collection[str], known: dict[str, str]) -> dict[str, str]:
        """Add each wanted field that just one of the free columns could hold."""
        used = dict(known)
        for field in (field for field in _HOLDS if field in wanted and field not in known):
            free = [name for name in self.names if name not in used.values() and self.filled(name)]
            if len(fitting := [name for name in free if _HOLDS[field](self.filled(name))]) == 1:
                used[field] = fitting[0]
        return used


class ColumnChoice:
    """Chooses a column for each field. Once the desk has chosen all that are needed, no other is added."""

    def __init__(self, source: Source, declared: Profile, first: FirstRows, titles: list[list[str]], has_header: bool):
        self._source, self._declared, self._first, self._layout = source, declared, first, declared.layout
        self.used = dict(declared.used)
        # An unnamed first column is a data frame's index.
        self._ignored = {first.names[0]} if declared.headings[:1] == ("",) else set()
        # For each field, these columns fit equally well, so none is chosen.
        self._undecided: dict[str, list[str]] = {}
        # These columns may be a better choice than the one that was made. They are asked about, however they vary.
        self.possible_better_columns: list[str] = []
        is_open = not self.used or not self.used.keys() >= set(self._layout.required) - {"symbol"}
        if is_open and has_header:
            self._choose_by_headings()
        elif is_open:
            self.used = first.by_values(self._layout.fields, self.used)
            if (
                self._free() and "quantity" in self.used.keys() - declared.used
            ):  # A column that is left over could be the size.
                self._undecided["quantity"] = [self.used.pop("quantity"), *self._free()]
        for field in ("time", "symbol", "price", "quantity"):
            if field in self._layout.required and field in self.used:
                self._weigh_rivals(field)
        self._is_given_a_symbol = Path(source.name).name in declared.symbols
        self.named_symbol = "" if self._is_given_a_symbol else self._symbol_in_its_name(titles)

    def columns(self) -> dict[str, Column]:
        chosen: dict[str, Column] = dict.fromkeys(self._ignored, Ignore())
        chosen |= {name: Use(field) for field, name in self.used.items()} | self._declared.columns
        return {name: chosen[name] for name in self._first.names if name in chosen}

    def questions(self, row: int) -> list[Question]:
        file, known = self._source.name, {*self.used, *self._undecided}
        known |= {"symbol"} if self.named_symbol or self._is_given_a_symbol else set()
        headings = dict.fromkeys(filter(None, self._declared.headings), 0)
        found = [Question(Topic.MISSING_FIELD, file, f, headings, row) for f in self._layout.required if f not in known]
        for field, names in self._undecided.items():
            found.append(Question(Topic.RIVAL_COLUMNS, file, field, dict.fromkeys(names, 0), row))
        if self._layout is TRADES and "quantity" in self.used and self._is_a_total(self.used["quantity"]):
            found.append(Question(Topic.RUNNING_TOTAL, file, self.used["quantity"]))
        return found

    def _free(self) -> list[str]:
        taken = {*self.used.values(), *self._declared.columns, *self._ignored}
        return [name for name in self._first.names if name not in taken]

    def _choose_by_headings(self) -> None:
        names, answered = self._first.names, self._declared.columns
        headings = ["" if name in answered else each for name, each in zip(names, self._declared.headings, strict=True)]
        for field, places in places_by_heading(self._layout, headings).items():
            if len(places) == 1:
                self.used.setdefault(field, names[places[0]])
            elif field not in self.used:
                self._undecided[field] = [names[place] for place in places]
        # A column headed Date often holds whole times. If it does not, every row would fall at midnight.
        times = self._first.filled(self.used.get("time"))
        if times and simplified(self.used["time"]).startswith("date") and all(map(is_date_alone, times)):
            self.used["date"] = self.used.pop("time")
        types = self._first.filled(self.used.get("type"))
        holds_actions = all(usual_meaning("action", each) and not usual_meaning("type", each) for each in types)
        if types and holds_actions and "action" in self._layout.fields and "action" not in self.used:
            self.used["action"] = self.used.pop("type")

    def _weigh_rivals(self, field: str) -> None:
        """Decide, for each other column that could be this field, whether to ignore it or ask about it."""
        first, layout, is_told = self._first, self._layout, field in self._declared.used
        is_a_size = field == "quantity" and layout is TRADES
        resembles = _RESEMBLES.get(field) if layout is TRADES else None
        rivals = [
            n for n in self._free() if could_be(layout, field, n) or (resembles and resembles.search(simplified(n)))
        ]
        candidates = [self.used[field], *(name for name in rivals if self._could_hold(field, name))]
        for total in list(candidates) if is_a_size else ():
            if any(self._is_a_total(total, size) for size in candidates if size != total):
                self._ignored.add(total)
                candidates.remove(total)
        if not is_told and len(candidates) > 1 and not self._could_hold(field, candidates[0]):
            del candidates[0]
        chosen = self.used[field] = self.used[field] if is_told else candidates[0]
        for name in (name for name in candidates if name != chosen):
            is_outranked = comes_first(layout, field, chosen) and could_be(layout, field, name)
            if is_outranked or first.column(name) == first.column(chosen):
                self._ignored.add(name)
            elif is_told or field == "time" or not could_be(layout, field, name):
                self.possible_better_columns.append(name)
            else:
                self._undecided.setdefault(field, [chosen]).append(name)
        if field in self._undecided:
            del self.used[field]

    def _could_hold(self, field: str, name: str) -> bool:
        cells = self._first.filled(name)
        if field == "symbol":
            return any(map(is_a_symbol, cells))
        return any(kind_of(cell) == ("time" if field == "time" else "number") for cell in cells)

    def _is_a_total(self, name: str, size: str | None = None) -> bool:
        first = self._first
        symbols = list(zip(first.column(self.used.get("symbol")), first.column(self.used.get("month")), strict=True))
        return is_a_running_total(symbols, first.column(name), first.column(size) if size else None)

    def _symbol_in_its_name(self, titles: list[list[str]]) -> str:
        """Return the contract that the name or title gives to a tape with no symbols, unless the rows show others."""
        is_a_tape = "time" in self._layout.required or self._layout is QUOTES
        if not is_a_tape or not self.used or "symbol" in self.used:
            return ""
        symbol, free = symbol_named_by(self._source, titles), {n: set(self._first.filled(n)) for n in self._free()}
        if len(naming := [name for name, texts in free.items() if symbol in map(str.upper, texts)]) == 1:
            self.used["symbol"] = naming[0]
            return ""
        has_terms = any(len(set(self._first.filled(self.used.get(f)))) > 1 for f in ("month", "strike", "right"))
        is_contradicted = has_terms or (symbol and any(shows_other_contracts(symbol, each) for each in free.values()))
        return "" if is_contradicted else symbol
