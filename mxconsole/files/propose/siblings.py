"""Tells which of several files are parts of one table: one file for each contract, or the parts of a Parquet folder."""

import re
from datetime import date
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.convert.symbols import KnownRoots, Symbols
from mxconsole.files.formats.cells import with_whole_symbols
from mxconsole.files.formats.footers import is_query_tool_line
from mxconsole.files.propose.header import Proposal
from mxconsole.files.propose.named_symbols import symbol_named_by, without_strike_point
from mxconsole.files.propose.preview import LAYOUTS_OF, FilePreview
from mxconsole.files.source.base import Source, is_a_part, stem_of
from mxconsole.market.events import Role
from mxconsole.market.spellings import date_in_name, simplified
from mxconsole.market.symbols import ANY_YEAR, is_a_symbol, parse_instrument

# This matches a strategy in a file's name, such as CGBH12-CGBM12 or CGBH12_M12.
_LEGS = re.compile(r"[A-Z]{3}[FGHJKMNQUVXZ]\d\d?(?:[-_+ ]?(?:[A-Z]{3})?[FGHJKMNQUVXZ]\d\d?(?!\d))+")


def role_of_its_container(table: FilePreview, tables: list[FilePreview]) -> Role | None:
    """Return the role that a table takes from the archive or workbook that holds it, if any.

    In a trades.zip or a trades.xlsx whose first table took that name, the tables like it are trades too.
    """
    first = next(each for each in tables if each.source.path == table.source.path)
    role = first.role_by_name
    if role is None or first.source.stem == stem_of(_own_name(first.source)) or table.is_left_unread:
        return None
    model, own = (each.fitting(first.layout_for(role)) for each in (first, table))
    if model is None or own is None:
        return None
    is_of_same_family = _name_pattern_of(first.source) and _name_pattern_of(first.source) == _name_pattern_of(
        table.source
    )
    return role if is_of_same_family or (_headings(model) == _headings(own) and own.first.rows) else None


def are_parts(tables: list[FilePreview], role: Role) -> bool:
    """Tell whether the tables are parts of one table, which are known not to overlap."""
    paths = [each.source.path for each in tables]
    if all(is_a_part(path) and path.parent == paths[0].parent for path in paths):
        return len({tuple(row) for each in tables for row in each.rows[:1]}) <= 1
    if role not in (Role.TRADES, Role.ORDERS):
        return False
    return len({_only_contract(each.fitting(LAYOUTS_OF[role][0])) for each in tables} - {""}) == len(tables)


def unreadable_parts(parts: list[FilePreview], role: Role, others: list[FilePreview]) -> list[FilePreview]:
    """Find the files that are named or laid out as these parts are, but cannot be read. Their rows would be lost."""
    fitting = [found for each in parts if (found := each.fitting(LAYOUTS_OF[role][0]))]
    families, are_several = {_name_pattern_of(each.source) for each in fitting} - {""}, len(parts) > 1
    # Beside several contracts' files, a strategy's is wanted too, though its name does not give its symbol.
    alike = [
        each
        for each in others
        if _name_pattern_of(each.source, with_strategies=are_several) in families
        or (are_several and fitting and _is_laid_out_as(each, fitting[0]))
    ]
    return list(filter(_is_unreadable, alike))


def _is_laid_out_as(table: FilePreview, part: Proposal) -> bool:
    if not part.profile.named_symbol or date_in(table.source) not in (None, date_in(part.source)):
        return False
    # A file that ends with its header has no rows to lose.
    return any(_headings(part) == set(map(simplified, row)) - {""} for row in table.rows[:-1])


def _is_unreadable(table: FilePreview) -> bool:
    is_sound = table.rows and (is_a_part(table.source.path) or all(map(is_query_tool_line, table.rows)))
    return not is_sound and not table.is_left_unread and table.role_by_columns() is None


def _only_contract(proposal: Proposal | None) -> str:
    """Return the contract that a file is named for, unless its first rows show another."""
    if proposal is None:
        return ""
    profile, name = proposal.profile, Path(proposal.source.name).name
    cells = pl.DataFrame({field: proposal.first.column(each) for field, each in profile.used.items()}).cast(pl.String)
    shown = {text.upper() for text in with_whole_symbols(cells)["symbol"] if text} if "symbol" in cells else set()
    # A name alone does not give a strategy, but it may confirm the one that the rows show.
    confirmed = (each for each in shown if each in name.upper() and is_a_symbol(each))
    named = profile.symbols.get(name) or profile.named_symbol or symbol_named_by(proposal.source) or next(confirmed, "")
    if not named:
        return ""
    own = parse_instrument(named, ANY_YEAR)
    # The name gives the decade of a year that the rows write in one digit.
    symbols = Symbols(date(own.legs[0].contract.month.year, 1, 1), KnownRoots)
    return own.symbol if all(_may_be(own.symbol, text, symbols) for text in shown) else ""


def _may_be(symbol: str, text: str, symbols: Symbols) -> bool:
    """Tell whether a cell may stand for this symbol. One that names no instrument, such as “Total”, may."""
    try:
        return without_strike_point(symbols.instrument(text).symbol) == without_strike_point(symbol)
    except InputError:
        return True


def _headings(proposal: Proposal) -> set[str]:
    return set(map(simplified, proposal.profile.headings)) - {""}


def _own_name(source: Source) -> str:
    return source.sheet or Path(source.name).name


def _name_pattern_of(source: Source, with_strategies: bool = False) -> str:
    """Return what a file's name shares with those of a table's other parts, or a blank if it is not named as a part."""
    if is_a_part(source.path):
        return str(source.path.parent)
    legs = _LEGS.search(Path(source.name).name.upper()) if with_strategies else None
    start, _symbol, end = source.name.upper().rpartition(legs[0] if legs else symbol_named_by(source) or "\0")
    return f"{start}*{end}" if start else ""


def date_in(source: Source) -> date | None:
    """Return the date in a table's name. A sheet or a packed file may have taken the name of the file that it is in."""
    return date_in_name(source.stem) or (date_in_name(_own_name(source)) if source.sheet or source.packed else None)
