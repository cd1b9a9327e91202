"""Describes rows that a file seems to lack as a `Gap`, whatever the evidence, and turns each gap into a doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

from mxconsole.market.events import Role
from mxconsole.market.times import SECOND, Instant
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt


class Basis(StrEnum):
    """Names the evidence for a gap. Entries store these names, and each has a sentence in `wording/checks.py`."""

    SILENCE = auto()
    STOP = auto()
    WHOLE_HOURS = auto()
    STALL = auto()
    LATE_START = auto()
    ABSENT = auto()
    SKIPPED_IDS = auto()
    FEW_TRADES = auto()


# Every other basis is a pause that is too long.
_KIND_OF_BASIS = {
    Basis.LATE_START: Kind.LATE_START,
    Basis.ABSENT: Kind.ABSENT,
    Basis.SKIPPED_IDS: Kind.SKIPPED_IDS,
    Basis.FEW_TRADES: Kind.FEW_TRADES,
}


class Scope(NamedTuple):
    """Holds the products or months whose rows are missing (`names`), and the prices that may rest on them."""

    names: tuple[str, ...]
    symbols: tuple[str, ...]


class Span(NamedTuple):
    """Bounds a gap in time. With no `start`, rows may be missing from the opening. With no `end`, they never resume."""

    start: Instant | None = None
    end: Instant | None = None


@dataclass(frozen=True, kw_only=True)
class Gap:
    scope: Scope
    role: Role
    span: Span
    basis: Basis
    # These values fill in the sentence of the gap's basis.
    evidence: Mapping[str, object] = field(default_factory=dict)
    # The file may be whole but in another zone, in which case even its rows before the gap cannot be trusted.
    may_be_shifted: bool = False


def scope_of(context: CheckContext, roots: list[str]) -> Scope:
    return Scope(tuple(roots), context.months_of(roots))


def doubt_of_gap(context: CheckContext, gap: Gap) -> Doubt:
    start, end = gap.span
    kind = _KIND_OF_BASIS.get(gap.basis, Kind.SILENCE if end else Kind.STOP)
    # A feed that is being followed needs checking, where a finished file needs exporting again.
    code = "doubt_stalled" if gap.basis is Basis.STALL else "doubt_gap"
    file = context.day.files[gap.role].file_of(gap.scope.names[0])
    return Doubt(
        kind=kind,
        key=f"{kind}:{gap.role}:{gap.scope.names[0]}:{(start or end or 0) // SECOND}",
        why=note(code, file=file, roots=", ".join(gap.scope.names), basis=gap.basis, **gap.evidence),
        symbols=gap.scope.symbols,
        since=None if gap.may_be_shifted else start,
        stops_at=start if end is None else None,
        about=gap.role,
    )
