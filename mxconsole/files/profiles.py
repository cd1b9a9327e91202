"""How a desk has said that its files are to be read. A profile applies to every file of one kind with one header."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from mxconsole.errors import InputError, Problem
from mxconsole.language import _

# As stored, by `Layout.signature`: the heading of each column and, under "profile", all the rest.
Mappings: TypeAlias = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Profile:
    """`codes` gives the meaning of each code, by column. `symbols` gives the contract of a file, by its name."""

    columns: dict[str, str] = field(default_factory=dict)
    zone: str = ""
    encoding: str = ""
    fills: str = ""
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def stored_in(mappings: Mappings, signature: str) -> "Profile":
        stored = mappings.get(signature, {})
        try:
            columns = {column: str(heading) for column, heading in stored.items() if column != "profile"}
            return Profile(columns=columns, **stored.get("profile", {}))
        except (AttributeError, TypeError):
            raise InputError(
                Problem(_("is damaged: mend it, or move it away to start afresh"), "mappings.json")
            ) from None

    def as_stored(self) -> dict[str, object]:
        rest = {name: value for name, value in vars(self).items() if value and name != "columns"}
        return {**self.columns, "profile": rest} if rest else dict(self.columns)
