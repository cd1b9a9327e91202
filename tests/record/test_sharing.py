"""Two real Unix users share one record. Each has a private group, and both are in the desk's."""

import errno
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from mxconsole import disk
from mxconsole.errors import InputError
from mxconsole.files.writers.whole import write_bytes
from mxconsole.record.backups import backup_heads
from mxconsole.record.connection import journal_of
from mxconsole.record.store import Record
from mxconsole.record.verify import verify
from tests.record.colleague import DESK_GROUP
from tests.support import ROOT

USER_A, USER_B = 61001, 61002
needs_root = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can act as two users")


@pytest.fixture
def record():
    with tempfile.TemporaryDirectory() as folder:  # other users cannot enter pytest's own folders
        path = Path(folder) / "record.db"
        path.touch()
        for each, mode in ((path.parent, 0o770), (path, 0o660)):
            os.chown(each, USER_A, DESK_GROUP)
            each.chmod(mode)
        yield Record(path)


def act(user, record, action):
    command = [sys.executable, "-m", "tests.record.colleague", str(user), record.path, action]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.stderr == ""
    return done.returncode


@needs_root
@pytest.mark.parametrize("earlier_saves", [0, 1])
def test_a_user_who_is_killed_in_a_save_locks_nobody_out(record, earlier_saves):
    for _save in range(earlier_saves):
        act(USER_A, record, "save")
    assert act(USER_A, record, "die") == -signal.SIGKILL and journal_of(record.path).stat().st_size

    assert act(USER_B, record, "save") == 0
    checked = verify(record)
    assert (checked.fault, checked.entries) == ("", earlier_saves + 1) and not journal_of(record.path).exists()


@needs_root
def test_each_user_brings_the_others_backups_up_to_date(record):
    assert [act(user, record, "save") for user in (USER_A, USER_A, USER_B, USER_B)] == [0] * 4
    assert [entry_id for entry_id, _hash in backup_heads(record).values()] == [3, 4]


def test_a_file_that_windows_refuses_gets_the_advice_to_close_it(tmp_path, monkeypatch):
    def refuse(_source, _target):
        raise PermissionError(errno.EACCES, "Access is denied")

    (prices := tmp_path / "prices.csv").write_bytes(b"old")
    monkeypatch.setattr(disk, "IS_WINDOWS", True)
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match=r"prices\.csv.*open in another program, close it"):
        write_bytes(prices, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot sync a folder")
def test_a_written_file_is_synced_and_then_its_folder(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    write_bytes(prices := tmp_path / "prices.csv", b"new")
    assert synced == [prices.stat().st_ino, tmp_path.stat().st_ino]
