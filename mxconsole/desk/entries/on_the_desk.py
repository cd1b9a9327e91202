"""The entries about the desk itself: its controls, its officials and what befell its record. None moves a price."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from mxconsole.desk.entries.base import Act, Compared, Description
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive
from mxconsole.language import _
from mxconsole.procedures.explanation import Json, as_plain
from mxconsole.record.entries import Entry
from mxconsole.record.signatures import KEY_REQUESTED, REMOVAL_REQUESTED, REQUEST_APPROVED


@dataclass(frozen=True, kw_only=True)
class _OnTheDesk(Act):
    def body(self) -> Json:
        own = sorted({each.name for each in fields(self)} - {each.name for each in fields(Act)})
        return {name: as_plain(getattr(self, name)) for name in own}

    def apply(self, entry: Entry, log: DayLog) -> None:
        """It holds for the whole record, whatever its date."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        return ()


@dataclass(frozen=True, kw_only=True)
class ControlSet(_OnTheDesk):
    """Switching off takes two of these in a row, by two officials."""

    kind = "control"

    second_approval: bool

    def describe(self) -> Description:
        return Description(subject=_("Second approval: on") if self.second_approval else _("Second approval: off"))


@dataclass(frozen=True, kw_only=True)
class RulesEndorsed(_OnTheDesk):
    """Of the rulebook that it carries: for its trading date or, if that is the date's own edition, from then on."""

    kind = "rules_endorsed"

    is_lasting: bool

    def describe(self) -> Description:
        return Description(subject=_("From this date on") if self.is_lasting else _("For this date only"))


@dataclass(frozen=True, kw_only=True)
class KeyRequested(_OnTheDesk):
    """`colleagues` are the names and keys that a record gets back with this one, after it lost its officials."""

    kind = KEY_REQUESTED

    key: str
    colleagues: tuple[tuple[str, str], ...] = ()
    version: int = 1

    def describe(self) -> Description:
        return Description(subject=self.key[:16], facts=((_("Public key"), self.key), *self.colleagues))


@dataclass(frozen=True, kw_only=True)
class RemovalRequested(_OnTheDesk):
    kind = REMOVAL_REQUESTED

    name: str

    def describe(self) -> Description:
        return Description(subject=self.name)


@dataclass(frozen=True, kw_only=True)
class RequestApproved(_OnTheDesk):
    kind = REQUEST_APPROVED

    name: str
    version: int = 1

    def describe(self) -> Description:
        return Description(subject=self.name)


@dataclass(frozen=True, kw_only=True)
class Incident(_OnTheDesk):
    """It owns up to heads that the record no longer has, or to a clock that was wrong."""

    kind = "incident"

    lost: tuple[tuple[int, str], ...] = ()
    restored_from: str = ""

    def describe(self) -> Description:
        lost = ", ".join(f"{entry_id} ({its_hash[:16]})" for entry_id, its_hash in sorted(self.lost)[-1:])
        facts = (_("Restored from"), self.restored_from), (_("Lost history, up to entry"), lost)
        return Description(subject=self.restored_from, facts=facts)


ON_THE_DESK = (ControlSet, RulesEndorsed, KeyRequested, RemovalRequested, RequestApproved, Incident)
