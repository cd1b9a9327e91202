"""Enrols and removes officials, and replaces a forgotten key."""

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.controls.keys import new_key
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_the_desk import KeyRequested, RemovalRequested, RequestApproved
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Draft, Entry
from mxconsole.record.signatures import ROSTER_VERSION

COLUMNS = ("official", "state", "fingerprint", "entry")


def _draft(console: Console, act: Act, criteria: str, refers_to: int | None = None) -> Draft:
    rules = console.without_conflicting_files().rules_on(console.today)
    return act.draft(console.today, rules.name, provenance(rules), criteria, refers_to)


def _subject(request: Entry) -> str:
    return request.official if request.kind == KeyRequested.kind else RemovalRequested.read(request).name


def official_rows(console: Console) -> list[Json]:
    roster = console.record.roster()
    rows: list[Json] = [
        {"official": name, "state": "enrolled", "fingerprint": key[:16]} for name, key in roster.keys.values()
    ]
    for request in roster.requests.values():
        key = KeyRequested.read(request).key if request.kind == KeyRequested.kind else ""
        state = "key_replacement" if key and roster.key_of(request.official) else request.kind
        rows.append({"official": _subject(request), "state": state, "fingerprint": key[:16], "entry": request.id})
    return rows


def enrol(console: Console, passphrase: str, criteria: str = "") -> Entry:
    """Make a key for the official and ask to enrol it. If they are enrolled already, ask to replace their key."""
    console.signing_name()
    key = new_key(paths.keys_folder(), passphrase)
    entry = console.log(
        [_draft(console, KeyRequested(key=key.public_key, version=ROSTER_VERSION), criteria)], signer=key
    )[0]
    console.key = key
    return entry


def still_waiting_text(console: Console, request_id: int) -> str:
    """Say who must still approve a request, or nothing if it has been granted."""
    roster = console.record.roster()
    if request_id not in roster.requests:
        return ""
    if roster.approvals_lacking(roster.requests[request_id]) > 1:
        return _("Two enrolled officials must approve this request, which is entry {id}.").format(id=request_id)
    return _("Another official must approve this request, which is entry {id}.").format(id=request_id)


def enrolment_text(console: Console, entry: Entry) -> str:
    return still_waiting_text(console, entry.id) or _(
        "Every entry must now be signed. Enrol a second official at once: only another can replace a lost key."
    )


def ask_removal(console: Console, name: str, criteria: str = "") -> Entry:
    roster = console.record.roster()
    if not roster.key_of(name):
        raise InputError(_("{official} is not enrolled in this record.").format(official=name))
    if len(roster.keys) == 1:
        raise InputError(_("The last official cannot be removed."))
    return console.log([_draft(console, RemovalRequested(name=roster.keys[folded(name)][0]), criteria)])[0]


def approve_request(console: Console, entry_id: int, criteria: str = "") -> Entry:
    request = console.record.roster().requests.get(entry_id)
    if request is None:
        raise InputError(_("Entry {id} is not a request that awaits approval.").format(id=entry_id))
    approved = RequestApproved(name=_subject(request), version=ROSTER_VERSION)
    return console.log([_draft(console, approved, criteria, request.id)])[0]
