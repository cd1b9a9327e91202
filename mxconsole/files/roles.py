"""Which of a day's files, or sheets, holds the trades, the orders, the contracts and the crosses."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from mxconsole.errors import InputError, Problem
from mxconsole.files.footers import is_a_tools_line
from mxconsole.files.header import ANY_YEAR, Header, Top, find_header, is_a_symbol, symbol_named_by
from mxconsole.files.layouts import CONTRACTS, CROSSES, ORDERS, QUOTES, TRADES, Layout, UnclearFileError
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.catalogue import reader_of, unpack
from mxconsole.files.sources import ROLE_NAMES, Source, is_a_part, require_all_parts, stem_of
from mxconsole.files.symbol_codes import Symbols
from mxconsole.files.symbol_parts import with_whole_symbols
from mxconsole.files.trading_date import DateNeededError
from mxconsole.files.vocabulary import Action, code_of, is_known, known_value, names_a_status
from mxconsole.language import _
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
LAYOUTS_OF = {
    Role.CROSSES: (CROSSES,),
    Role.TRADES: (TRADES,),
    Role.ORDERS: (ORDERS, QUOTES),
    Role.CONTRACTS: (CONTRACTS,),
}


class DayFile(NamedTuple):
    """Of several sources, each is a part of the one table."""

    sources: list[Source]
    layout: Layout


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
        return role if is_a_contracts or _headings(header.cells) == _headings(own.cells) else None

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
        if header is None or not header.symbol or _date_in(source) not in (None, _date_in(part)):
            return False
        return _headings(header.cells) in map(_headings, self.top(source).get(header.separator, []))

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
        has_rows = any(map(any, self.top(source)[header.separator][header.row_index + 1 :]))
        return not has_rows or (bool(self.actions_in(source)) and not self._has_only_states(source, header))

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


def tables_in(files: list[Source]) -> list[Source]:
    """A file that is named for a role gives that name to its sheet of that name or, with none, to its first."""
    found = []
    for file in files:
        role = role_by_name(file)
        try:
            tables = unpack(file)
        except InputError:
            if role or len(files) == 1:
                raise
            tables = [file]
        if role and not tables:
            raise file.problem(_("the file is empty"))
        if role and role not in map(role_by_name, tables) and (len(files) > 1 or len(tables) == 1):
            tables[0] = replace(tables[0], stem=file.stem)
        found += tables
    return found


def find_roles(
    path: Path, files: list[Source], mappings: Mappings, day: date | None
) -> tuple[dict[Role, DayFile], tuple[str, ...]]:
    """The files of each role, and the names of the others, which are not read."""
    tables, recogniser = tables_in(files), Recogniser(mappings)
    if len(tables) == 1 and not path.is_dir() and role_by_name(tables[0]) != Role.ORDERS:
        roles = {Role.TRADES: tables}
    else:
        named = [(role_by_name(table) or recogniser.role_by_its_file(table, tables), table) for table in tables]
        roles = _one_each(path, named, day, recogniser)
        # Beside a trades.csv, other files are often copies and exports, so only a telling name brings one in.
        is_named = Role.TRADES in roles
        guessed = [(recogniser.by_columns(table, is_named), table) for table in _others(tables, roles)]
        roles |= _one_each(path, [(role, table) for role, table in guessed if role not in roles], day, recogniser)
        for role, sources in roles.items():
            sources += recogniser.spoilt_siblings(sources, role, _others(tables, roles))
            if is_a_part(sources[0].path) and (len(sources) > 1 or _folder_of(sources[0], path)):
                require_all_parts(sources[0].path.parent, is_its_own=bool(_folder_of(sources[0], path)))
    if Role.TRADES not in roles:
        roles[Role.TRADES] = _stand_in_for_trades(path, tables, roles, recogniser)
    adding = (each for each in roles[Role.TRADES] if Action.ADD in recogniser.actions_in(each))
    if Role.ORDERS not in roles and any(map(recogniser.is_a_feed, adding)):
        roles[Role.ORDERS] = roles[Role.TRADES]
    unread = [_folder_of(table, path) or table.name for table in _others(tables, roles)]
    found = {role: DayFile(roles[role], recogniser.layout_for(roles[role][0], role)) for role in Role if role in roles}
    unread += [*_of_unknown_kinds(path, set(Role) - roles.keys()), *_rotated(path, files)]
    return found, tuple(dict.fromkeys(unread))


def _others(tables: list[Source], roles: dict[Role, list[Source]]) -> list[Source]:
    taken = {source for sources in roles.values() for source in sources}
    return [table for table in tables if table not in taken]


def _one_each(
    path: Path, candidates: list[tuple[Role | None, Source]], day: date | None, recogniser: Recogniser
) -> dict[Role, list[Source]]:
    """In a folder of several days' files, the trading date picks by the date in their names."""
    roles: dict[Role, list[Source]] = {}
    for role in Role:
        own = [source for each, source in candidates if each == role]
        # A Parquet folder beside a file is most often what that file was exported from.
        own = [source for source in own if not _folder_of(source, path)] or own
        dated = [source for source in own if day and _date_in(source) == day]
        if len(dated) > 1:  # one contract's file may have been saved without the date
            dated = [source for source in own if _date_in(source) == day or _is_undated_contract(source)]
        if len(own := dated or own) > 1 and not recogniser.are_parts(own, role):
            cause = _("two files could be the {role}, {one} and {other}: join them, or say which is not to be read")
            problem = Problem(cause.format(role=role, one=own[0].name, other=own[1].name), str(path))
            dates = {found for source in own if (found := _date_in(source))}
            raise DateNeededError(sorted(dates, reverse=True), problem) if len(dates) > 1 else UnclearFileError(problem)
        if own:
            roles[role] = own
    return roles


def _folder_of(source: Source, day: Path) -> str:
    """Blank unless it is a part of a Parquet folder within the day's."""
    return str(source.path.parent) if day not in (source.path, source.path.parent) else ""


def _family_of(source: Source, with_strategies: bool = False) -> str:
    """What its name shares with those of a table's other parts. Blank if it is not named as a part."""
    if is_a_part(source.path):
        return str(source.path.parent)
    legs = _LEGS.search(Path(source.name).name.upper()) if with_strategies else None
    start, _symbol, end = source.name.upper().rpartition(legs[0] if legs else symbol_named_by(source, []) or "\0")
    return f"{start}*{end}" if start else ""


def _is_undated_contract(source: Source) -> bool:
    return _date_in(source) is None and bool(symbol_named_by(source, []))


def _date_in(source: Source) -> date | None:
    """A table may have taken the stem of the file that it is in."""
    return date_in_name(source.stem) or (date_in_name(_own_name(source)) if source.sheet or source.packed else None)


def _stand_in_for_trades(
    path: Path, tables: list[Source], roles: dict[Role, list[Source]], recogniser: Recogniser
) -> list[Source]:
    """A feed that holds both, or the one file that is likely to be the trades, whose own fault is then told."""
    if Role.ORDERS in roles and any(map(recogniser.is_a_feed, roles[Role.ORDERS])):
        return roles[Role.ORDERS]
    others = _others(tables, roles)
    likely = [table for table in others if hint_in(table) == Role.TRADES]
    if len(likely) == 1 or (not roles and (len(others) == 1 or (others and others[0].sheet))):
        return (likely or others)[:1]
    cause = _("has no trades: no file is called trades.csv, or has their columns (time, symbol, price, quantity)")
    raise (UnclearFileError if others else InputError)(Problem(cause, str(path)))


def _of_unknown_kinds(path: Path, missing_roles: set[Role]) -> list[str]:
    """Such as orders.ods or a folder of orders, which must not pass for a day without orders."""
    stems = {stem for role in missing_roles for stem in ROLE_NAMES[role]}
    return sorted(str(file) for file in path.glob("*") if file.stem.lower() in stems)


def _rotated(path: Path, files: list[Source]) -> list[str]:
    """Such as drop.log.1 or drop.log.2012-02-27, which may hold the start of the day."""
    names = {file.path.name for file in files}
    found = ((file, re.fullmatch(r"(.+?)(?:[-._]\d+)+", file.name)) for file in path.glob("*"))
    return sorted(str(file) for file, name in found if name and name[1] in names)
