"""Remembers, outside a record, what this user has seen of it, so that a lost history or control is noticed."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mxconsole import paths
from mxconsole.desk.controls.policy import approval_state
from mxconsole.errors import InputError
from mxconsole.files.settings import read_store, update_store
from mxconsole.record.store import Record

Head = tuple[int, str]


class Controls(NamedTuple):
    """Holds a record's controls. `keys` maps each enrolled official's name to their public key."""

    second_approval: bool
    keys: dict[str, str]


def controls_of(record: Record) -> Controls:
    return Controls(approval_state(record).is_on, dict(record.roster().keys.values()))


def _path(record: Record) -> Path:
    name = hashlib.sha256(str(record.path.resolve()).encode(errors="replace")).hexdigest()[:16]
    return paths.data_folder() / "heads" / f"{name}.json"


def remembered(record: Record, name: str) -> Head | None:
    """Return the latest head that this user has seen or verified, as `name` is "seen" or "verified"."""
    match read_store(_path(record)).get(name):
        case [int(entry_id), str(its_hash)]:
            return entry_id, its_hash
    return None


def remembered_controls(record: Record) -> Controls | None:
    """Return the controls that the record had at the head that was last seen."""
    match read_store(_path(record)).get("controls"):
        case {"second_approval": bool(second_approval), "keys": dict(keys)}:
            return Controls(second_approval, keys)
    return None


def remember_seen(record: Record) -> None:
    """Remember the record's head and controls. Call it only when nothing is lost, since it replaces the proof."""
    with suppress(InputError):  # A failure to remember must not make a save fail.
        head = record.head()
        if head != remembered(record, "seen") or remembered_controls(record) is None:
            _store(record, head, {"seen": head, "controls": controls_of(record)._asdict()})


def remember_verified(record: Record, head: Head) -> None:
    with suppress(InputError):
        _store(record, head, {"verified": head})


def _store(record: Record, head: Head, facts: dict[str, object]) -> None:
    if head[0] and record.path != paths.practice_record():
        update_store(_path(record), facts | {"record": str(record.path.resolve())})
