"""Lists every kind of item, the most urgent first, with the function that finds it and the screen that handles it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from mxconsole.desk.today import backup, cancellation, halts, notes, notices, rulebooks, settlement, surveillance
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook


@dataclass(frozen=True)
class Source:
    find: Callable[[Outlook], Iterable[Item]]
    # These name the window's screen, and the index of the tab on it.
    screen: str
    tab: int = 0
    # Such items come from `Outlook.days`. They keep their date, and are dealt with in that date's files.
    is_per_day: bool = False
    may_be_set_aside: bool = False


SOURCES: dict[ItemKind, Source] = {
    ItemKind.OPEN_HALT: Source(halts.open_halts, "halts"),
    ItemKind.UNSENT_HALT_NOTICE: Source(halts.unsent_halt_notices, "halts"),
    ItemKind.OPEN_CASE: Source(cancellation.open_cases, "cases"),
    ItemKind.UNSENT_NOTICE: Source(notices.unsent_notices, "cases", may_be_set_aside=True),
    ItemKind.AWAITING_APPROVAL: Source(settlement.awaiting_approval, "settlement", is_per_day=True),
    ItemKind.NEEDS_AMENDMENT: Source(settlement.needs_amendment, "settlement", is_per_day=True),
    ItemKind.UNPUBLISHED: Source(settlement.unpublished, "settlement", is_per_day=True, may_be_set_aside=True),
    ItemKind.OUT_OF_RANGE: Source(surveillance.trades_out_of_range, "cases", 1, is_per_day=True, may_be_set_aside=True),
    ItemKind.OPEN_ALERT: Source(surveillance.open_alerts, "alerts", is_per_day=True, may_be_set_aside=True),
    ItemKind.OPEN_FINDING: Source(surveillance.open_findings, "crosses", 1, is_per_day=True, may_be_set_aside=True),
    ItemKind.EXPIRING: Source(rulebooks.expiring, "contracts", 2),
    ItemKind.MISSING_DATE: Source(rulebooks.missing_dates, "contracts", 3),
    ItemKind.UNCONFIRMED_RULE: Source(rulebooks.unconfirmed_rules, "rulebook"),
    ItemKind.BACKUP: Source(backup.backup_age, "record"),
    ItemKind.NOTE: Source(notes.open_notes, "today"),
}
