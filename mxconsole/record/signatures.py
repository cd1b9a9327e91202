"""Tracks which officials are enrolled, and checks that entries were signed by them.

A save is signed once, on its last entry, whose hash covers every entry before it. The signature is one of that entry's
attachments, and signs the hash that the entry would have without it.
"""

import json
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.record.entries import COLUMNS, Attachment, Entry, canonical, chain_hash, unpacked

SIGNATURE = "signature"
KEY_REQUESTED, REMOVAL_REQUESTED, REQUEST_APPROVED = ROSTER_KINDS = (
    "key_requested",
    "removal_requested",
    "request_approved",
)
# From a record's first entry of version 2 on, two enrolled officials must stand behind a change. In version 1, one did.
ROSTER_VERSION = 2


class Signer(Protocol):
    @property
    def public_key(self) -> str: ...

    def sign(self, message: bytes) -> bytes: ...


class SignatureError(Exception):
    """An entry is not signed as it must be. The message has an `{id}` placeholder for the entry's id."""


@dataclass
class Roster:
    """Holds the enrolled officials, and the requests that wait for approval.

    `keys` gives each official's name and public key, by folded name. `requests` and `approvers` are by the id of the
    request's entry.
    """

    keys: dict[str, tuple[str, str]] = field(default_factory=dict)
    requests: dict[int, Entry] = field(default_factory=dict)
    approvers: dict[int, set[str]] = field(default_factory=dict)
    version: int = 1

    def key_of(self, official: str) -> str:
        return self.keys.get(folded(official), ("", ""))[1]

    def key_for(self, entry: Entry) -> str | None:
        """Return the public key that must sign this entry: None if it needs no signature, or blank if nobody can sign
        it.
        """
        if entry.kind == KEY_REQUESTED:
            return str(json.loads(entry.body)["key"])
        return self.key_of(entry.official) if self.keys else None

    def take(self, entry: Entry) -> None:
        """Apply an entry to the roster, if it is a request or an approval.

        The first official enrols alone. Any other change waits for officials who did not ask for it.
        """
        if entry.kind not in ROSTER_KINDS:
            return
        body = json.loads(entry.body)
        self.version = max(self.version, int(body.get("version", 1)))
        if entry.kind == KEY_REQUESTED and not self.keys:
            self.keys |= {folded(name): (name, key) for name, key in body.get("colleagues", ())}
            self._grant(entry)
        elif entry.kind in (KEY_REQUESTED, REMOVAL_REQUESTED):
            self.requests[entry.id] = entry
        else:
            request = self.requests.get(entry.refers_to or 0)
            if request is None or folded(request.official) == folded(entry.official):
                raise SignatureError(_("Entry {id} approves no request of another official."))
            self.approvers.setdefault(request.id, set()).add(folded(entry.official))
            if self.version == 1 or self.approvals_lacking(request) <= 0:
                self._grant(self.requests.pop(request.id))

    def approvals_lacking(self, request: Entry) -> int:
        """Count the enrolled officials who must still approve, for two to stand behind it, or all if there are fewer.

        Whoever asks for a removal is one of the two. Whoever asks for a key is not, since nothing proves who they are.
        """
        asker, backers = folded(request.official), self.approvers.get(request.id, set())
        if request.kind == KEY_REQUESTED:
            able = self.keys.keys() - {asker}
        else:
            able, backers = set(self.keys), backers | {asker}
        return min(2, len(able)) - len(backers & able)

    def _grant(self, request: Entry) -> None:
        body = json.loads(request.body)
        if request.kind == KEY_REQUESTED:
            self.keys[folded(request.official)] = request.official, body["key"]
        elif self.keys.keys() - {folded(body["name"])}:
            self.keys.pop(folded(body["name"]), None)


def _message(entry: Entry) -> bytes:
    others = {name: each for name, each in entry.attachment_hashes.items() if name != SIGNATURE}
    return b"mxconsole entry " + chain_hash(vars(entry) | {"attachments": canonical(others)}).encode()


def signed(entry: Entry, signer: Signer) -> tuple[Entry, Attachment]:
    signature = Attachment(canonical(signer.sign(_message(entry)).hex()).encode())
    unsealed = replace(entry, attachments=canonical(entry.attachment_hashes | {SIGNATURE: signature.hash}))
    return replace(unsealed, hash=chain_hash(vars(unsealed))), signature


def require_signature(connection: sqlite3.Connection, entry: Entry, key: str) -> None:
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    if SIGNATURE not in entry.attachment_hashes:
        raise SignatureError(_("Entry {id} is not signed."))
    content_hash = entry.attachment_hashes[SIGNATURE]
    row = connection.execute("SELECT content FROM attachments WHERE hash = ?", [content_hash]).fetchone()
    try:
        signature = bytes.fromhex(json.loads((row and unpacked(content_hash, row[0])) or b'""'))
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(signature, _message(entry))
    except (InvalidSignature, ValueError, TypeError):
        raise SignatureError(_("Entry {id} is not signed by the official that it names.")) from None


def roster_entries(connection: sqlite3.Connection) -> list[Entry]:
    sql = f"SELECT {COLUMNS} FROM entries WHERE kind IN (?, ?, ?) ORDER BY +id"
    return [Entry.of(row) for row in connection.execute(sql, ROSTER_KINDS)]


def roster_of(entries: list[Entry], before: int, check: Callable[[Entry, str], None] | None = None) -> Roster:
    roster = Roster()
    for entry in (each for each in entries if each.id < before):
        if check:
            check(entry, roster.key_for(entry) or "")
        roster.take(entry)
    return roster
