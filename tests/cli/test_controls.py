import os
import shutil
import sqlite3
import stat
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pypdf
import pytest

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.errors import InputError
from mxconsole.record.backups import backup_folder
from mxconsole.record.entries import NAMES, chain_hash
from mxconsole.record.schema import TRIGGERS
from mxconsole.record.store import Record
from mxconsole.record.verify import verify
from tests.support import SIGNED, run, run_json, when, write_day

A, B = f"{SIGNED} --reason Why", "--commit --official 'Official B' --reason Why"
LOG = "no-cancel CGBH12 --market-price 133 --date 2012-02-27"
TRADES = """time,trade_id,symbol,price,quantity
    2012-02-27 14:40:00,T1,CGBH12,133.10,5
    2012-02-27 14:59:10,T2,CGBH12,133.20,5
    2012-02-27 14:59:30,T3,CGBH12,133.30,5"""


@pytest.fixture(autouse=True)
def day():
    return write_day(
        "day", trades=TRADES, contracts="symbol,previous_settlement,open_interest\nCGBH12,133,9\nCGBM12,132,1"
    )


def tamper(*statements, rehash=False):
    """As someone who has only the file would, putting its guards back."""
    with closing(sqlite3.connect(paths.default_record())) as file, file:
        guards = [sql for (sql,) in file.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")]
        for sql in (*(f"DROP TRIGGER {name}" for name in TRIGGERS), *statements):
            file.execute(sql)
        previous = "0" * 64
        for row in file.execute(f"SELECT {', '.join(NAMES)} FROM entries").fetchall() if rehash else ():
            its_hash = chain_hash(dict(zip(NAMES, row, strict=True)) | {"previous_hash": previous})
            file.execute("UPDATE entries SET previous_hash = ?, hash = ? WHERE id = ?", [previous, its_hash, row[0]])
            previous = its_hash
        for sql in guards:
            file.execute(sql)


@pytest.mark.parametrize(
    "decision",
    ["--override CGBH12=133.22 --edition 2010", "--close 14:45", "--disregard T3", "--disregard T2 --disregard T3"],
)
def test_no_decision_that_moves_a_price_is_published_by_one_official(decision):
    run(f"controls --second-approval on {A}")
    run(f"settle day {decision} {A}")
    assert [run(f"publish day {edition} {SIGNED}").exit_code for edition in ("", "--edition 2010")] == [1, 1]
    assert "their own" in run("approve day CGBH12 --commit --official 'official\u200b  a'").stderr
    (waiting,) = run_json("approve day", status=1)["queue"]
    assert [move["symbol"] for move in waiting["moves"]] == ["CGBH12", "CGBM12"]
    run(f"approve day --batch {waiting['id']} {B}")
    run(f"acknowledge day --product CGB {A}")
    assert (run(f"publish day {SIGNED}").exit_code, run("record replay").exit_code) == (0, 0)


def test_other_rules_need_a_second_official_and_then_hold():
    run(f"controls --second-approval on --date 2012-02-27 {A}")
    run(f"rulebook confirm CGB steps.closing_average.minutes=30 --date 2012-02-27 --source Ours {SIGNED}")
    assert run(f"publish day {SIGNED}").exit_code == 1
    assert "their own" in run(f"approve day --batch rules {A}").stderr
    assert run(f"publish day {B}").exit_code == 1
    (waiting,) = run_json("approve day", status=1)["queue"]
    assert (waiting["id"], waiting["official"], waiting["moves"][0]["symbol"]) == ("rules", "Official A", "CGBH12")
    assert [run(f"{each} {B}").exit_code for each in ("approve day CGBH12", "publish day")] == [0, 0]


def test_to_confirm_one_figure_is_not_to_endorse_a_colleagues_change_of_another():
    run(f"controls --second-approval on --date 2012-02-27 {A}")
    run(f"rulebook confirm CGB steps.closing_average.minutes=30 --date 2012-02-27 --source Ours {SIGNED}")
    run("rulebook confirm SXF close=16:00 --date 2012-02-27 --source Ours --commit --official 'Official B'")
    tries = [run(f"{each} {who}").exit_code for who in (A, B) for each in ("approve day --batch rules", "publish day")]
    assert tries == [0, 1, 0, 0]


def test_a_holiday_of_the_desk_that_moves_a_price_waits():
    listed = "symbol,open_interest\nCGBH12,9\nCGBM12,1"
    for on, back_month in ((21, "132.00"), (22, "132.30")):
        trades = TRADES.replace("02-27", f"02-{on}") + f"\n2012-02-{on} 14:59:40,T4,CGBM12,{back_month},5"
        assert run(f"publish {A}", write_day(f"d{on}", trades=trades, contracts=listed)).exit_code == 0
    today = write_day("d23", trades=TRADES.replace("02-27", "02-23"), contracts=listed)
    run(f"controls --second-approval on --date 2012-02-23 {A}")
    run("rulebook dates holidays --add 2012-02-22 --official 'Official A'")
    (waiting,) = run_json("approve", today, status=1)["queue"]
    assert [(move["symbol"], move["before"], move["after"]) for move in waiting["moves"]] == [
        ("CGBM12", "132.300", "132.000")
    ]


def test_an_expiry_holds_on_later_days_only_once_it_is_approved():
    def later():
        data = run_json("settle d28 --product OGB")
        return data["contracts"][0]["price"], any("never approved" in each for each in data["warnings"])

    for on in (27, 28):
        trades = TRADES.replace("CGBH12", "CGBM12") + "\n2012-02-27 14:59:00,T4,BAXH12,98.70,200"
        listed = "symbol,volatility\nCGBM12,\nBAXH12,\nOGBM12C133.00,0.05"
        write_day(f"d{on}", trades=trades.replace("02-27", f"02-{on}"), contracts=listed)
    run(f"controls --second-approval on --date 2012-02-27 {A}")
    usual, _is_said = later()
    run(f"settle d27 --expiry OGBM12=2012-04-20 {A}")
    assert later() == (usual, True)
    run(f"approve d27 OGBM12C133.00 {B}")
    assert Decimal(later()[0]) < Decimal(usual) and not later()[1]


def test_a_final_price_is_in_the_queue():
    last = write_day("last", trades=TRADES.replace("2012-02-27 14", "2026-12-18 12").replace("H12", "Z26"))
    run(f"controls --second-approval on {A}")
    run(f"final CGBZ26 --set-price 133.25 --date 2026-12-18 {A}")
    (waiting,) = run_json("approve", last, status=1)["queue"]
    run(f"approve --batch {waiting['id']} {B}", last)
    assert (waiting["moves"][0]["symbol"], run_json("approve", last)["queue"]) == ("CGBZ26", [])


def test_a_colleague_has_the_same_rules_and_is_told_of_prices_published_under_others(monkeypatch, tmp_path):
    monkeypatch.setenv("MXCONSOLE_RECORD", str(tmp_path / "shared.db"))
    run(f"rulebook confirm CGB steps.closing_average.minutes=30 --date 2012-02-27 --source Ours {SIGNED}")
    run(f"publish day {SIGNED}")
    monkeypatch.setenv("MXCONSOLE_HOME", str(tmp_path / "colleague"))
    assert run_json("settle day")["warnings"] == []
    run("rulebook uninstall desk-2012-02-27")
    (published,) = run_json("settle day")["warnings"]
    assert "other rules than these (edition desk-2012-02-27): CGBH12, CGBM12" in published


def test_a_colleagues_logged_restore_is_no_loss(monkeypatch, tmp_path):
    monkeypatch.setenv("MXCONSOLE_RECORD", str(tmp_path / "shared.db"))
    for home, command in (
        ("a", f"{LOG} {A}"),
        ("a", "record backup early.db"),
        ("a", f"{LOG} {A}"),
        ("b", f"{LOG} {B}"),
        ("b", f"record restore early.db {B}"),
        ("a", "record verify"),
    ):
        monkeypatch.setenv("MXCONSOLE_HOME", str(tmp_path / home))
        assert run(command).exit_code == 0


def test_a_setting_of_an_earlier_release_becomes_the_records_and_takes_two_to_end():
    paths.data_folder().mkdir(exist_ok=True)
    (setting := paths.data_folder() / "desk.json").write_text('{"desk": {"second_approval": true}}')
    run(f"settle day --override CGBH12=133.22 {A}")
    setting.unlink()
    states = [run_json(f"controls --second-approval off {who}")["second_approval"] for who in (A, B)]
    assert states == [True, False]


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE entries SET price = '140' WHERE id = 1",
        "UPDATE entries SET trading_date = '2011-01-03' WHERE id = 1",
        "DELETE FROM entries WHERE id = 1",
    ],
)
def test_an_altered_publication_is_neither_exported_nor_carried_over(change):
    run(f"publish day {SIGNED}")
    tamper(change)
    later = write_day("later", trades=TRADES.replace("02-27", "02-28"))
    for result in (run("export day out.csv"), run("settle", later)):
        assert (result.exit_code, "damaged" in result.stderr) == (1, True)
    listed = run("record list")
    assert "damaged" in listed.stderr and "CGBM12" in listed.stdout


def test_what_was_published_comes_from_the_record(day):
    run(f"publish day {SIGNED}")
    run("export day before.csv")
    hashes = [each.split()[-1] for each in run("record show 1").stdout.splitlines() if each.startswith("contracts.csv")]
    write_day("day", contracts="symbol,previous_settlement\nCGBH12,133")
    run("export day dropped.csv")
    run("report day dropped.pdf")
    shutil.rmtree(day)
    run("export 2012-02-27 gone.csv")
    run("report 2012-02-27 gone.pdf")
    assert Path("before.csv").read_text() == Path("dropped.csv").read_text() == Path("gone.csv").read_text()
    for name in ("dropped.pdf", "gone.pdf"):
        text = "".join(page.extract_text() for page in pypdf.PdfReader(name).pages)
        assert "CGBM12" in text and hashes[0] in text.replace("\n", "")


@pytest.mark.parametrize("is_remembered", [True, False])
@pytest.mark.parametrize("lose", [Path.unlink, lambda path: path.write_bytes(b"")])
def test_lost_history_shows_until_it_is_owned_up_to(lose, is_remembered):
    run(f"publish day {SIGNED}")
    shutil.rmtree(backup_folder(Record(paths.default_record())) if is_remembered else paths.data_folder() / "heads")
    lose(paths.default_record())
    assert "History is lost" in run_json("record verify", status=1)["fault"]
    assert "History is lost" in run("settle day").stderr
    run(f"record incident {A}")
    assert run("record verify").exit_code == 0


def test_a_restore_leaves_a_trace_and_keeps_the_control_and_the_sharing():
    run(f"{LOG} {A}")
    paths.default_record().chmod(0o660)
    run("record backup early.db")
    run(f"controls --second-approval on {A}")
    run(f"publish day {SIGNED}")
    run(f"record restore early.db {A}")
    assert [entry["kind"] for entry in run_json("record list")["entries"]] == ["no_cancel", "incident", "control"]
    assert "up to entry: 4" in run("record show 2").stdout and run("record verify").exit_code == 0
    folder = backup_folder(Record(paths.default_record()))
    modes = [stat.S_IMODE(each.stat().st_mode) for each in (paths.default_record(), folder, *folder.iterdir())]
    assert os.name == "nt" or modes == [0o660, 0o770, 0o660]


def test_two_backups_take_turns_and_each_is_a_whole_record():
    for on in range(20, 25):
        run(f"publish {SIGNED}", write_day(f"d{on}", trades=TRADES.replace("02-27", f"08-{on}").replace("H12", "U12")))
    copies = sorted(backup_folder(Record(paths.default_record())).iterdir())
    assert [(verify(Record(each)).entries, verify(Record(each)).fault) for each in copies] == [(4, ""), (5, "")]


def test_a_clock_that_was_set_back_is_refused(console, clock):
    run(f"{LOG} {A}")
    clock.now = when("10:00")
    with pytest.raises(InputError, match="Correct this computer's clock"):
        console.log([])


def test_a_quick_verify_starts_from_the_last_verified_head():
    run(f"publish day {SIGNED}")
    run("record verify")
    run(f"{LOG} {A}")
    tamper("UPDATE entries SET criteria = 'x' WHERE id IN (1, 3)")
    assert [run_json(f"record verify {how}")["first_bad_entry"] for how in ("--quick", "")] == [3, 1]


@pytest.fixture
def enrolled(monkeypatch):
    monkeypatch.setattr("mxconsole.desk.controls.keys._SCRYPT_COST", 2**4)
    for name in "abc":
        Path(name).write_text(f"the passphrase of {name}\n")
    run(f"officials enrol --passphrase-file a {A}")
    run(f"officials enrol --passphrase-file b {B}")
    run(f"officials approve 2 --passphrase-file a {A}")


def test_a_name_cannot_be_borrowed(enrolled):
    tries = (f"--passphrase-file a {B}", B, "--passphrase-file a --commit --official C", f"--passphrase-file b {B}")
    assert [run(f"{LOG} {each}").exit_code for each in tries] == [2, 2, 2, 0]
    assert run("record verify").exit_code == 0


@pytest.mark.parametrize(
    ("change", "entry"),
    [
        ("UPDATE entries SET price = '140' WHERE id = 4", 4),
        ("UPDATE entries SET official = 'Official B' WHERE id > 3", 4),
        ("UPDATE entries SET attachments = json_remove(attachments, '$.signature') WHERE id = 5", 4),
        ("UPDATE entries SET official = 'Official B' WHERE id = 3", 3),
    ],
)
def test_a_signed_chain_cannot_be_rewritten(enrolled, change, entry):
    run(f"publish day --passphrase-file a {SIGNED}")
    tamper(change, rehash=True)
    assert verify(Record(paths.default_record())).first_bad_entry == entry
    assert "damaged" in run("export day out.csv").stderr


def test_a_key_is_replaced_and_an_official_removed_only_with_another(enrolled):
    run(f"officials enrol --passphrase-file c {B}")
    assert [run(f"{each} --passphrase-file c {B}").exit_code for each in (LOG, "officials approve 4")] == [2, 2]
    run(f"officials approve 4 --passphrase-file a {A}")
    run("record backup both.db")
    run(f"officials remove 'Official A' --passphrase-file c {B}")
    run(f"officials approve 6 --passphrase-file a {A}")
    assert "removed or replaced: Official A" in run(f"record restore both.db --passphrase-file a {A}").stderr
    assert [each["official"] for each in run_json("officials list")["officials"]] == ["Official B"]
    assert [run(each).exit_code for each in (f"{LOG} --passphrase-file a {A}", "record verify")] == [2, 0]


@pytest.mark.parametrize("name", ["\u200b", "\u3164", "\u2800", "\ufeff \u2060", "."])
def test_a_name_that_shows_nothing_is_none(name):
    with pytest.raises(InputError, match="official's name"):
        Console(official=name).signing_name()


def test_the_pdf_prints_any_latin_name():
    run("publish day --commit --official 'Nguye\u0302\u0303n'")
    run("report day out.pdf")
    assert "Nguyễn" in pypdf.PdfReader("out.pdf").pages[0].extract_text()


@pytest.mark.parametrize("depth", [30, 5000])
def test_a_deeply_nested_rulebook_is_refused(depth):
    Path("deep.toml").write_text('extends = "2012"\nx = ' + "[" * depth + "]" * depth + "\n")
    assert "nested too deeply" in run("rulebook check deep.toml").stderr


@pytest.mark.parametrize(
    ("error", "said"), [(MemoryError(), "not enough memory"), (OSError(28, "full"), "disk is full")]
)
def test_the_machines_own_limits_are_said_plainly(monkeypatch, error, said):
    def fail(*_arguments):
        raise RuntimeError("in a library") from error

    monkeypatch.setattr("mxconsole.files.writers.rows._write_workbook", fail)
    assert said in run("export day out.xlsx").stderr
