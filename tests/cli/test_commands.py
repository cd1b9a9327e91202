import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import mxconsole
from mxconsole import paths
from mxconsole.cli.forms import command as form_command
from mxconsole.cli.program import program
from mxconsole.desk.entries.catalogue import KINDS
from tests.support import DAY, GOLD, HOSTILE, SIGNED, panic, real_data, run, run_json, write_day
from tests.tools.stored_record import write_every_kind

SAMPLE = paths.SAMPLE_DAY
RANGE = "no-cancel CGBH12 --market-price 133.21 --trade-price 132.50 --date 2012-02-27"


def contract(data, symbol):
    return next(each for each in data["contracts"] if each["symbol"] == symbol)


def test_settle_gives_the_documented_json_and_exits_with_a_finding():
    data = run_json("settle", SAMPLE, status=1)
    assert (data["date"], data["edition"], data["excluded"]) == ("2012-02-27", "2012", 1)
    settled = contract(data, "CGBH12")
    assert (settled["price"], settled["status"], settled["method"], settled["steps"][1]["section"]) == (
        "133.210",
        "settled",
        "closing_average",
        "settlement 4.3.1",
    )
    assert (contract(data, "BAXU13")["price"], contract(data, "BAXU13")["status"]) == (None, "needs_official")
    assert len(run_json("settle --product cgb", SAMPLE, status=0)["contracts"]) == 3


def test_tables_and_csv():
    assert "Weighted average of the last 1 min" in run("settle --product CGB --explain", SAMPLE).stdout
    assert (
        next(csv.DictReader(run("settle --product CGB --format csv", SAMPLE).stdout.splitlines()))["price"] == "133.210"
    )
    assert next(csv.DictReader(run(f"--format csv {RANGE}").stdout.splitlines()))["adjusted_price"] == "132.810"


def test_nothing_is_written_without_commit_and_a_name(home):
    assert contract(run_json("settle --override BAXU13=98.61 --reason why", SAMPLE), "BAXU13")["price"] == "98.61"
    assert run("settle --override BAXU13=98.61 --reason why --commit", SAMPLE).exit_code == 2
    assert run(f"settle --override BAXU13=98.61 {SIGNED}", SAMPLE).exit_code == 2
    assert (run_json("record list")["entries"], home.exists()) == ([], False)


def test_a_committed_override_is_found_again_and_the_sample_stays_in_practice():
    run(f"settle {SIGNED} --override BAXU13=98.61 --reason", HOSTILE + "\x1b[2J", SAMPLE)
    run(f"settle sample {SIGNED} --override BAXU13=98.50 --reason practice")
    assert contract(run_json("settle", SAMPLE), "BAXU13")["price"] == "98.61"
    (entry,) = run_json("record list --date 2012-02-27 --contract baxu13 --words hyperlink")["entries"]
    assert (entry["id"], entry["kind"], entry["official"], entry["criteria"]) == (
        1,
        "override",
        "Official A",
        HOSTILE + "\x1b[2J",
    )
    for command in ("record list", "record show 1"):
        assert HOSTILE in run(command).stdout and "\x1b" not in run(command).stdout
    assert [each["price"] for each in run_json("record list --demo")["entries"]] == ["98.50"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("settle nowhere", "nowhere: does not exist"),
        ("settle sample --override BAXU13", "NAME=VALUE"),
        ("settle sample --override BAXZ19=98", "not among the day's contracts"),
        ("settle sample --disregard T999999", "no trade or order"),
        ("settle sample --product XYZ", "no product “XYZ”"),
        ("settle sample --close 3:00", "24-hour clock"),
        ("settle sample --front CGBM12 --front CGBU12", "only one front month"),
        (f"settle '{SAMPLE / 'orders.csv'}'", "has no trades"),
        ("record verify --record typo.db", "does not exist"),
        ("no-cancel CGB --market-price 1 --trade-time 2012-02-27T10:00 --date 2009-01-05", "trading date is"),
        ("settle sample --close 25:00", "not a time"),
        ("settle sample --date 2012-02-28", "no trade on 2012-02-28"),
        ("settle sample --edition 1999", "no edition “1999”"),
        ("settle sample --rulebook nowhere.toml", "cannot be read"),
        ("no-cancel XYZH12 --market-price 1", "not a known product"),
        ("no-cancel CGBH12 --market-price abc", "“abc” is not a number"),
        ("no-cancel CGBH12 --market-price 1 --date 2001-01-01", "No edition was in force"),
        ("cross BAX --quantity 1", "depends on the month"),
        ("cross CGBH12 --quantity 0", "at least 1"),
        ("final ONXG12", "file of dates and rates"),
        ("final ONXG12 --rates .", "not a file"),
        ("calendar CGBH12-CGBM12", "name a contract"),
        ("record show 99999999999999999999", "no entry"),
        ("record verify --hash xyz", "hexadecimal"),
        ("case show 1", "no case 1"),
        ("export sample prices.doc", "must end in"),
        ("report sample nowhere/record.pdf", "cannot be written"),
        ("acknowledge sample SXFH12", "Nothing was written"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(command, words):
    result = run(command)
    assert (result.exit_code, result.stdout, words in result.stderr) == (2, "", True), result.stderr


def test_every_kind_of_entry_can_be_made_shown_verified_and_replayed():
    write_every_kind(paths.default_record())
    entries = run_json("record list")["entries"]
    assert {entry["kind"] for entry in entries} == KINDS.keys() - {"trade"}  # which only the audit asks
    assert all(entry["hash"] in run("record show", entry["id"]).stdout for entry in entries)
    replayed = run_json("record replay", status=0)
    assert "America/Halifax" in replayed.pop("profile_changes")[0]["change"]
    assert replayed == {"ok": True, "entries": len(entries), "differences": []}
    assert run_json("record verify --hash", entries[-1]["hash"], status=0)["entries"] == len(entries)
    assert run_json("record verify --hash 0123456789", status=1)["ok"] is False
    assert (
        run_json("record export all.json --kind override")["entries"]
        == len(json.loads(Path("all.json").read_text())["entries"])
        > 0
    )
    assert [each["price"] for each in run_json("record prices MCXM12")["prices"]] == ["9.56"]


def test_a_damaged_record_exits_with_1_and_a_backup_mends_it():
    run(f"{RANGE} {SIGNED}")
    run("record backup copy.db")
    paths.default_record().write_bytes(b"x" * 5000)
    assert [run(command).exit_code for command in ("record verify", "record list", f"{RANGE} {SIGNED}")] == [1, 1, 1]
    assert run(f"record restore copy.db {SIGNED}").exit_code == 0
    assert run_json("record verify", status=0)["entries"] == 2  # the restore is an entry too


def test_audit_and_scan():
    data = run_json("audit sample --export findings.xlsx", status=1)
    assert [
        (each["cross_id"], each["compliant"], [f["code"] for f in each["findings"]]) for each in data["crosses"][:2]
    ] == [("X1", True, []), ("X2", False, ["too_early"])]
    assert (len(data["blocks"]), data["participants"][0]["participant"], Path("findings.xlsx").exists()) == (
        1,
        "P107",
        True,
    )
    assert [each["trades"] for each in run_json("scan sample", status=1)["findings"]] == [2]


def test_a_mapping_is_remembered_for_commands():
    folder = write_day("day", trades="Quand,Quoi,Prix,Qty\n2012-02-27 14:59:30,CGBH12,133,7")
    assert "mxconsole map FILE trades" in run("settle", folder).stderr
    run("map day/trades.csv trades --column time=Quand --column symbol=quoi")
    assert contract(run_json("settle", folder), "CGBH12")["price"] == "133.000"


def test_a_desk_edition_is_started_checked_installed_and_then_picked_by_its_date():
    run("rulebook new desk.toml --edition 2012 --date 2013-01-01")
    Path("desk.toml").write_text(Path("desk.toml").read_text() + "[products.CGB]\nincrements = [{ amount = 0.5 }]\n")
    assert len(run_json("rulebook check desk.toml")["differences"]) == 1
    ask = "no-cancel CGB --market-price 130 --date"
    assert "2012 edition is applied" in run(ask, "2013-01-01").stderr
    run("rulebook install desk.toml")
    assert [run_json(ask, day)["increment"] for day in ("2012-12-31", "2013-01-01")] == ["0.40", "0.5"]
    assert run(ask, "2013-01-01").stderr == ""


def test_the_desks_dates_move_expiries_and_closes():
    run("rulebook dates holidays --add 2012-03-30")
    run("rulebook dates shipment_notices --add 2012-03-19 --contract WCHJ12")
    run("rulebook dates announcements --add 2027-01-27")
    run("rulebook dates early_closes --add 2012-02-27")
    assert [run_json("calendar", symbol)["last_trading_day"] for symbol in ("ONXH12", "WCHJ12", "OISF27")] == [
        "2012-03-29",
        "2012-03-16",
        "2027-01-27",
    ]
    assert contract(run_json("settle sample"), "CGBH12")["close"] == "2012-02-27T13:00:00-05:00"


def test_another_edition_lists_what_would_differ_and_why():
    differences = {each["symbol"]: each for each in run_json("rulebook what-if sample proposal")["differences"]}
    assert differences["CGBU12"]["other_price"] == "130.950" and "carried over" in differences["CGBU12"]["why"]


def test_real_gold_trades_settle_at_the_reported_price():
    Path("gold.toml").write_text(GOLD)
    data = run_json("settle --rulebook gold.toml --date 2013-10-07", real_data("comex-gold-trades.csv"), status=0)
    assert contract(data, "GCZ13")["price"] == "1325.1"


def test_an_unexpected_error_is_logged_and_never_a_traceback(monkeypatch, home):
    monkeypatch.setattr(form_command, "ask", lambda *_arguments: 1 / 0)
    result = CliRunner().invoke(program, RANGE.split())
    assert (result.exit_code, "Traceback" in result.output, "Traceback" in (home / "errors.log").read_text()) == (
        2,
        False,
        True,
    )


@pytest.mark.parametrize(
    ("command", "absent"),
    [
        (RANGE, ("PySide6", "polars", "numpy", "mxconsole.procedures.forms.final")),
        ("report sample a.pdf", ("PySide6",)),
    ],
)
def test_commands_load_no_more_than_they_need(command, absent):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mxconsole", *command.split()],
        capture_output=True,
        text=True,
        check=True,
    )
    assert [name for name in absent if f" {name}\n" in done.stderr] == []


def test_a_workstation_in_another_time_zone_gets_the_same_answers():
    command = [sys.executable, "-m", "mxconsole", "audit", "sample", "--format", "json"]
    assert json.loads(
        subprocess.run(command, capture_output=True, env=os.environ | {"TZ": "Asia/Tokyo"}).stdout
    ) == run_json("audit sample")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_with_no_display_the_demo_says_so_and_prints_the_settlement(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    result = run("--demo")
    assert (result.exit_code, "no display" in result.stderr, "133.210" in result.stdout) == (0, True, True)


def test_the_python_api_returns_what_the_commands_print():
    assert mxconsole.no_cancel_range("CGBH12", "133.21", trade_price="132.50", date=DAY) == run_json(RANGE)
    assert mxconsole.settle(SAMPLE)["contracts"] == run_json("settle", SAMPLE)["contracts"]
    assert mxconsole.check_cross("BAXM12", 5, "10:00:00", "10:00:04", date=DAY)["compliant"] is False
    with pytest.raises(mxconsole.InputError):
        mxconsole.no_cancel_range("CGBH12", "abc")


def test_no_output_is_written_over_a_record_or_the_days_own_files():
    folder = write_day("day", trades="time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133,7")
    run(f"{RANGE} {SIGNED} --record book.pdf")
    before = [path.read_bytes() for path in (Path("book.pdf"), folder / "trades.csv")]
    assert [
        run(command).exit_code
        for command in ("report day book.pdf", "export day day/trades.csv", "audit day --export day/trades.csv")
    ] == [2] * 3
    assert [path.read_bytes() for path in (Path("book.pdf"), folder / "trades.csv")] == before


def test_unused_columns_are_named_and_an_open_question_is_warned_of():
    data = run_json(
        "settle",
        write_day("day", trades="time,symbol,price,quantity,Desk,Status\n2012-02-27 14:59:30,CGBH12,133,7,a,busted"),
    )
    assert (data["files"][0]["unused_columns"], len(data["warnings"]), "“Status”" in data["warnings"][0]) == (
        ["Desk", "Status"],
        1,
        True,
    )


def test_a_parameter_that_does_nothing_is_named_with_its_line_and_the_edition_still_loads():
    Path("desk.toml").write_text(
        'extends = "2012"\n[cascades.bond.steps]\nclosing_average.min_volume = 5\nroll.min_volume = 5\n'
        'last_trade = { does = "previous_settlement" }\n'
    )
    assert run_json("rulebook check desk.toml", status=0)["warnings"] == [
        "desk.toml, line 4: cascades.bond.steps.roll.min_volume: this does nothing in a step that does “roll”"
    ]
    assert contract(run_json("settle sample --rulebook desk.toml"), "CGBH12")["price"] == "133.210"


@pytest.mark.parametrize(
    ("flag", "compliant"),
    [(False, True), (0, True), (np.False_, True), ("no", True), (None, True), (1, False), (np.True_, False)],
)
def test_the_python_api_reads_a_flag_by_its_meaning(flag, compliant):
    assert mxconsole.check_cross("SXFH12", 100, "10:00", "10:00", bundled=flag, date=DAY)["compliant"] is compliant


def test_the_python_api_refuses_a_flag_that_is_missing_in_a_table():
    with pytest.raises(mxconsole.InputError, match="nan"):
        mxconsole.no_cancel_range("BAXH12-BAXM12", "0.02", implied=float("nan"), date=DAY)


def test_a_polars_panic_is_a_message(monkeypatch):
    monkeypatch.setattr(form_command, "ask", panic)
    result = CliRunner().invoke(program, RANGE.split())
    assert (result.exit_code, "PanicException" in result.output) == (2, True)


def test_a_reason_is_never_taken_for_a_path_on_windows():
    arguments = ["calendar", "BAXH12", "--reason", "~/5 ticks $HOME", "--commit", "--official", "Official A"]
    as_on_windows = (
        "import os, types, click.core; from mxconsole.__main__ import main;"
        "click.core.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'}); main()"
    )
    subprocess.run([sys.executable, "-c", as_on_windows, *arguments], check=True, capture_output=True)
    assert run_json("record list")["entries"][0]["criteria"] == "~/5 ticks $HOME"


def test_a_command_leaves_in_the_ordinary_way_so_that_a_profiler_can_write():
    command = [sys.executable, "-m", "cProfile", "-o", "profile", "-m", "mxconsole", *RANGE.split()]
    subprocess.run(command, check=True, capture_output=True)
    assert Path("profile").stat().st_size
