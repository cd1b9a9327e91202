"""Finds the row that names a table's columns, and settles from the first rows what the names leave open."""

import operator
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple, TypeAlias

from mxconsole.errors import InputError
from mxconsole.files.footers import is_a_rule, is_a_tools_line
from mxconsole.files.layouts import ORDERS, QUOTES, TRADES, Layout, UnknownColumnsError
from mxconsole.files.order_columns import may_tell_of_orders
from mxconsole.files.profiles import Mappings, Profile
from mxconsole.files.sizes import place_of_size
from mxconsole.files.sources import Source
from mxconsole.files.stamps import is_date_alone
from mxconsole.files.unbooked import may_mark_orders
from mxconsole.files.unused import gives_a_zone, may_be_telling
from mxconsole.files.vocabulary import is_known
from mxconsole.files.zone_names import zone_title
from mxconsole.language import _
from mxconsole.market.spellings import carries_a_zone, date_order_shown_by, parse_instant, simplified
from mxconsole.market.symbols import parse_instrument

TITLE_ROWS = 100
WATCHED = "watched:"
# A footer stands in the first column, which is read under this name if it has no other use.
FIRST = "first column"
# A file's first rows, by each separator that it might have.
Top: TypeAlias = Mapping[str, list[list[str]]]
ANY_YEAR = date(2020, 1, 1)
# In a title or a file's name: a second month, as in CGBH12-M12, or a word for a strategy.
_OF_A_SPREAD = re.compile(
    r"[A-Z]\d\d[-_/+ ]?[FGHJKMNQUVXZ]\d\d(?!\d)|[A-Z]\d[-/+]?[FGHJKMNQUVXZ]\d(?!\d)"
    r"|(?i:(?<![a-z])(spread|roll|[ée]cart)s?(?![a-z]))"
)


class Header(NamedTuple):
    """`row_index` is that of the row before the first of data. `symbol` stands in for a column of them."""

    row_index: int
    separator: str
    cells: list[str]
    places: dict[str, int]
    profile: Profile = Profile()
    symbol: str = ""
    # By place: the unused columns that are read only to see whether they change what a row means.
    watched: tuple[int, ...] = ()
    zone_title: str = ""
    # A rule of dashes stands under it.
    is_ruled: bool = False

    @property
    def read(self) -> dict[str, int]:
        read = self.places | {f"{WATCHED}{place}": place for place in self.watched}
        return read if 0 in read.values() else read | {FIRST: 0}

    def is_rearranged_in(self, repeated: Mapping[str, str | None]) -> bool:
        """Whether a header that comes again has, in some column, the heading that another one had."""
        headings = [simplified(cell) for cell in self.cells]
        names = {
            self.places[column]: simplified(text) for column, text in repeated.items() if text and column in self.places
        }
        return any(name in headings and name != headings[place] for place, name in names.items())

    def fits(self, layout: Layout) -> bool:
        has_all = all(column in self.places or (column == "symbol" and self.symbol) for column in layout.required)
        return has_all and -1 not in self.places.values()


def find_header(source: Source, layout: Layout, mappings: Mappings, top: Top) -> Header:
    header = likeliest_header(source, layout, mappings, top)
    if not header.fits(layout):
        raise UnknownColumnsError(source, max(header.row_index, 0) + 1, layout, header.cells, header.places)
    below = top[header.separator][header.row_index + 1 :]
    header, below = header._replace(is_ruled=any(map(is_a_rule, below[:1]))), _without_tools_lines(below)
    unused = {n: _column(below, n) for n, cell in enumerate(header.cells) if cell and n not in header.places.values()}
    watched = [
        n
        for n, values in unused.items()
        if may_be_telling(header.cells[n], values)
        or (layout is ORDERS and (may_tell_of_orders(header.cells[n]) or may_mark_orders(header.cells[n])))
    ]
    if (times := _column(below, header.places.get("time"))) and all(map(carries_a_zone, times)):
        return header._replace(watched=tuple(n for n in watched if not gives_a_zone(header.cells[n], unused[n])))
    titles = top[header.separator][: max(header.row_index, 0)]
    return header._replace(watched=tuple(watched), zone_title=zone_title(titles))


def likeliest_header(source: Source, layout: Layout, mappings: Mappings, top: Top) -> Header:
    """The first row that names every needed column, under whichever separator. Rows above it are titles."""
    tried: list[Header] = []
    top = {separator: _without_tools_lines(rows) for separator, rows in top.items()}
    for index in range(max(map(len, top.values()), default=0)):
        for separator, rows in sorted(top.items(), key=lambda each: -len(each[1][index])):
            if any(rows[index]):
                tried.append(_as_header(source, layout, mappings, rows, index, separator))
                if tried[-1].fits(layout):
                    return tried[-1]
    if not tried:
        raise source.problem(_("the file is empty"))
    best = max(tried, key=lambda header: (len(header.places), sum(map(bool, header.cells))))
    has_data = any(_kind_of(cell) == "time" for cell in best.cells)
    return _without_header(source, layout, mappings, top[best.separator], best) if has_data else best


def _without_tools_lines(rows: list[list[str]]) -> list[list[str]]:
    return [[] if is_a_tools_line(row) else row for row in rows]


def _as_header(
    source: Source, layout: Layout, mappings: Mappings, rows: list[list[str]], index: int, separator: str
) -> Header:
    cells, below = rows[index], rows[index + 1 :]
    profile = Profile.stored_in(mappings, layout.signature(cells))
    places = layout.places(cells, profile)
    if not profile.columns:
        if _takes_dates_for_times(places, cells, below):
            places["date"] = places.pop("time")
        if "action" in layout.columns and "action" not in places and _holds_actions(_column(below, places.get("type"))):
            places["action"] = places.pop("type")
        for column in filter(layout.required.__contains__, ("symbol", "price", "quantity")):
            if len(rivals := layout.rivals(column, cells, places)) > 1:
                places[column] = _only_one_that_serves(column, {place: _column(below, place) for place in rivals})
        if layout is TRADES and "quantity" in places:
            places["quantity"] = place_of_size(cells, below, places)
    symbol = "" if "symbol" in places or not places else _symbol_given_once(source, layout, profile, rows[:index])
    if symbol and not profile.symbols.get(Path(source.name).name):
        free = {n: set(_column(below, n)) for n in range(len(cells)) if n not in places.values()}
        if len(naming := [n for n, texts in free.items() if symbol in map(str.upper, texts)]) == 1:
            places["symbol"], symbol = naming[0], ""
        elif _shows_other_contracts(symbol, free.values(), below, places):
            symbol = ""
    return Header(index, separator, cells, places, profile, symbol)


def _column(rows: list[list[str]], place: int | None) -> list[str]:
    return [row[place] for row in rows if place is not None and 0 <= place < len(row) and row[place]]


def _shows_other_contracts(own: str, free: Iterable[set[str]], below: list[list[str]], places: dict[str, int]) -> bool:
    """The one in a title or a file's name is then not that of every row."""
    terms = (set(_column(below, places.get(name))) for name in ("month", "strike", "right"))
    return any(len(texts) > 1 for texts in terms) or any(
        all(map(is_a_symbol, texts)) and (len(texts) > 1 or any(_is_a_rival(text, own) for text in texts))
        for texts in free
    )


def _is_a_rival(text: str, own: str) -> bool:
    """Another product's may be an option's underlying."""
    one, other = (parse_instrument(each, ANY_YEAR).legs[0].contract.root for each in (text, own))
    return one == other and _without_decade(text) != _without_decade(own)


def _takes_dates_for_times(places: dict[str, int], header: list[str], below: list[list[str]]) -> bool:
    """A column headed Date often holds whole times. If it does not, every row would fall at midnight."""
    cells = _column(below, places.get("time"))
    return bool(cells) and simplified(header[places["time"]]).startswith("date") and all(map(is_date_alone, cells))


def _holds_actions(cells: list[str]) -> bool:
    return bool(cells) and all(is_known("action", cell) and not is_known("type", cell) for cell in cells)


def _only_one_that_serves(column: str, rivals: dict[int, list[str]]) -> int:
    """Or -1 if several do, and differ."""
    if column == "symbol":
        serving = [place for place, cells in rivals.items() if any(map(is_a_symbol, cells))]
    else:
        serving = [
            place for place, cells in rivals.items() if cells and all(_kind_of(cell) == "number" for cell in cells)
        ]
    if column == "quantity":
        serving = [
            place
            for place in serving
            if not _is_a_running_total(rivals[place], [rivals[n] for n in serving if n != place])
        ]
    serving = serving or list(rivals)[:1]
    return serving[0] if all(rivals[place] == rivals[serving[0]] for place in serving) else -1


def _is_a_running_total(cells: list[str], others: list[list[str]]) -> bool:
    """In most rows it is then an earlier row's figure plus this row's size. Instruments may be interleaved."""
    if not all(cell.isdigit() for column in (cells, *others) for cell in column):
        return False
    totals = [*map(int, cells)]
    for sizes in ([*map(int, other)] for other in others if len(other) == len(cells) and other != cells):
        grown = sum(total - size in (0, *totals[:n]) for n, (total, size) in enumerate(zip(totals, sizes, strict=True)))
        if all(map(operator.ge, totals, sizes)) and 2 * grown >= len(totals):
            return True
    return False


def is_a_symbol(text: str) -> bool:
    try:
        return bool(parse_instrument(text, ANY_YEAR))
    except InputError:
        return False


def _symbol_given_once(source: Source, layout: Layout, profile: Profile, titles: list[list[str]]) -> str:
    """By the desk, in the rows above the header, or in the file's name; and only if there is one."""
    if "time" not in layout.required and layout is not QUOTES:
        return ""
    return profile.symbols.get(Path(source.name).name) or symbol_named_by(source, titles)


def symbol_named_by(source: Source, titles: list[list[str]]) -> str:
    """Blank if its title names one contract and its name another, as where an option's title gives its underlying."""
    titled = _only_symbol_in([cell for row in titles for cell in row])
    named = _only_symbol_in([source.sheet or Path(source.name).name])
    if titled and named and _without_decade(titled) != _without_decade(named):
        return ""
    return titled or named


def _only_symbol_in(texts: list[str]) -> str:
    words = {
        word.upper()
        for text in texts
        if not _OF_A_SPREAD.search(text)
        for word in re.findall(r"[A-Za-z]{3,6}\d{1,4}(?:[CP]\d+(?:\.\d+)?)?(?!\d)", text)
    }
    found = [word for word in words if is_a_symbol(word)]
    return str(found[0]) if len(found) == 1 else ""


def _without_decade(symbol: str) -> str:
    return re.sub(r"\d(?=\d)", "", parse_instrument(symbol, ANY_YEAR).symbol, count=1)


def _kind_of(cell: str) -> str:
    with suppress(InputError):
        if re.search(r"\d:\d\d|^\d{10,}$|^\d{8}[T -]\d{6}", cell):
            parse_instant(cell, ANY_YEAR, date_order_shown_by([cell]) or "day_first")
            return "time"
    return "number" if re.fullmatch(r"[-+$]?\d[\d.,' \u00a0\u202f]*\$?", cell) else "text"


def places_by_values(
    wanted: Collection[str], rows: list[list[str]], width: int, known: dict[str, int]
) -> dict[str, int]:
    """Adds each column that just one of the free places could hold."""
    tests: dict[str, Callable[[list[str]], bool]] = {
        "time": lambda column: all(_kind_of(cell) == "time" for cell in column),
        "date": lambda column: all(not cell.isdigit() and is_date_alone(cell) for cell in column),
        "symbol": lambda column: all(map(is_a_symbol, column)),
        # A size may be written as 3.0.
        "price": lambda column: (
            all(_kind_of(cell) == "number" for cell in column)
            and not all(cell.removesuffix(".0").isdigit() for cell in column)
        ),
        "quantity": lambda column: all(map(str.isdigit, column)),
        "side": lambda column: all(is_known("side", cell) and not cell.isdigit() for cell in column),
    }
    places = dict(known)
    for name in (name for name in tests if name in wanted and name not in known):
        free = {n: _column(rows, n) for n in range(width) if n not in places.values()}
        if len(fitting := [n for n, cells in free.items() if cells and tests[name](cells)]) == 1:
            places[name] = fitting[0]
    return places


def _without_header(source: Source, layout: Layout, mappings: Mappings, rows: list[list[str]], first: Header) -> Header:
    """Columns go by their number and their kind. They are taken only where each can be just one thing."""
    cells = [f"{number} {_kind_of(cell)}" for number, cell in enumerate(first.cells, 1)]
    profile = Profile.stored_in(mappings, layout.signature(cells))
    by_values = places_by_values(layout.columns, rows[first.row_index :], len(cells), {})
    places = layout.places(cells, profile) if profile.columns else by_values
    if not profile.columns and len(places) < len(cells) and "quantity" in places:
        places["quantity"] = -1  # a column that is left over could be it, or could say that a trade is a block
    symbol = "" if "symbol" in places else _symbol_given_once(source, layout, profile, rows[: first.row_index])
    return Header(first.row_index - 1, first.separator, cells, places, profile, symbol)
