"""What one file, or sheet, may be: by its name, by its columns, and beside the others of its table."""

import re
from contextlib import suppress
from datetime import date
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.footers import is_a_tools_line
from mxconsole.files.header import ANY_YEAR, Header, Top, find_header, is_a_symbol, symbol_named_by
from mxconsole.files.layouts import CONTRACTS, CROSSES, ORDERS, QUOTES, TRADES, Layout
from mxconsole.files.order_columns import has_a_value
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.catalogue import reader_of
from mxconsole.files.sources import ROLE_NAMES, Source, is_a_part, stem_of
from mxconsole.files.symbol_codes import Symbols
from mxconsole.files.symbol_parts import with_whole_symbols
from mxconsole.files.vocabulary import Action, code_of, is_known, known_value, names_a_status
from mxconsole.market.events import Role
from mxconsole.market.spellings import date_in_name, simplified
from mxconsole.market.symbols import parse_instrument

# Parts of a name that suggest a role, where the columns allow it.
_HINTS = {
    Role.TRADES: "trade|transaction|operation|fill|exec|tick",
    Role.ORDERS: "order|ordre|book|carnet|quote|cote|snapshot",
    Role.CONTRACTS: "contract|contrat|instrument|listing|refer",
    Role.CROSSES: "cross|application",
}
# In a file's name, as CGBH12-CGBM12 or CGBH12_M12.
_LEGS = re.compile(r"[A-Z]{3}[FGHJKMNQUVXZ]\d\d?(?:[-_+ ]?(?:[A-Z]{3})?[FGHJKMNQUVXZ]\d\d?(?!\d))+")
# An execution's id is left out, since FIX gives one to an add too.
_OF_A_TRADES_ID = re.compile("(trade|match)(id|no|number)$")
LAYOUTS_OF = {
    Role.CROSSES: (CROSSES,),
    Role.TRADES: (TRADES,),
    Role.ORDERS: (ORDERS, QUOTES),
    Role.CONTRACTS: (CONTRACTS,),
}


class Recogniser:
    """Tells a table's role by its name or, failing that, by its columns."""

    def __init__(self, mappings: Mappings) -> None:
        self._mappings = mappings
        self._tops: dict[str, Top] = {}

    def top(self, source: Source) -> Top:
        if source.name not in self._tops:
            try:
                self._tops[source.name] = reader_of(source).top(source)
            except InputError:
                self._tops[source.name] = {}
        return self._tops[source.name]

    def header(self, source: Source, layout: Layout) -> Header | None:
        """None unless it has every column that is needed."""
        with suppress(InputError):
            return find_header(source, layout, self._mappings, self.top(source))
        return None

    def layout_for(self, source: Source, role: Role) -> Layout:
        layouts = LAYOUTS_OF[role]
        return next((each for each in layouts if len(layouts) > 1 and self.header(source, each)), layouts[0])

    def is_unused(self, source: Source) -> bool:
        """Whether the desk has said so, of this file or of one whose name differs only in its date."""
        return any(map(self._mappings.get, unused_signatures(source)))

    def by_columns(self, source: Source, needs_a_hint: bool = False) -> Role | None:
        if self.is_unused(source):
            return None
        if reader_of(source).is_always_a_tape:
            return None if needs_a_hint else Role.TRADES
        headers = {
            role: header for role in LAYOUTS_OF if (header := self.header(source, self.layout_for(source, role)))
        }
        if told := [role for role, header in headers.items() if header.profile.columns]:
            return told[0]
        if Role.CONTRACTS in headers and not _lists_contracts(headers[Role.CONTRACTS]):
            del headers[Role.CONTRACTS]
        if hinted := [role for role in headers if role == hint_in(source)]:
            return hinted[0]
        if Role.ORDERS in headers and Role.TRADES in headers and _names_orders(headers[Role.ORDERS]):
            del headers[Role.TRADES]
        return None if needs_a_hint else next(iter(headers), None)

    def role_by_its_file(self, source: Source, tables: list[Source]) -> Role | None:
        """In a trades.zip or a trades.xlsx whose first table took that name, the others like it are trades too."""
        first = next(each for each in tables if each.path == source.path)
        role = role_by_name(first)
        if role is None or first.stem == stem_of(_own_name(first)) or self.is_unused(source):
            return None
        layout = self.layout_for(first, role)
        header, own = self.header(first, layout), self.header(source, layout)
        if header is None or own is None:
            return None
        is_a_contracts = _family_of(first) and _family_of(first) == _family_of(source)
        is_alike = _headings(header.cells) == _headings(own.cells) and self._has_rows(source, own)
        return role if is_a_contracts or is_alike else None

    def _has_rows(self, source: Source, header: Header) -> bool:
        return any(map(any, self.top(source)[header.separator][header.row_index + 1 :]))

    def are_parts(self, sources: list[Source], role: Role) -> bool:
        """Whether they are known not to overlap: the parts of one Parquet folder, or each a contract's own tape."""
        if all(is_a_part(each.path) and each.path.parent == sources[0].path.parent for each in sources):
            # A part that cannot be read tells its own fault later.
            return len({tuple(row) for each in sources for row in self.top(each).get(",", [])[:1]}) <= 1
        if role not in (Role.TRADES, Role.ORDERS):
            return False
        contracts = {self._only_contract(each, LAYOUTS_OF[role][0]) for each in sources}
        return len(contracts - {""}) == len(sources)

    def spoilt_siblings(self, sources: list[Source], role: Role, others: list[Source]) -> list[Source]:
        """Named or laid out as this table's parts are, but empty or unreadable. Passed over, they would lose rows."""
        families = {_family_of(each) for each in sources if self.header(each, LAYOUTS_OF[role][0])} - {""}
        # Beside several contracts' files, a strategy's is wanted too, though its name does not give its symbol.
        alike = [
            each
            for each in others
            if _family_of(each, with_strategies=len(sources) > 1) in families
            or (len(sources) > 1 and self._is_laid_out_as(each, sources[0], role))
        ]
        return list(filter(self._is_spoilt, alike))

    def _is_laid_out_as(self, source: Source, part: Source, role: Role) -> bool:
        """As a contract's file of that day is, whose name may not have been understood."""
        header = self.header(part, LAYOUTS_OF[role][0])
        if header is None or not header.symbol or date_in(source) not in (None, date_in(part)):
            return False
        # One that ends with its header has no rows to lose.
        rows = [row for row in self.top(source).get(header.separator, []) if any(row)]
        return _headings(header.cells) in map(_headings, rows[:-1])

    def _is_spoilt(self, source: Source) -> bool:
        rows = [row for row in self.top(source).get(",", []) if any(row)]
        if self.is_unused(source) or (rows and (is_a_part(source.path) or all(map(is_a_tools_line, rows)))):
            return False
        return self.by_columns(source) is None

    def _only_contract(self, source: Source, layout: Layout) -> str:
        """The one that it is named for, unless its first rows show another."""
        header = self.header(source, layout)
        if header is None:
            return ""
        shown = _symbols_shown(header, self.top(source)[header.separator][header.row_index + 1 :])
        # A name alone does not give a strategy, but it may bear out the one that the rows show.
        name = Path(source.name).name.upper()
        borne_out = (each for each in shown if each in name and is_a_symbol(each))
        named = header.symbol or symbol_named_by(source, []) or next(borne_out, "")
        if not named:
            return ""
        own = parse_instrument(named, ANY_YEAR)
        # The name gives the decade of a year that the rows write in one digit.
        symbols = Symbols(date(own.legs[0].contract.month.year, 1, 1), dict)
        return own.symbol if all(_may_be(own.symbol, text, symbols) for text in shown) else ""

    def is_a_feed(self, source: Source) -> bool:
        """Before the opening it has only its header to show for it."""
        header = self.header(source, ORDERS)
        if header is None or "action" not in header.places:
            return False
        if not self._has_rows(source, header):
            return True
        actions = self.actions_in(source)
        if actions == {Action.ADD} and self._numbers_every_trade(source, header):
            return False
        return bool(actions) and not self._has_only_states(source, header)

    def _numbers_every_trade(self, source: Source, header: Header) -> bool:
        """Where every row is an add with a trade's id of its own, each adds a trade, and no order."""
        places = [n for n, cell in enumerate(header.cells) if _OF_A_TRADES_ID.match(simplified(cell))]
        rows = filter(any, self.top(source)[header.separator][header.row_index + 1 :])
        ids = [row[place] if place < len(row) else "" for row in rows for place in places[:1]]
        if not ids or len(set(ids)) < len(ids) or not all(has_a_value(simplified(each)) for each in ids):
            return False
        return _actions_among(reader_of(source).values(source, header, header.places["action"]), header) == {Action.ADD}

    def _has_only_states(self, source: Source, header: Header) -> bool:
        """Under Status, “new” with no “trade” is said of trades or of orders, and no row is both."""
        place, actions = header.places["action"], self.actions_in(source)
        if not names_a_status(header.cells[place]) or Action.ADD not in actions or Action.TRADE in actions:
            return False
        return Action.TRADE not in _actions_among(reader_of(source).values(source, header, place), header)

    def actions_in(self, source: Source) -> set[str]:
        """Those of its first rows, if it is an order-by-order feed."""
        header = self.header(source, ORDERS)
        if header is None or "action" not in header.places:
            return set()
        place, rows = header.places["action"], self.top(source)[header.separator][header.row_index + 1 :]
        return _actions_among({row[place] for row in rows if place < len(row)}, header)


def _actions_among(cells: set[str], header: Header) -> set[str]:
    told = header.profile.codes.get("action", {})
    known = (cell for cell in cells if code_of(cell) in told or is_known("action", cell))
    return {told.get(code_of(cell)) or known_value("action", cell) for cell in known}


def _headings(cells: list[str]) -> set[str]:
    return set(map(simplified, cells)) - {""}


def _own_name(source: Source) -> str:
    return source.sheet or Path(source.name).name


def _symbols_shown(header: Header, rows: list[list[str]]) -> set[str]:
    """Each with its month and its series, where those have columns of their own."""
    if "symbol" not in header.places:
        return set()
    cells = {
        name: [row[place] if 0 <= place < len(row) else "" for row in rows if any(row[1:])]
        for name, place in header.places.items()
    }
    whole = with_whole_symbols(pl.DataFrame(cells, dict.fromkeys(cells, pl.String)))["symbol"]
    return {text.upper() for text in whole if text}


def _may_be(symbol: str, text: str, symbols: Symbols) -> bool:
    """A text that names no instrument, as a total's, shows no other contract."""
    try:
        return symbols.instrument(text).symbol == symbol
    except InputError:
        return True


def unused_signatures(source: Source) -> list[str]:
    """The first is the one to store. A date's digits do not count, but a contract's do: BAXM12 is not BAXM13."""
    general, symbol = "unused:" + re.sub(r"\d", "", source.stem), symbol_named_by(source, [])
    return [f"{general}:{symbol}", general] if symbol else [general]


def role_by_name(source: Source) -> Role | None:
    return next((role for role, names in ROLE_NAMES.items() if source.stem in names), None)


def hint_in(source: Source) -> Role | None:
    hinted = [role for role, parts in _HINTS.items() if re.search(parts, source.stem)]
    return hinted[0] if len(hinted) == 1 else None


def _lists_contracts(header: Header) -> bool:
    """Any table has a symbol. The console's own export has prices too, but is no input."""
    has_figures = not {"previous_settlement", "settlement_price", "open_interest"}.isdisjoint(header.places)
    return has_figures and "revision" not in header.cells


def _names_orders(header: Header) -> bool:
    """A tape of trades may have an id and a side too, but then it has no action, and the id is not an order's."""
    id_heading = simplified(header.cells[header.places["order_id"]]) if "order_id" in header.places else ""
    has_trade_id = any(re.search("^(trade|exec|match)(id|no)", simplified(cell)) for cell in header.cells)
    return "action" in header.places or (id_heading.startswith(("ord", "idord", "noord")) and not has_trade_id)


def _family_of(source: Source, with_strategies: bool = False) -> str:
    """What its name shares with those of a table's other parts. Blank if it is not named as a part."""
    if is_a_part(source.path):
        return str(source.path.parent)
    legs = _LEGS.search(Path(source.name).name.upper()) if with_strategies else None
    start, _symbol, end = source.name.upper().rpartition(legs[0] if legs else symbol_named_by(source, []) or "\0")
    return f"{start}*{end}" if start else ""


def date_in(source: Source) -> date | None:
    """A table may have taken the stem of the file that it is in."""
    return date_in_name(source.stem) or (date_in_name(_own_name(source)) if source.sheet or source.packed else None)
