"""Tells whether the record requires a second approval, and switches that requirement on or off."""

from datetime import date
from typing import NamedTuple

from mxconsole.desk.controls.console_protocol import ConsoleProtocol
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_the_desk import ControlSet
from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.market.venue import venue
from mxconsole.record.entries import Draft, Entry, Search
from mxconsole.record.store import Record
from mxconsole.rulebook.rules import Rules


class ApprovalState(NamedTuple):
    """Says whether second approval is on.

    `since` is the entry that switched it on. `off_asked_by` names an official who has asked to switch it off, and waits
    for another to agree.
    """

    since: Entry | None = None
    off_asked_by: str = ""
    was_ever_set: bool = False

    @property
    def is_on(self) -> bool:
        return self.since is not None


def approval_state(record: Record) -> ApprovalState:
    state = ApprovalState()
    for entry in record.find(Search(kinds=(ControlSet.kind,))):
        if ControlSet.read(entry).second_approval:
            state = ApprovalState(state.since or entry, "", True)
        elif state.is_on and folded(state.off_asked_by) in ("", folded(entry.official)):
            state = state._replace(off_asked_by=entry.official)
        else:
            state = ApprovalState(None, "", True)
    return state


def demanding_rules(console: ConsoleProtocol, day: date) -> Rules | None:
    """Return the rules that demand second approval on that date, if any do. The date's own edition is tried first."""
    found = [console.rules_on(day)]
    if not console.picks_by_date:
        found[:0] = [console.library.in_force_on(day)] if day >= console.library.first_date else []
    return next((rules for rules in found if rules.edition.desk.second_approval), None)


def requires_approval(console: ConsoleProtocol, day: date) -> bool:
    return approval_state(console.record).is_on or demanding_rules(console, day) is not None


def control_draft(
    console: ConsoleProtocol, is_on: bool, criteria: str = "", rules: Rules | None = None, day: date | None = None
) -> Draft:
    day = day or console.today
    rules = rules or (console.library.in_force_on(day) if venue().is_the_bourse else console.rules_on(day))
    return ControlSet(second_approval=is_on).draft(day, rules.name, provenance(rules), criteria)


def approval_adoption_drafts(console: ConsoleProtocol, day: date) -> list[Draft]:
    """Draft the entry that switches second approval on, if the rules demand it and the record has never set it."""
    rules = demanding_rules(console, day)
    return (
        [control_draft(console, True, "", rules, day)]
        if rules and not approval_state(console.record).was_ever_set
        else []
    )


def set_approval(console: ConsoleProtocol, is_on: bool, criteria: str = "") -> list[Entry]:
    state = approval_state(console.record)
    if not is_on and not requires_approval(console, console.today):
        return []
    first = [] if is_on or state.is_on else [control_draft(console, True)]
    entries = console.log([*first, control_draft(console, is_on, criteria)])
    if console.setup.earlier.asks_for_approval:  # That setting no longer counts, now that the record has its own.
        console.reload_rulebooks()
    return entries


def approval_text(console: ConsoleProtocol) -> str:
    if asker := approval_state(console.record).off_asked_by:
        return _("Second approval is on. {official} has asked to switch it off, and another official must too.").format(
            official=asker
        )
    return _("Second approval: on") if requires_approval(console, console.today) else _("Second approval: off")
