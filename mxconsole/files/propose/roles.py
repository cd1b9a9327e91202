"""Proposes which of a day's files, or sheets, holds the trades, the orders, the contracts and the crosses."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple, TypeAlias

from mxconsole.errors import InputError, Problem
from mxconsole.files.formats.catalogue import unpack
from mxconsole.files.profile import Action
from mxconsole.files.propose.answers import Answers
from mxconsole.files.propose.named_symbols import symbol_named_by
from mxconsole.files.propose.preview import FilePreview, role_by_name
from mxconsole.files.propose.questions import UnclearFileError
from mxconsole.files.propose.siblings import are_parts, date_in, role_of_its_container, unreadable_parts
from mxconsole.files.propose.trading_date import DateNeededError
from mxconsole.files.source.base import ROLE_NAMES, Source, is_a_part, require_all_parts
from mxconsole.language import _
from mxconsole.market.events import Role

TAPES = (Role.TRADES, Role.ORDERS)
# Where a role has several files, each is a part of the one table.
Tables: TypeAlias = dict[Role, list[FilePreview]]


class Roles(NamedTuple):
    tables: Tables
    unread: tuple[str, ...]

    @property
    def has_a_feed(self) -> bool:
        """Tell whether the same files hold both the trades and the orders."""
        return self.tables.get(Role.ORDERS) == self.tables[Role.TRADES]


def tables_in(files: list[Source], answers: Answers) -> list[FilePreview]:
    """List the files' tables. In a file named for a role, the first table takes that name unless another has it."""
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
    return [FilePreview(source, answers) for source in found]


def find_roles(path: Path, files: list[Source], answers: Answers, day: date | None) -> Roles:
    tables = tables_in(files, answers)
    if len(tables) == 1 and not path.is_dir() and tables[0].role_by_name != Role.ORDERS:
        roles = {Role.TRADES: tables}
    else:
        roles = _tables_by_role(path, [(_named_role(table, tables), table) for table in tables], day)
        # Beside a trades.csv, other files are often copies and exports, so one is read only if its name suggests a
        # role.
        guessed = [(table.role_by_columns(Role.TRADES in roles), table) for table in _others(tables, roles)]
        roles |= _tables_by_role(path, [(role, table) for role, table in guessed if role not in roles], day)
        for role, parts in roles.items():
            parts += unreadable_parts(parts, role, _others(tables, roles))
            if is_a_part(parts[0].source.path) and (len(parts) > 1 or _folder_of(parts[0], path)):
                require_all_parts(parts[0].source.path.parent, is_its_own=bool(_folder_of(parts[0], path)))
    if Role.TRADES not in roles:
        roles[Role.TRADES] = _stand_in_for_trades(path, tables, roles)
    adding = (each for each in roles[Role.TRADES] if each.is_a_log or Action.ADD in each.first_actions)
    if Role.ORDERS not in roles and any(each.is_a_feed for each in adding):
        roles[Role.ORDERS] = roles[Role.TRADES]
    unread = [_folder_of(table, path) or table.source.name for table in _others(tables, roles)]
    unread += [*_files_in_unknown_formats(path, set(Role) - roles.keys()), *_rotated_logs(path, files)]
    return Roles({role: roles[role] for role in Role if role in roles}, tuple(dict.fromkeys(unread)))


def _named_role(table: FilePreview, tables: list[FilePreview]) -> Role | None:
    role = table.role_by_name or role_of_its_container(table, tables)
    return Role.CONTRACTS if role and table.is_the_download else role


def _others(tables: list[FilePreview], roles: Tables) -> list[FilePreview]:
    return [table for table in tables if not any(table in parts for parts in roles.values())]


def _tables_by_role(path: Path, candidates: list[tuple[Role | None, FilePreview]], day: date | None) -> Tables:
    """Choose one table, or one set of parts, for each role. Among several days' files, the trading date decides."""
    roles: Tables = {}
    for role in Role:
        own = [table for each, table in candidates if each == role]
        # A Parquet folder beside a file is most often what that file was exported from.
        own = [table for table in own if not _folder_of(table, path)] or own
        dated = [table for table in own if day and date_in(table.source) == day]
        if len(dated) > 1:  # One contract's file may have been saved without the date.
            dated = [table for table in own if table in dated or _is_undated_contract(table.source)]
        if len(own := dated or own) > 1 and not are_parts(own, role):
            cause = _("two files could be the {role}, {one} and {other}: join them, or say which is not to be read")
            problem = Problem(cause.format(role=role, one=own[0].source.name, other=own[1].source.name), str(path))
            dates = {found for table in own if (found := date_in(table.source))}
            raise DateNeededError(sorted(dates, reverse=True), problem) if len(dates) > 1 else UnclearFileError(problem)
        if own:
            roles[role] = own
    return roles


def _folder_of(table: FilePreview, day: Path) -> str:
    """Return the Parquet folder, within the day's, of which the table is a part, or a blank."""
    return str(table.source.path.parent) if day not in (table.source.path, table.source.path.parent) else ""


def _is_undated_contract(source: Source) -> bool:
    return date_in(source) is None and bool(symbol_named_by(source))


def _stand_in_for_trades(path: Path, tables: list[FilePreview], roles: Tables) -> list[FilePreview]:
    """Choose the trades when no file has that role.

    It is a feed that holds both tapes, or else the likeliest file, so that its fault is reported.
    """
    if any(each.is_a_feed for each in roles.get(Role.ORDERS, ())):
        return roles[Role.ORDERS]
    others = _others(tables, roles)
    likely = [table for table in others if table.hinted_role == Role.TRADES]
    if len(likely) == 1 or (not roles and (len(others) == 1 or (others and others[0].source.sheet))):
        return (likely or others)[:1]
    cause = _("has no trades: no file is called trades.csv, or has their columns (time, symbol, price, quantity)")
    raise (UnclearFileError if others else InputError)(Problem(cause, str(path)))


def _files_in_unknown_formats(path: Path, missing_roles: set[Role]) -> list[str]:
    """List files of unknown formats that are named for a missing role.

    A day with an orders.ods must not pass for a day without orders.
    """
    stems = {stem for role in missing_roles for stem in ROLE_NAMES[role]}
    return sorted(str(file) for file in path.glob("*") if file.stem.lower() in stems)


def _rotated_logs(path: Path, files: list[Source]) -> list[str]:
    """List rotated logs, such as drop.log.1 or drop.log.2012-02-27, which may hold the start of the day."""
    names = {file.path.name for file in files}
    found = ((file, re.fullmatch(r"(.+?)(?:[-._]\d+)+", file.name)) for file in path.glob("*"))
    return sorted(str(file) for file, name in found if name and name[1] in names)
