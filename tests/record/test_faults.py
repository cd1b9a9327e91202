import os
import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from mxconsole.errors import RecordError
from mxconsole.record.entries import Draft, Search
from mxconsole.record.store import Record
from mxconsole.record.verify import verify
from tests.support import DAY, ROOT

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")


@pytest.fixture
def record(tmp_path):
    return Record(tmp_path / "record.db", wait_seconds=0.05)


def append(record, count=1):
    return record.append(
        [Draft(kind="override", trading_date=DAY, edition="2012", criteria="x" * 3000)] * count,
        "Official A",
        "login",
        "now",
    )


def writer(record, *arguments):
    command = [sys.executable, "-m", "tests.record.writer", record.path, *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_killed_writer_loses_nothing_acknowledged_and_leaves_nothing_half_written(record):
    generator = random.Random(7)
    for _round in range(8):
        process = writer(record, 10_000)
        first = process.stdout.readline()
        time.sleep(generator.random() * 0.05)
        process.kill()
        acknowledged = int([first, *process.communicate()[0].split()][-1])
        checked = verify(record)
        assert (checked.fault, checked.entries % 3) == ("", 0)
        assert checked.entries >= acknowledged


def test_writers_at_once_make_one_chain_even_from_no_file(record):
    processes = [writer(record, 15) for _writer in range(4)]
    acknowledged = sorted(int(line) for process in processes for line in process.communicate()[0].split())
    assert acknowledged == list(range(3, 181, 3))
    assert (verify(record).fault, verify(record).entries) == ("", 180)


def test_commands_at_once_all_land(record):
    prices = [f"98.6{n}" for n in range(4)]
    base = [
        sys.executable,
        "-m",
        "mxconsole",
        "settle",
        "sample",
        "--record",
        record.path,
        "--commit",
        "--official",
        "A",
        "--reason",
        "r",
    ]
    processes = [
        subprocess.Popen([*base, "--override", f"BAXU13={price}"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        for price in prices
    ]
    assert [(process.communicate()[1].count(b"Saved"), process.returncode) for process in processes] == [(1, 1)] * 4
    entries = record.find(Search())
    assert (sorted(entry.price for entry in entries), [entry.refers_to for entry in entries]) == (
        prices,
        [None, 1, 2, 3],
    )


@posix_only
def test_a_full_disk_says_so_and_keeps_what_was_saved(record):
    output, message = writer(record, 1000, 150_000).communicate()
    assert "Nothing was saved" in message
    assert (verify(record).fault, verify(record).entries) == ("", int(output.split()[-1]))
    assert append(record)


@posix_only
def test_the_file_is_private_and_a_read_only_one_is_still_read(record, monkeypatch):
    append(record)
    assert record.path.stat().st_mode & 0o777 == 0o600
    record.path.chmod(0o400)
    if os.geteuid() == 0:  # permissions do not bind root, so open it as SQLite would for anyone else
        connect = sqlite3.connect
        monkeypatch.setattr(
            sqlite3, "connect", lambda path, **options: connect(f"file:{path}?mode=ro", uri=True, **options)
        )
    with pytest.raises(RecordError, match="read-only"):
        append(record)
    assert verify(record).entries == 1


def test_a_locked_record_says_so(record):
    append(record)
    with closing(sqlite3.connect(record.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(RecordError, match="another program"):
            append(record)
    assert append(record)[0].id == 2


def sql(statement):
    def spoil(path):
        with closing(sqlite3.connect(path)) as connection:
            connection.executescript(statement)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-4096]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "damaged"),
        (lambda path: path.write_bytes(b"S"), "not an mxconsole record|damaged"),
        (lambda path: path.write_text("time,symbol\n" * 500), "damaged"),
        (lambda path: (path.unlink(), sql("CREATE TABLE photos (name)")(path)), "not an mxconsole record"),
        (sql("PRAGMA user_version = 99"), "later release"),
        (sql("DROP TRIGGER entries_no_update; UPDATE entries SET price = '1' WHERE id = 20"), "entry 20 was altered"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_never_written(record, spoil, words):
    append(record, 20)
    spoil(record.path)
    before = record.path.read_bytes()
    with pytest.raises(RecordError, match=words):
        append(record)
    assert record.path.read_bytes() == before


def test_reading_creates_nothing(record):
    assert (record.find(Search()), record.head()[0], list(Path().iterdir())) == ([], 0, [])
