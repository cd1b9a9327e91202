"""What this user has seen of a record, kept outside it, so that a history that was lost shows."""

import hashlib
from contextlib import suppress
from pathlib import Path

from mxconsole import paths
from mxconsole.errors import InputError
from mxconsole.files.settings import read_store, update_store
from mxconsole.record.store import Record

Head = tuple[int, str]


def _path(record: Record) -> Path:
    name = hashlib.sha256(str(record.path.resolve()).encode(errors="replace")).hexdigest()[:16]
    return paths.data_folder() / "heads" / f"{name}.json"


def remembered(record: Record, name: str) -> Head | None:
    """`name` is `seen` or `verified`."""
    match read_store(_path(record)).get(name):
        case [int(entry_id), str(its_hash)]:
            return entry_id, its_hash
    return None


def remember_head(record: Record, name: str, head: Head, replaces_lost: bool = False) -> None:
    """A head that the record no longer has is the proof of a loss, and is not written over."""
    with suppress(InputError):  # what was saved is saved, even if this cannot be
        earlier = remembered(record, name)
        if not head[0] or head == earlier or record.path == paths.practice_record():
            return
        if replaces_lost or earlier is None or (earlier[0] < head[0] and record.hash_of(earlier[0]) == earlier[1]):
            update_store(_path(record), {name: head, "record": str(record.path.resolve())})
