"""Defines what a check finds. The record stores these, so fields may be added but never changed."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from mxconsole.market.events import FileFacts, Role
from mxconsole.market.times import Instant
from mxconsole.procedures.explanation import Note

# A doubt about more events than this names none: its file is to be replaced.
MOST_NAMED = 50


class CheckOutcome(StrEnum):
    PASSED = auto()
    DOUBT = auto()
    NOT_RUN = auto()


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """Describes a suspected fault in the files, and the contracts whose prices it touches.

    `key` stays the same while the fault does, so that an acknowledgement outlives a growing file. `events` are the
    trades and orders that it is about, if disregarding them ends it. Its remedy, if any, is to read `files` in `zone`,
    or to declare an early close.

    It does not touch the rows before `since`. If a file stops for good, `stops_at` is the first moment that the file
    lacks. `about` is the tape at fault, where that is known.
    """

    # This is a member of `Kind`. It is blank in entries that were stored before doubts had kinds.
    kind: str = ""
    key: str
    why: Note
    symbols: tuple[str, ...]
    events: tuple[str, ...] = ()
    zone: str = ""
    files: tuple[Role, ...] = ()
    early_close: bool = False
    since: Instant | None = None
    stops_at: Instant | None = None
    about: Role | None = None

    @property
    def mark(self) -> Note:
        return replace(self.why, outcome="asked", name=self.key)


@dataclass(frozen=True)
class Check:
    """Holds the result of one check. `why` says what was looked at or, if the check was not run, what was lacking."""

    code: str
    why: Note
    doubts: tuple[Doubt, ...] = ()

    @property
    def outcome(self) -> CheckOutcome:
        if self.doubts:
            return CheckOutcome.DOUBT
        return CheckOutcome.NOT_RUN if self.why.outcome == "not_run" else CheckOutcome.PASSED

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(doubt.mark for doubt in self.doubts) or (self.why,)


@dataclass(frozen=True)
class DayChecks:
    checks: tuple[Check, ...] = ()
    files: tuple[FileFacts, ...] = ()

    @property
    def doubts(self) -> list[Doubt]:
        return [doubt for check in self.checks for doubt in check.doubts]

    def without(self, dropped: Collection[str]) -> "DayChecks":
        """Return the checks without the doubts whose events have all been disregarded or cancelled."""
        checks = (
            replace(check, doubts=tuple(d for d in check.doubts if not d.events or not set(d.events) <= set(dropped)))
            for check in self.checks
        )
        return replace(self, checks=tuple(checks))
