"""Defines the entries about a day's files: the zone in which one is read, and a doubt that an official accepts."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from mxconsole.desk.entries.base import Act, Compared, Description, Printed
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive, dump
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.events import FileFacts, Role
from mxconsole.market.spellings import date_order_shown_by, parse_instant, parse_zone
from mxconsole.market.symbols import contract
from mxconsole.market.times import Instant
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record
from mxconsole.wording.sentences import sentence


@dataclass(frozen=True, kw_only=True)
class ZoneDeclared(Act):
    """Records the zone of the file whose first written time is `starts`. It does not hold for one that replaces it."""

    kind = "zone"
    printed_under = Printed.DECISIONS

    role: Role
    file: str
    starts: str
    zone: str

    def body(self) -> Json:
        return {"role": self.role.value, "file": self.file, "starts": self.starts, "zone": self.zone}

    def apply(self, entry: Entry, log: DayLog) -> None:
        file = log.day.files.get(self.role)
        log.lapsed_zones.pop(self.role, None)
        if file and file.starts == self.starts:
            log.zones[self.role] = self.zone
        elif file and self.role not in log.zones and self._may_still_hold(file, log.day.date):
            log.lapsed_zones[self.role] = self.zone

    def _may_still_hold(self, file: FileFacts, day: date) -> bool:
        """Tell whether a new export of the file may need this zone too.

        It does not if the zone would change nothing, or if the file already starts at the same instant, and so has
        another zone.
        """

        def instant(starts: str, zone: str) -> Instant:
            return parse_instant(starts, day, date_order_shown_by([starts], day), parse_zone(zone))

        if file.name != self.file or not file.zone:
            return False
        try:
            others = instant(self.starts, self.zone), instant(file.starts, self.zone)
            return instant(file.starts, file.zone) not in others
        except InputError:
            return False

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        """Return nothing, since the prices that follow from a zone keep their own evidence."""
        return ()

    def describe(self) -> Description:
        subject = f"{self.file}, {self.zone}"
        return Description(subject=subject, lines=(subject,))


def declared_zone(record: Record, day: date, role: str, starts: str) -> str:
    declared = map(ZoneDeclared.read, record.find(Search(day, day, kinds=(ZoneDeclared.kind,)), newest_first=True))
    return next((each.zone for each in declared if (each.role, each.starts) == (role, starts)), "")


@dataclass(frozen=True, kw_only=True)
class DoubtAcknowledged(Act):
    """Clears one doubt, for the contracts that the doubt then touched."""

    kind = "doubt_acknowledged"
    printed_under = Printed.ACKNOWLEDGEMENTS

    doubt: Doubt

    def body(self) -> Json:
        return {"doubt": dump(self.doubt)}

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.cleared_doubts[self.doubt.key] = entry, frozenset(contract(each).root for each in self.doubt.symbols)

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        """Return nothing, since a doubt is about whole files, of which the record keeps only the hashes."""
        return ()

    def describe(self) -> Description:
        roots = ", ".join(dict.fromkeys(contract(each).root for each in self.doubt.symbols))
        return Description(subject=roots, parts=((_("Doubt"), (self.doubt.mark,)),), lines=(sentence(self.doubt.why),))
