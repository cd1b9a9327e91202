"""A process that becomes another Unix user, then saves an entry with its backup, or is killed during a save."""

import os
import signal
import sys
import tempfile
from datetime import date
from pathlib import Path

from mxconsole.record.backups import rotate
from mxconsole.record.connection import writing
from mxconsole.record.entries import Attachment, Draft
from mxconsole.record.store import Record, store_attachment

DESK_GROUP = 61000


def save(record):
    record.append(
        [Draft(kind="override", trading_date=date(2012, 2, 27), edition="2012")], "Official A", "login", "now"
    )
    rotate(record)


def die(record):
    with writing(record.path) as connection:
        # This is more than SQLite's cache holds, so part of it reaches the file before the commit.
        store_attachment(connection, Attachment(os.urandom(4_000_000)))
        os.kill(os.getpid(), signal.SIGKILL)


def main(user, path, action):
    with tempfile.TemporaryDirectory() as scratch:  # this loads the modules, which another user may not be able to read
        save(Record(Path(scratch) / "record.db"))
    os.setgroups([DESK_GROUP])
    os.setgid(int(user))
    os.setuid(int(user))
    {"save": save, "die": die}[action](Record(Path(path)))


if __name__ == "__main__":
    main(*sys.argv[1:])
