"""Enrolling officials, removing them, and replacing a forgotten key."""

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.entries.base import Act
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_the_desk import KeyRequested, RemovalRequested, RequestApproved
from mxconsole.errors import InputError
from mxconsole.files.keys import new_key
from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Draft, Entry

COLUMNS = ("official", "state", "fingerprint", "entry")


def _draft(console: Console, act: Act, criteria: str, refers_to: int | None = None) -> Draft:
    rules = console.rules_on(console.today)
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
    """For an official who is enrolled already, it asks to replace their key."""
    console.signing_name()
    key = new_key(paths.keys_folder(), passphrase)
    entry = console.log([_draft(console, KeyRequested(key=key.public_key), criteria)], signer=key)[0]
    console.key = key
    return entry


def enrolment_text(console: Console, entry: Entry) -> str:
    if entry.id in console.record.roster().requests:
        return _("Another official must approve this request, which is entry {id}.").format(id=entry.id)
    return _("Every entry must now be signed. Enrol a second official at once: only another can replace a lost key.")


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
        raise InputError(_("Entry {id} is no request that waits.").format(id=entry_id))
    if folded(request.official) == folded(console.signing_name()):
        raise InputError(_("An official cannot approve their own decision."), field="official")
    return console.log([_draft(console, RequestApproved(name=_subject(request)), criteria, request.id)])[0]
