"""What a save must refuse, and what a restore or an incident must keep."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from mxconsole import paths
from mxconsole.desk.controls.keys import new_key
from mxconsole.desk.entries.on_the_desk import KeyRequested, RequestApproved
from mxconsole.errors import RecordError
from mxconsole.record.entries import Draft
from mxconsole.record.signatures import Roster
from mxconsole.record.store import Record
from mxconsole.record.verify import verify
from tests.support import DAY, run, run_json, write_day

A, B, C, D = (f"--commit --official 'Official {x}' --passphrase-file {x}.txt --reason Why" for x in "ABCD")
LOG = "no-cancel CGBH12 --market-price 133 --date 2012-02-27"
TRADES = """time,trade_id,symbol,price,quantity
    2012-02-27 14:40:00,T1,CGBH12,133.10,5
    2012-02-27 14:59:10,T2,CGBH12,133.20,5
    2012-02-27 14:59:30,T3,CGBH12,133.30,5"""
CONTRACTS = "symbol,previous_settlement,open_interest\nCGBH12,133,9\nCGBM12,132,1"


@pytest.fixture(autouse=True)
def record(monkeypatch, tmp_path):
    monkeypatch.setattr("mxconsole.desk.controls.keys._SCRYPT_COST", 2**4)
    monkeypatch.setenv("MXCONSOLE_RECORD", str(tmp_path / "share" / "record.db"))
    write_day("day", trades=TRADES, contracts=CONTRACTS)
    for letter in "ABCD":
        Path(f"{letter}.txt").write_text(f"the passphrase of {letter}\n")
    return Record(paths.default_record())


def do(*commands):
    for command in commands:
        result = run(command)
        assert "Saved" in result.stderr or result.exit_code == 0, (command, result.stderr)


def enrol(record, newcomer, *approvers):
    do(f"officials enrol {newcomer}")
    request = record.head()[0]
    do(*(f"officials approve {request} {each}" for each in approvers))
    return request


def switch_both_controls_on(record):
    do(f"controls --second-approval on {A}")
    enrol(record, A)
    enrol(record, B, A)


def enrolled():
    return sorted(row["official"][-1] for row in run_json("officials list")["officials"] if row["state"] == "enrolled")


def assert_both_controls_hold():
    assert (run_json("controls")["second_approval"], enrolled()) == (True, ["A", "B"])
    assert [run(f"{LOG} {who}").exit_code for who in (C, A, B)] == [2, 0, 0]
    assert run("record verify").exit_code == 0


def test_nothing_is_saved_while_the_records_folder_is_unmounted(record):
    switch_both_controls_on(record)
    Path("share").rename("elsewhere")
    for command in ("publish day", LOG, "officials enrol", "controls --second-approval on"):
        result = run(f"{command} {C}")
        assert (result.exit_code, "Nothing was saved" in result.stderr, Path("share").exists()) == (2, True, False)
    Path("elsewhere").rename("share")
    assert_both_controls_hold()


def test_an_incident_starts_a_new_record_with_the_same_controls(record):
    switch_both_controls_on(record)
    shutil.rmtree("share")
    assert ("not enrolled" in run(f"record incident {C}").stderr, record.path.exists()) == (True, False)
    do(f"record incident {B}")
    assert_both_controls_hold()
    assert run("record replay").exit_code == 0


def test_an_older_copy_in_the_records_place_takes_no_save(record):
    do(f"{LOG} {A}", "record backup early.db", f"controls --second-approval on {A}")
    shutil.copy("early.db", record.path)
    assert "History is lost" in run(f"publish day {A}").stderr and record.head()[0] == 1


def test_a_restore_that_is_killed_at_any_rename_leaves_a_record_with_its_controls(record, monkeypatch):
    switch_both_controls_on(record)
    do("record backup copy.db")
    left = []

    def noting(rename):
        def call(source, target):
            if Path(target).parent == record.path.parent:
                left.append(record.path.read_bytes() if record.path.exists() else None)
            return rename(source, target)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", noting(Path.rename))
        patch.setattr(Path, "replace", noting(Path.replace))
        do(f"record restore copy.db {A}")
    assert left and None not in left
    for content in {*left, record.path.read_bytes()}:
        record.path.write_bytes(content)
        shutil.rmtree(paths.data_folder() / "heads")
        assert_both_controls_hold()


@pytest.mark.parametrize("witness", ["memory", "backups"])
def test_restoring_a_damaged_record_from_an_early_backup_keeps_its_controls(record, witness):
    do(f"{LOG} {A}", "record backup early.db")
    switch_both_controls_on(record)
    if witness == "backups":
        do(f"publish day {A}")
        shutil.rmtree(paths.data_folder() / "heads")
    record.path.write_bytes(b"damaged" * 1000)
    assert "not enrolled" in run(f"record restore early.db {C}").stderr
    do(f"record restore early.db {A}")
    assert_both_controls_hold()


def test_a_backup_with_one_key_cannot_undo_the_second(record):
    enrol(record, A)
    do("record backup alone.db")
    enrol(record, B, A)
    assert "only the key of Official A" in run(f"record restore alone.db {A}").stderr


def test_a_console_notices_the_controls_that_a_strangers_restore_ended(record, monkeypatch):
    do(f"{LOG} {A}", "record backup early.db", f"controls --second-approval on {A}")
    with closing(sqlite3.connect(record.path)) as file, file:
        file.execute("DROP TRIGGER entries_no_update")
        file.execute("UPDATE entries SET criteria = 'x' WHERE id = 2")
    with monkeypatch.context() as patch:
        patch.setenv("MXCONSOLE_HOME", "stranger")
        do(f"record restore early.db {C}")
    assert "has lost second approval" in run(f"publish day {A}").stderr
    do(f"record incident {A}")
    assert (run_json("controls")["second_approval"], run(f"publish day {A}").exit_code) == (True, 0)


def edit_the_tape(old, new):
    write_day("day", trades=TRADES.replace(old, new))


@pytest.mark.parametrize("trades", [TRADES, TRADES.rpartition("\n")[0]], ids=["edited", "edited and cut"])
def test_an_approval_lapses_when_the_files_move_its_price(trades):
    do(f"controls --second-approval on {A}", f"settle day --disregard T3 {A}", f"approve day CGBH12 {B}")
    write_day("day", trades=trades.replace("133.20", "133.50"))
    run(f"acknowledge day --product CGB {A}")
    assert run(f"publish day {A}").exit_code == 1
    (waiting,) = run_json("approve day", status=1)["queue"]
    assert waiting["moves"][0] == {"symbol": "CGBH12", "before": "133.200", "after": "133.500"}
    assert "their own" in run(f"approve day CGBH12 {A}").stderr
    do(f"approve day CGBH12 {B}", f"acknowledge day --product CGB {A}", f"publish day {A}", "record replay")
    assert run_json("record prices CGBH12")["prices"][0]["price"] == "133.500"


def test_an_approval_holds_while_the_files_change_and_its_prices_do_not():
    do(f"controls --second-approval on {A}", f"settle day --disregard T3 {A}", f"approve day CGBH12 {B}")
    edit_the_tape("133.10", "133.15")
    assert run_json("approve day")["queue"] == []
    do(f"settle day --override CGBH12=133.22 {A}", f"approve day CGBH12 {B}")
    edit_the_tape("133.20", "133.21")
    assert run_json("approve day")["queue"] == []


def test_an_approval_of_the_first_release_holds_only_while_the_files_are_the_same(monkeypatch):
    monkeypatch.setattr("mxconsole.desk.controls.approving.with_approved_prices", lambda draft, _prices: draft)
    do(f"controls --second-approval on {A}", f"settle day --disregard T3 {A}", f"approve day CGBH12 {B}")
    assert run_json("approve day")["queue"] == []
    edit_the_tape("133.20", "133.50")
    assert run_json("approve day", status=1)["queue"][0]["moves"][0]["after"] == "133.500"


def test_a_decision_that_moved_nothing_when_it_was_approved_waits_once_it_does():
    do(f"controls --second-approval on {A}", f"settle day --close 14:59:45 --override CGBM12=132.2 {A}")
    do(f"approve day CGBM12 {B}")
    write_day("day", trades=TRADES + "\n2012-02-27 14:59:50,T4,CGBH12,133.55,5")
    (waiting,) = run_json("approve day", status=1)["queue"]
    assert waiting["moves"] == [{"symbol": "CGBH12", "before": "133.350", "after": "133.250"}]


def test_a_decided_case_that_moves_a_price_needs_approval():
    edit_the_tape("133.30", "135.00")
    do(f"controls --second-approval on {A}")
    case = run_json(f"case open --day day --trade T3 --market-price 133.2 --requested-at 15:01:00 {A}")["id"]
    do(f"case decide {case} --at 15:05:00 --ruling T3=cancelled {A}")
    (waiting,) = run_json("approve day", status=1)["queue"]
    assert (waiting["moves"][0]["symbol"], waiting["id"]) == ("CGBH12", str(case + 1))
    do(f"approve day CGBH12 {B}")
    assert run_json("approve day")["queue"] == []


@pytest.mark.parametrize("name", ["Official A.", "official-a", "OfficialA", "0fficiaI A", "Official \u0410"])
def test_a_look_alike_name_is_no_second_official(record, name):
    other = f"--commit --official '{name}' --passphrase-file B.txt"
    do(f"controls --second-approval on {A}", f"settle day --disregard T3 {A}", f"controls --second-approval off {A}")
    assert [run(f"{each} {other}").exit_code for each in ("approve day CGBH12", "controls --second-approval off")] == [
        2,
        2,
    ]
    enrol(record, A)
    assert run(f"officials enrol {other}").exit_code == 2


def test_it_takes_two_officials_to_enrol_a_third_or_to_replace_one_key_of_three(record):
    switch_both_controls_on(record)
    request = enrol(record, C, A)
    assert (enrolled(), "already" in run(f"officials approve {request} {A}").stderr) == (["A", "B"], True)
    do(f"officials approve {request} {B}")
    assert enrolled() == ["A", "B", "C"]
    with_a_new_key = C.replace("C.txt", "D.txt")
    request = enrol(record, with_a_new_key, A)
    assert run(f"{LOG} {with_a_new_key}").exit_code == 2
    do(f"officials approve {request} {B}", f"{LOG} {with_a_new_key}", "record verify")


def append_signed(record, official, key, act, refers_to=None):
    """Write to the record without passing the gate, as the first release or another program would."""
    draft = Draft(kind=act.kind, trading_date=DAY, edition="2012", body=act.body(), refers_to=refers_to)
    return record.append([draft], official, "login", "2012-02-27T16:00:00-05:00", signer=key)[0].id


def test_a_third_official_whom_one_enrolled_under_the_first_release_stays_enrolled(record):
    keys = {x: new_key(paths.keys_folder(), f"the passphrase of {x}") for x in "ABC"}
    for letter, key in keys.items():
        request = append_signed(record, f"Official {letter}", key, KeyRequested(key=key.public_key))
        if letter != "A":
            append_signed(record, "Official A", keys["A"], RequestApproved(name=letter), request)
    do(f"{LOG} {C}", "record verify")
    append_signed(record, "Official A", keys["A"], RequestApproved(name="D"), enrol(record, D))
    assert enrolled() == ["A", "B", "C"]


def test_a_key_that_its_own_official_approved_does_not_verify(record, monkeypatch):
    old, new = (new_key(paths.keys_folder(), "a long passphrase") for _key in range(2))
    append_signed(record, "Official A", old, KeyRequested(key=old.public_key))
    request = append_signed(record, "Official A", new, KeyRequested(key=new.public_key))
    with monkeypatch.context() as patch:
        patch.setattr("mxconsole.record.store.checked_roster", lambda *_: Roster({"official a": ("", old.public_key)}))
        append_signed(record, "Official A", old, RequestApproved(name="Official A"), request)
    assert verify(record).fault == "Entry 3 approves no request of another official."


@pytest.mark.skipif(os.name != "posix", reason="needs the POSIX list of users")
def test_the_login_does_not_follow_the_environment(record, monkeypatch):
    do(f"{LOG} {A}")
    monkeypatch.setenv("LOGNAME", "a colleague")
    do(f"{LOG} {A}")
    assert record.entry(2).login == record.entry(1).login != "a colleague"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_passphrase_file_enrols_what_its_author_would_type(console, encoding):
    Path("A.txt").write_bytes("clé d\u2019été #9!\r\n".encode(encoding))
    do(f"officials enrol {A}", f"{LOG} {A}")
    console.sign_in("clé d\u2019été #9!")
    assert console.key.public_key == console.record.roster().key_of("Official A")


@pytest.mark.parametrize("content", ["the passphrase".encode("utf-16-le"), b"the passphrase\nand more", b"\x81" * 21])
def test_a_passphrase_that_nobody_could_type_is_refused(record, content):
    Path("A.txt").write_bytes(content)
    assert (run(f"officials enrol {A}").exit_code, record.head()[0]) == (2, 0)


@pytest.mark.parametrize("content", ["clé secrète\r\n".encode("utf-16"), "clé secrète".encode("cp1252"), b"\x81" * 21])
def test_a_key_of_the_first_release_opens_with_the_file_that_enrolled_it(record, content):
    from mxconsole.desk.controls.keys import _cipher

    Path("A.txt").write_bytes(content)
    misread, key = Path("A.txt").read_text("utf-8-sig", "replace").rstrip("\r\n"), new_key(Path(), "a long passphrase")
    sealed = _cipher(misread, b"salt", 16).encrypt(bytes(12), key._private.private_bytes_raw(), None)
    stored = {"cost": 16, "salt": b"salt".hex(), "nonce": bytes(12).hex(), "sealed": sealed.hex()}
    paths.keys_folder().mkdir(parents=True)
    (paths.keys_folder() / f"{key.public_key[:16]}.json").write_text(json.dumps(stored))
    append_signed(record, "Official A", key, KeyRequested(key=key.public_key))
    assert run(f"{LOG} {A}").exit_code == 0


def test_a_locked_or_unreadable_record_is_not_said_to_be_edited(record):
    do(f"{LOG} {A}")
    with closing(sqlite3.connect(record.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(RecordError, match="another program"):
            verify(Record(record.path, wait_seconds=0))
    unreadable = run("record verify --record day")
    assert (unreadable.exit_code, "cannot be used" in unreadable.stderr) == (2, True)


@pytest.mark.parametrize(
    "command", ["export 2012-02-27", "export other", "export sample", "record export", "audit other --export"]
)
def test_no_command_writes_over_a_file_whose_hash_is_in_the_record(command):
    do(f"publish day {A}")
    write_day("other", trades=TRADES.replace("02-27", "02-28"))
    shutil.copy("day/trades.csv", "archived.csv")
    with Path("day/trades.csv").open("a") as tape:
        tape.write("2012-02-27 15:30:00,T4,CGBH12,133.30,5\n")
    for file in map(Path, ("day/contracts.csv", "day/trades.csv", "archived.csv")):
        before, result = file.read_bytes(), run(command, file)
        assert (result.exit_code, "record rests on" in result.stderr, file.read_bytes()) == (2, True, before)
    Path("out.csv").write_text("an earlier export")
    run(command, "out.csv")
    assert Path("out.csv").read_text() != "an earlier export"
