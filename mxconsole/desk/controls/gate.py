"""Every entry reaches the record through `save`, which refuses whatever it cannot verify."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from mxconsole.desk.controls.console_protocol import ConsoleProtocol
from mxconsole.desk.controls.losses import loss_text
from mxconsole.desk.controls.memory import remember_seen
from mxconsole.desk.controls.names import look_alike
from mxconsole.desk.controls.policy import approval_adoption_drafts, approval_state, demanding_rules
from mxconsole.desk.controls.storable import storable
from mxconsole.desk.entries.on_the_desk import ControlSet, Incident, KeyRequested, RequestApproved
from mxconsole.desk.entries.setup_items import (
    DESK_SETTING,
    FILES_CARRIED_IN,
    SETUP_KINDS,
    latest_setup_entry,
    setup_entries,
)
from mxconsole.desk.entries.sign_offs import Approval
from mxconsole.desk.setup.carrying import carrying_drafts
from mxconsole.desk.venues import other_venue_text, recorded_venue, venue_of_copy
from mxconsole.errors import InputError, RecordError
from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.market.times import iso
from mxconsole.record.entries import Draft, Entry, Search
from mxconsole.record.signatures import ROSTER_KINDS, Roster, Signer
from mxconsole.record.store import Record
from mxconsole.record.verify import is_set_back


def save(
    console: ConsoleProtocol,
    drafts: Sequence[Draft],
    seen: tuple[date, int] | None = None,
    signer: Signer | None = None,
) -> list[Entry]:
    """Save all of the drafts or none.

    `seen` is a trading date and an entry's id: nothing is saved if that date has a later entry. Only an incident may be
    saved despite a lost history or a wrong clock, since it is the entry that accounts for them.
    """
    kinds = {draft.kind for draft in drafts}
    is_of_the_setup = bool(kinds) and kinds.issubset(SETUP_KINDS)
    record = console.desk_record if is_of_the_setup else console.record
    name, now = _author(console, record, kinds), iso(console.clock() // 10**6 * 10**6)
    if not is_of_the_setup:
        _require_one_venue(console, drafts)
    for draft in drafts:
        storable(draft.criteria, "criteria")
    if Incident.kind not in kinds:
        if loss := loss_text(record):
            raise RecordError(_("Nothing was saved."), loss)
        if not console.is_practice:
            _require_a_sound_clock(record, now)
    _require_another_official(record, drafts, name)
    roster = record.roster()
    for draft in drafts:
        _require_a_sound_roster_change(roster, draft, name)
    carried, adopted, unless_found = list[Draft](), list[Draft](), None
    if kinds and kinds.isdisjoint((*ROSTER_KINDS, ControlSet.kind, Incident.kind)):
        unless_found = _require_the_latest_setup(console)
        if FILES_CARRIED_IN not in kinds:
            carried = carrying_drafts(console.setup, console.today, {})
        if not is_of_the_setup:
            adopted = approval_adoption_drafts(console, drafts[0].trading_date)
    signer = signer or console.signer(roster.keys)
    entries = record.append([*carried, *drafts, *adopted], name, system_login(), now, seen, signer, unless_found)
    if console.remembers:
        remember_seen(record)
    return entries[len(carried) :][: len(drafts)]


def _author(console: ConsoleProtocol, record: Record, kinds: set[str]) -> str:
    """Return the name under which the entries are saved.

    An entry that only sets up the desk may bear the system login, unless second approval or signing is on.
    """
    if console.official_name or not kinds.issubset((*SETUP_KINDS, DESK_SETTING)):
        return console.signing_name()
    is_controlled = approval_state(record).is_on or bool(record.roster().keys)
    with suppress(InputError):  # This entry may be the one that mends the rules.
        is_controlled = is_controlled or demanding_rules(console, console.today) is not None
    return console.signing_name() if is_controlled else system_login()


def _require_the_latest_setup(console: ConsoleProtocol) -> Search:
    """Refuse what was worked out before a colleague's change. Return the search for a change that comes even later."""
    latest = latest_setup_entry(console.desk_record)
    if latest and latest != console.setup.recorded.latest:
        message = _(
            "{official} has just changed the desk's rules, dates or answers (entry {id}). "
            "Nothing was saved: look again, then save."
        )
        raise RecordError(message.format(official=latest.official, id=latest.id))
    return setup_entries(after_id=latest.id if latest else 0)


def system_login() -> str:
    """Ask the operating system who is logged in. `getpass.getuser` would believe the environment."""
    if sys.platform == "win32":
        return os.getlogin()
    import pwd

    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # A container's user may have a number and no name.
        return str(os.getuid())


def _require_one_venue(console: ConsoleProtocol, drafts: Sequence[Draft]) -> None:
    """Refuse an entry of another venue than the record's, since two venues may use a symbol for different contracts."""
    if console.record_set_aside:
        raise InputError(_("Nothing was saved."), console.venue_notice)
    held = recorded_venue(console.record)
    for wanted in map(venue_of_copy, dict.fromkeys(draft.attachments.get("rulebook") for draft in drafts)):
        held = held or wanted
        if not held.is_same_exchange(wanted):
            raise InputError(_("Nothing was saved."), other_venue_text(console.record, held, wanted))


def _require_a_sound_clock(record: Record, now: str) -> None:
    if is_set_back(last := record.last_time(), now):
        message = _(
            "The clock says {now}, but the record's last entry is dated {last}. Correct this computer's clock. If it "
            "is that entry's time that was wrong, log the incident."
        )
        raise InputError(message.format(now=now[:16].replace("T", " "), last=last[:16].replace("T", " ")))


def _require_another_official(record: Record, drafts: Sequence[Draft], name: str) -> None:
    """Refuse an official who would approve their own act, under their name or one that looks like it."""
    approved = {each.refers_to or 0 for each in drafts if each.kind in (Approval.kind, RequestApproved.kind)}
    if approved:
        since = record.find(Search(after_id=min(approved) - 1), max(approved) - min(approved) + 1)
        if any(look_alike(entry.official, name) for entry in since if entry.id in approved):
            raise InputError(_("An official cannot approve their own decision."), field="official")
    switches_off = any(draft.kind == ControlSet.kind and not draft.body["second_approval"] for draft in drafts)
    if switches_off and look_alike(approval_state(record).off_asked_by, name):
        raise InputError(_("You have asked already: another official must switch it off too."))


def _require_a_sound_roster_change(roster: Roster, draft: Draft, name: str) -> None:
    if draft.kind == KeyRequested.kind:
        _refuse_a_look_alike(roster, name)
    elif draft.kind == RequestApproved.kind and (request := roster.requests.get(draft.refers_to or 0)):
        if folded(name) in roster.approvers.get(request.id, ()):
            raise InputError(_("You have approved this request already: another official must approve it too."))
        if request.kind == KeyRequested.kind:
            _refuse_a_look_alike(roster, request.official)


def _refuse_a_look_alike(roster: Roster, name: str) -> None:
    for enrolled, _key in roster.keys.values():
        if look_alike(enrolled, name) and not roster.key_of(name):
            message = _("“{name}” looks too much like {enrolled}, who is enrolled.")
            raise InputError(message.format(name=name, enrolled=enrolled), field="official")
