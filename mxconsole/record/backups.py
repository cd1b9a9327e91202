"""Backs the record up, on request and at each publication, and restores it from a backup."""

import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mxconsole.disk import make_private_folder, rename_durably, sync_file, sync_folder
from mxconsole.errors import InputError, Problem, RecordError
from mxconsole.language import _
from mxconsole.record.connection import (
    connect,
    copy_permissions,
    create_privately,
    explained,
    journal_of,
    reading,
    writing,
)
from mxconsole.record.entries import Attachment, Search
from mxconsole.record.store import INSERT, Record, store_attachment
from mxconsole.record.verify import verify

BACKUPS_KEPT = 2
_PAGE = 2000


def backup_folder(record: Record) -> Path:
    return record.path.with_name(record.path.stem + "-backups")


def back_up(record: Record, target: Path) -> None:
    """Make a consistent copy of the record, even while others write to it. An existing file is never replaced."""
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    with reading(record.path, record.wait_seconds) as connection, explained(target):
        if target.exists():
            raise InputError(Problem(_("already exists: choose another name"), str(target)))
        if connection is None:
            raise InputError(Problem(_("has no entries yet"), str(record.path)))
        try:
            create_privately(draft)
            with connect(draft, record.wait_seconds) as copy:
                connection.backup(copy)
            copy_permissions(record.path, draft)
            rename_durably(draft, target)
        finally:
            with suppress(OSError):
                draft.unlink()


def backup_heads(record: Record) -> dict[Path, tuple[int, str]]:
    """Return each automatic backup's last entry id and the start of that entry's hash, the oldest backup first.

    Both are read from the backup's file name.
    """
    folder = backup_folder(record)
    with explained(folder):
        names = sorted(each.name for each in folder.iterdir()) if folder.is_dir() else []
    found = (re.fullmatch(r"(\d{9})-([0-9a-f]{8})\.db", name) for name in names)
    return {folder / each[0]: (int(each[1]), each[2]) for each in found if each}


def has_head(record: Record, entry_id: int, start_of_hash: str) -> bool:
    return (record.hash_of(entry_id) or "").startswith(start_of_hash)


def rotate(record: Record) -> None:
    """Make an automatic backup, and delete the oldest beyond the number that is kept.

    Where it can, this adds the missing entries to an old backup instead of copying the whole record. A backup of a
    history that the record has lost is never touched.
    """
    folder, (entry_id, head) = backup_folder(record), record.head()
    with explained(folder):
        make_private_folder(folder)
        copy_permissions(record.path, folder)
        copies = [path for path, backup_head in backup_heads(record).items() if has_head(record, *backup_head)]
        for path in copies:
            copy_permissions(record.path, path)
        target = folder / f"{entry_id:09}-{head[:8]}.db"
        if target in copies:
            return
        if len(copies) >= BACKUPS_KEPT and _update_backup(record, copies[-BACKUPS_KEPT], entry_id):
            rename_durably(copies.pop(-BACKUPS_KEPT), target)
        else:
            back_up(record, target)
        for old in copies[: max(len(copies) + 1 - BACKUPS_KEPT, 0)]:
            old.unlink(missing_ok=True)


def _update_backup(record: Record, path: Path, last_id: int) -> bool:
    """Add to a backup the entries that it lacks. Return False if it cannot be used, so a whole new one is needed."""
    try:
        backup_head = Record(path).head()
    except RecordError:
        return False
    if not backup_head[0] or not has_head(record, *backup_head) or not os.access(path, os.W_OK):
        return False
    with writing(path, creates=False) as copy:
        after = copy.execute("SELECT max(id) FROM entries").fetchone()[0]
        while after < last_id and (page := record.find(Search(after_id=after), min(_PAGE, last_id - after))):
            hashes = {each for entry in page for each in entry.attachment_hashes.values()}
            for each in hashes:
                if not copy.execute("SELECT 1 FROM attachments WHERE hash = ?", [each]).fetchone():
                    store_attachment(copy, Attachment(record.attachment(each)))
            copy.executemany(INSERT, map(vars, page))
            after = page[-1].id
    return True


def restore(record: Record, backup: Path, leave_trace: Callable[[Record], object]) -> Path | None:
    """Put a verified backup in the record's place, and return where the replaced file is now kept.

    The old file is copied aside, and one rename replaces it, so a kill never leaves the path empty.
    """
    source = Record(backup)
    checked = verify(source)
    if checked.fault or not checked.entries:
        raise InputError(Problem(checked.fault or _("has no entries yet"), str(backup)))
    path, kept = record.path, None
    copy = path.with_name(f".{path.name}.{os.getpid()}.restored")
    back_up(source, copy)
    with explained(path):
        try:
            leave_trace(Record(copy))
            copy_permissions(path if path.exists() else backup, copy)
            if path.exists():
                names = (path.with_name(f"{path.stem}-replaced-{n}{path.suffix}") for n in range(1, 10_000))
                kept = next(name for name in names if not name.exists())
                _copy_durably(path, kept)
                # A journal belongs to its file: left behind, it would be played into the restored one.
                with suppress(FileNotFoundError):
                    journal_of(path).rename(journal_of(kept))
            rename_durably(copy, path)
        finally:
            copy.unlink(missing_ok=True)
    return kept


def _copy_durably(source: Path, target: Path) -> None:
    create_privately(target)
    try:
        with source.open("rb") as old, target.open("wb") as new:
            shutil.copyfileobj(old, new)
            sync_file(new)
    except OSError:
        target.unlink()
        raise
    copy_permissions(source, target)
    sync_folder(target.parent)
