"""Copies of the record: on request, at each publication, and back again."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from mxconsole.errors import InputError, Problem
from mxconsole.language import _
from mxconsole.record.connection import create_privately, explained, reading
from mxconsole.record.store import Record
from mxconsole.record.verify import verify

BACKUPS_KEPT = 10


def backup_folder(record: Record) -> Path:
    return record.path.with_name(record.path.stem + "-backups")


def back_up(record: Record, target: Path) -> None:
    """A consistent copy, even while others write. It never replaces a file."""
    if target.exists():
        raise InputError(Problem(_("already exists: choose another name"), str(target)))
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    with reading(record.path, record.wait_seconds) as connection, explained(target):
        if connection is None:
            raise InputError(Problem(_("has no entries yet"), str(record.path)))
        try:
            create_privately(draft)
            with closing(sqlite3.connect(draft)) as copy:
                connection.backup(copy)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def rotate(record: Record) -> None:
    folder = backup_folder(record)
    entry_id, head = record.head()
    target = folder / f"{entry_id:09}-{head[:8]}.db"
    if not target.exists():
        back_up(record, target)
    with explained(folder):
        copies = sorted(folder.glob("[0-9]*-*.db"), key=lambda path: (path.stat().st_mtime_ns, path.name))
        for old in copies[:-BACKUPS_KEPT]:
            old.unlink(missing_ok=True)


def restore(record: Record, backup: Path) -> Path | None:
    """Put a verified backup in the record's place. Returns where the file that was there is now kept."""
    source = Record(backup)
    checked = verify(source)
    if checked.fault or not checked.entries:
        raise InputError(Problem(checked.fault or _("has no entries yet"), str(backup)))
    path, kept = record.path, None
    copy = path.with_name(f".{path.name}.{os.getpid()}.restored")
    back_up(source, copy)
    with explained(path):
        if path.exists():
            names = (path.with_name(f"{path.stem}-replaced-{n}{path.suffix}") for n in range(1, 10_000))
            kept = path.rename(next(name for name in names if not name.exists()))
            # A journal belongs to its file: left behind, it would be played into the restored one.
            with suppress(FileNotFoundError):
                path.with_name(path.name + "-journal").rename(kept.with_name(kept.name + "-journal"))
        copy.rename(path)
    return kept
