"""Holds a desk's answers about its files: the profiles that are kept, and those in a file that it names."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mxconsole.errors import InputError, Problem, not_one_of
from mxconsole.files.layouts import LAYOUTS
from mxconsole.files.profile import Ignore, Profile, Use, code_of, column_names
from mxconsole.files.propose.codes import CODED_FIELDS, known_meaning
from mxconsole.files.settings import damaged_store, read_store
from mxconsole.files.source.text import encoding_named, read_text
from mxconsole.files.writers.whole import write_bytes
from mxconsole.language import _, with_colon
from mxconsole.market.spellings import parse_zone, simplified

if TYPE_CHECKING:
    from pydantic import TypeAdapter

SCALED_FIELDS = ("price", "quantity", "previous_settlement", "settlement_price", "open_interest", "tick", "rate")


@dataclass(frozen=True, kw_only=True)
class Answers:
    kept: tuple[Profile, ...] = ()
    # These are the names, without their dates, of the files that are not to be read.
    unread: frozenset[str] = frozenset()
    # These come from the file given with --profile, and are tried before the kept ones.
    named: tuple[Profile, ...] = ()
    # For each role, this is the zone given with --zone, which overrides a profile's.
    zones: Mapping[str, str] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((len(self.kept), self.unread))

    @property
    def encodings(self) -> list[str]:
        return list(dict.fromkeys(each.encoding for each in (*self.named, *self.kept) if each.encoding))

    def about(self, role: str, headings: Sequence[str]) -> Profile:
        """Return what the desk has said of such a file, with its columns named as this file names them."""
        names = {_key(name): name for name in column_names(headings)}
        declared = next((each for each in (*self.named, *self.kept) if applies_to(each, role, headings)), None)
        declared = declared or Profile(role=role)
        columns = {names[_key(name)]: column for name, column in declared.columns.items() if _key(name) in names}
        return replace(declared, headings=tuple(headings), columns=columns)


def applies_to(declared: Profile, role: str, headings: Sequence[str]) -> bool:
    """Tell whether a desk's profile applies to a file.

    One with headings applies to exactly that header. One without applies to any header that has its columns.
    """
    if declared.role != role:
        return False
    if declared.headings:
        return list(filter(None, map(simplified, declared.headings))) == list(filter(None, map(simplified, headings)))
    needed = {_key(name) for name, column in declared.columns.items() if not isinstance(column, Ignore)}
    return needed <= set(map(_key, column_names(headings)))


def _key(name: str) -> str:
    return simplified(name) or name


def answers_in_store(path: Path, is_of_the_first_release: bool) -> Answers:
    """Read the file in which an earlier release kept one user's answers."""
    stored = read_store(path)
    try:
        stored = _migrated(stored) if is_of_the_first_release or not stored else stored
        return Answers(kept=tuple(map(profile_in, stored["profiles"])), unread=frozenset(map(str, stored["unread"])))
    except (AttributeError, KeyError, TypeError, ValueError):
        raise damaged_store(path) from None


def _migrated(mappings: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the mappings of format 1, which were keyed by a role and its simplified headings."""
    profiles, unread = [], []
    for signature, mapping in mappings.items():
        role, _colon, header = signature.partition(":")
        if mapping and role == "unused":
            unread.append(header)
        elif mapping:
            rest, fields = mapping.get("profile", {}), LAYOUTS[role].fields
            columns = {name: {"field": each} for each, name in mapping.items() if name and each in fields}
            if rest.get("encoding") and not header.isascii():
                # Such a header was stored as Windows-1252 had garbled it, so only the mapped headings can be restored.
                columns = {_restored(name, rest["encoding"]): column for name, column in columns.items()}
                header = ""
            profiles.append({"role": role, "headings": header.split(",") if header else [], "columns": columns, **rest})
    return {"profiles": profiles, "unread": unread}


def _restored(heading: str, encoding: str) -> str:
    escaped = heading.encode("cp1252", errors="replace")
    return re.sub(rb"\\x(..)", lambda found: bytes([int(found[1], 16)]), escaped).decode(encoding, errors="replace")


def profiles_in(path: Path) -> tuple[Profile, ...]:
    """Read a TOML file that has one table for each role."""
    try:
        tables = tomllib.loads(read_text(path))
        return tuple(profile_in({**table, "role": role}) for role, table in tables.items())
    except (ValueError, TypeError) as error:
        if isinstance(error, InputError) and error.problems[0].file:
            raise
        raise InputError(Problem(_("is not a profile: {why}").format(why=error), str(path))) from None


def save_profiles(path: Path, declared: Sequence[Profile]) -> None:
    """Write the tables of these roles, and keep those of any other roles that the file has."""
    import tomli_w

    profiles = {each.role: each for each in (*(profiles_in(path) if path.exists() else ()), *declared)}
    tables = {role: replace(each, role="", headings=()).as_data() for role, each in profiles.items()}
    write_bytes(path, tomli_w.dumps(tables).encode())


@cache
def _profile_adapter() -> "TypeAdapter[Profile]":
    from pydantic import TypeAdapter

    return TypeAdapter(Profile)


def profile_in(data: Mapping[str, Any]) -> Profile:
    from pydantic import ValidationError

    try:
        return checked(_profile_adapter().validate_python(data))
    except ValidationError as error:
        first = error.errors()[0]
        cause = _("this key is not known") if first["type"].startswith("unexpected") else first["msg"]
        raise InputError(with_colon(".".join(map(str, (data["role"], *first["loc"][:2]))), cause)) from None


def checked(declared: Profile) -> Profile:
    """Return the answers in their standard spelling, or refuse one that could never be followed."""
    if declared.role not in LAYOUTS:
        raise not_one_of(declared.role, LAYOUTS)
    fields = [column.field for column in declared.columns.values() if isinstance(column, Use)]
    for names, allowed in (
        (fields, declared.layout.fields),
        (declared.codes, CODED_FIELDS),
        (declared.scales, SCALED_FIELDS),
    ):
        if unknown := [name for name in names if name not in allowed]:
            raise not_one_of(unknown[0], allowed)
    if len(set(fields)) < len(fields):
        raise InputError(_("A field can have only one column."))
    if any(factor <= 0 for factor in declared.scales.values()):
        raise InputError(_("A scale must be above zero."))
    if (declared.time_format and not re.search("%-?[HIkTRXs]", declared.time_format)) or "%Z" in declared.time_format:
        raise InputError(_("“{text}” is not a time format: write one such as %H%M%S").format(text=declared.time_format))
    codes = {
        name: {code_of(code): known_meaning(name, meaning) for code, meaning in meanings.items()}
        for name, meanings in declared.codes.items()
    }
    zone, encoding = (
        declared.zone and parse_zone(declared.zone).key,
        declared.encoding and encoding_named(declared.encoding),
    )
    return replace(declared, codes=codes, zone=zone, encoding=encoding)
