"""Which of a day's files, or sheets, holds the trades, the orders, the contracts and the crosses."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from mxconsole.errors import InputError, Problem
from mxconsole.files.header import symbol_named_by
from mxconsole.files.layouts import Layout, UnclearFileError
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.catalogue import unpack
from mxconsole.files.recogniser import Recogniser, date_in, hint_in, role_by_name
from mxconsole.files.sources import ROLE_NAMES, Source, is_a_part, require_all_parts
from mxconsole.files.trading_date import DateNeededError
from mxconsole.files.vocabulary import Action
from mxconsole.language import _
from mxconsole.market.events import Role


class DayFile(NamedTuple):
    """Of several sources, each is a part of the one table."""

    sources: list[Source]
    layout: Layout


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
        dated = [source for source in own if day and date_in(source) == day]
        if len(dated) > 1:  # one contract's file may have been saved without the date
            dated = [source for source in own if date_in(source) == day or _is_undated_contract(source)]
        if len(own := dated or own) > 1 and not recogniser.are_parts(own, role):
            cause = _("two files could be the {role}, {one} and {other}: join them, or say which is not to be read")
            problem = Problem(cause.format(role=role, one=own[0].name, other=own[1].name), str(path))
            dates = {found for source in own if (found := date_in(source))}
            raise DateNeededError(sorted(dates, reverse=True), problem) if len(dates) > 1 else UnclearFileError(problem)
        if own:
            roles[role] = own
    return roles


def _folder_of(source: Source, day: Path) -> str:
    """Blank unless it is a part of a Parquet folder within the day's."""
    return str(source.path.parent) if day not in (source.path, source.path.parent) else ""


def _is_undated_contract(source: Source) -> bool:
    return date_in(source) is None and bool(symbol_named_by(source, []))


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
