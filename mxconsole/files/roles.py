"""Which of a day's files, or sheets, holds the trades, the orders, the contracts and the crosses."""

from pathlib import Path

from mxconsole.errors import InputError, Problem
from mxconsole.files.readers.catalogue import reader_of, unpack
from mxconsole.files.sources import Source
from mxconsole.language import _

_ROLES = {
    "trades": ("trades", "transactions", "operations"),
    "orders": ("orders", "ordres"),
    "contracts": ("contracts", "contrats"),
    "crosses": ("crosses", "applications"),
}


def find_roles(path: Path, files: list[Source]) -> tuple[dict[str, Source], tuple[str, ...]]:
    """The source of each role, and the names of the other files, which are not read."""
    found = unpack(files[0]) if len(files) == 1 else files
    roles: dict[str, Source] = {}
    for source in found:
        role = _role_of(source) if len(found) > 1 or path.is_dir() or _role_of(source) == "orders" else "trades"
        if role in roles:
            cause = _("two files could be the {role}: {one} and {other}")
            raise InputError(Problem(cause.format(role=role, one=roles[role].name, other=source.name), str(path)))
        if role:
            roles[role] = source
    others = [source for source in found if source not in roles.values()]
    if "trades" not in roles:
        logs = [source for source in others if any(reader_of(each).is_always_a_tape for each in unpack(source))]
        lone = others[:1] if not roles and (len(others) == 1 or (others and others[0].sheet)) else []
        if len(logs or lone) != 1:
            raise InputError(Problem(_("has no trades: name their file trades.csv, or their sheet trades"), str(path)))
        roles["trades"] = (logs or lone)[0]
        others.remove(roles["trades"])
    sources: dict[str, Source] = {}
    spare: list[Source] = []
    for role, file in roles.items():
        tables = unpack(file)
        if not tables:
            raise file.problem(_("the file is empty"))
        sources[role] = next((table for table in tables if _role_of(table) == role), tables[0])
        spare += [table for table in tables if table is not sources[role]]
    for table in spare:  # a workbook's other sheets, or an archive's other files
        if not _role_of(table) or sources.setdefault(_role_of(table), table) is not table:
            others.append(table)
    unread = (*(source.name for source in others), *_of_unknown_kinds(path, _ROLES.keys() - sources.keys()))
    return {role: sources[role] for role in _ROLES if role in sources}, unread


def _of_unknown_kinds(path: Path, missing_roles: set[str]) -> list[str]:
    """Such as orders.ods, which must not pass for a day without orders."""
    stems = {stem for role in missing_roles for stem in _ROLES[role]}
    return sorted(str(file) for file in path.glob("*") if file.stem.lower() in stems and file.is_file())


def _role_of(source: Source) -> str:
    return next((role for role, names in _ROLES.items() if source.stem in names), "")
