"""Opens a record's file, and turns every failure into a message. A file that is not sound is never written."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from mxconsole.disk import IS_WINDOWS, make_private_folder
from mxconsole.errors import DamagedRecordError, Problem, RecordBusyError, RecordError, why_it_failed
from mxconsole.language import _
from mxconsole.record import schema

LOCK_WAIT_SECONDS = 10.0


def damaged(path: Path, why: object) -> DamagedRecordError:
    cause = _("the record is damaged ({why}). It was left untouched: restore a backup.").format(why=why)
    return DamagedRecordError(Problem(cause, str(path)))


def create_privately(path: Path) -> None:
    make_private_folder(path.parent)
    with suppress(FileExistsError):
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))


def copy_permissions(model: Path, path: Path) -> None:
    """Give a file or folder the group and permissions of `model`.

    Only its owner can do so. For anyone else, it is left as it is.
    """
    with suppress(OSError):
        status = model.stat()
        mode = status.st_mode & 0o666 | 0o600
        if hasattr(os, "chown"):
            with suppress(OSError):
                os.chown(path, -1, status.st_gid)
        path.chmod(mode | (mode & 0o444) >> 2 if path.is_dir() else mode)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            raise damaged(path, error) from None
        causes = {
            sqlite3.SQLITE_BUSY: _("another program is holding the record. Nothing was saved: try again."),
            sqlite3.SQLITE_FULL: _("the disk is full. Nothing was saved."),
            sqlite3.SQLITE_READONLY: _("the record is read-only. Nothing was saved."),
        }
        cause = causes.get(code) or _("the record cannot be used ({why}). Nothing was saved.").format(why=error)
        raise (RecordBusyError if code == sqlite3.SQLITE_BUSY else RecordError)(Problem(cause, str(path))) from None
    except OSError as error:
        cause = _("the record cannot be used ({why}). Nothing was saved.").format(why=why_it_failed(error))
        raise RecordError(Problem(cause, str(path))) from None


def file_exists(path: Path) -> bool:
    """Tell whether the file exists. A folder that cannot be read is an error, since the record may be in it."""
    with explained(path):
        return path.exists()


def connect(path: Path, wait_seconds: float) -> "closing[sqlite3.Connection]":
    connection = sqlite3.connect(path, timeout=wait_seconds, isolation_level=None)
    connection.execute("PRAGMA fullfsync = ON")  # Without it, macOS leaves a commit in the drive's cache.
    # Bytes that are not text must fail their entry's hash, and not the reading of the whole record.
    connection.text_factory = lambda raw: raw.decode(errors="replace")
    return closing(connection)


def _format_of(connection: sqlite3.Connection, path: Path) -> int:
    """Return the record's format version, or 0 for a file with nothing in it yet. Call it within a transaction."""
    owner, version, pages, page_size = (
        connection.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version", "page_count", "page_size")
    )
    is_blank = not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
    size = path.stat().st_size
    if is_blank and not owner and size % page_size == 0:
        return 0
    if not is_blank and size < pages * page_size:
        raise damaged(path, _("the file is cut short"))
    if owner != schema.APPLICATION_ID:
        raise RecordError(Problem(_("is not an mxconsole record. It was left untouched."), str(path)))
    if version > schema.FORMAT_VERSION:
        cause = _("was written by a later release (format {version}). It was left untouched: upgrade mxconsole.")
        raise RecordError(Problem(cause.format(version=version), str(path)))
    return int(version)


@contextmanager
def reading(path: Path, wait_seconds: float = LOCK_WAIT_SECONDS) -> Iterator[sqlite3.Connection | None]:
    """Yield a connection with one consistent view, or None if there is no record yet. Reading never creates one."""
    with explained(path):
        if not path.exists():
            yield None
            return
        with connect(path, wait_seconds) as connection:
            connection.execute("BEGIN")
            version = _format_of(connection, path)
            if version in (0, schema.FORMAT_VERSION):
                yield connection if version else None
                return
        with writing(path, wait_seconds) as migrated:
            yield migrated


@contextmanager
def writing(path: Path, wait_seconds: float = LOCK_WAIT_SECONDS, creates: bool = True) -> Iterator[sqlite3.Connection]:
    """Yield a connection in a transaction that holds the write lock from its start, and is on disk when it ends."""
    with explained(path):
        create_privately(path) if creates else path.stat()
        with connect(path, wait_seconds) as connection:
            # The default rollback journal is kept, since a write-ahead log fails on network shares.
            connection.execute("PRAGMA synchronous = EXTRA")  # FULL does not sync the deletion of the journal.
            connection.execute("BEGIN IMMEDIATE")
            version = _format_of(connection, path)
            _share_the_journal(connection, path, version)
            if version < schema.FORMAT_VERSION:
                from sqlite_utils import Database

                schema.migrations().apply(Database(connection, execute_plugins=False))
            yield connection
            connection.execute("COMMIT")


def journal_of(path: Path) -> Path:
    return path.with_name(path.name + "-journal")


def _share_the_journal(connection: sqlite3.Connection, path: Path, version: int) -> None:
    """Give the journal the record's group before anything is written to it.

    SQLite would give it the writer's own group. If that writer were killed, no colleague could roll the journal back.
    """
    if IS_WINDOWS:
        return
    journal = journal_of(path.resolve())
    if version:  # SQLite has already opened the journal of a blank file.
        with suppress(OSError):  # If this fails, SQLite will say why it cannot write.
            journal.unlink(missing_ok=True)
            create_privately(journal)
    copy_permissions(path, journal)
    # A write that changes nothing makes SQLite adopt the journal, and so delete it however the transaction ends.
    connection.execute(f"PRAGMA user_version = {version}")
