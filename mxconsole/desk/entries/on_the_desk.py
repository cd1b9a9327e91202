"""Defines the entries about the desk's controls, its officials and incidents in its record. None moves a price."""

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
        """Leave the day's log as it is, since such an entry holds for the whole record."""

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        return ()


@dataclass(frozen=True, kw_only=True)
class ControlSet(_OnTheDesk):
    """Switches second approval on or off. Switching it off takes two of these in a row, by two officials."""

    kind = "control"

    second_approval: bool

    def describe(self) -> Description:
        return Description(subject=_("Second approval: on") if self.second_approval else _("Second approval: off"))


@dataclass(frozen=True, kw_only=True)
class RulesEndorsed(_OnTheDesk):
    """Endorses the rulebook that is attached to the entry.

    It holds for the entry's trading date or, if that rulebook is the date's own edition, from then on.
    """

    kind = "rules_endorsed"

    is_lasting: bool

    def describe(self) -> Description:
        return Description(subject=_("From this date on") if self.is_lasting else _("For this date only"))


@dataclass(frozen=True, kw_only=True)
class KeyRequested(_OnTheDesk):
    """Asks to enrol a key. `colleagues` has the names and keys that come back with it to a record that lost them."""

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
    """Accounts for heads that the record no longer has, or for a clock that was wrong."""

    kind = "incident"

    lost: tuple[tuple[int, str], ...] = ()
    restored_from: str = ""

    def describe(self) -> Description:
        lost = ", ".join(f"{entry_id} ({its_hash[:16]})" for entry_id, its_hash in sorted(self.lost)[-1:])
        facts = (_("Restored from"), self.restored_from), (_("Lost history, up to entry"), lost)
        return Description(subject=self.restored_from, facts=facts)


ON_THE_DESK = (ControlSet, RulesEndorsed, KeyRequested, RemovalRequested, RequestApproved, Incident)
