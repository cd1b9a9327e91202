import csv
import errno
import shutil
from datetime import date
from pathlib import Path

import pypdf
import pytest

from mxconsole.cli.settlement import following
from mxconsole.desk.routine.arrival import arrival_of
from mxconsole.desk.routine.patterns import with_placeholders
from mxconsole.desk.routine.places import day_files_of
from mxconsole.files.writers import whole
from tests.support import DAY, SIGNED, run, run_json, when, write_day

TRADES = "time,symbol,price,quantity\n14:59:10,CGBH12,133.21,30\n16:14:30,SXFH12,712.30,20"
TODAY = f"today --date {DAY}"


@pytest.fixture(autouse=True)
def folders():
    Path("in").mkdir()
    Path("out").mkdir()
    write_day("in/20120227", trades=TRADES)
    run(f"routine set --files in/{{yyyy}}{{mm}}{{dd}} --exports out/{{yyyy}} {SIGNED}")


def written():
    return sorted(path for path in Path("out").rglob("*") if path.is_file())


def prices_in(path):
    rows = csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())
    return {row["symbol"]: (row["price"], row["status"]) for row in rows}


def test_a_colleague_finds_any_dates_files(console, monkeypatch, tmp_path):
    monkeypatch.setenv("MXCONSOLE_RECORD", str(console.record.path))
    monkeypatch.setenv("MXCONSOLE_HOME", str(tmp_path / "colleague"))
    monkeypatch.chdir("out")
    assert day_files_of(console.record, date(2013, 1, 2)) == tmp_path / "in" / "20130102"
    settled = run_json(f"settle {TODAY}")
    assert (settled["date"], settled["contracts"][0]["price"]) == ("2012-02-27", "133.210")
    assert "files of 2012-02-28 have not arrived" in run("settle today --date 2012-02-28").stderr
    assert "2012-02-26 is not a trading day" in run("settle today --date 2012-02-26").stderr
    assert run("record replay").exit_code == 0


def test_today_is_followed_only_until_its_last_close(console, clock):
    under_way = []
    for time in ("10:00:00", "16:14:00", "16:45:00"):
        clock.now = when(time)
        under_way.append(arrival_of(console, DAY).is_under_way)
    assert under_way == [True, True, False]


def test_follow_waits_for_files_that_have_not_arrived(monkeypatch, console, clock):
    clock.now = when("15:30:00")
    shutil.rmtree("in/20120227")

    def arrive_then_stop(_seconds):
        if Path("in/20120227").exists():
            raise KeyboardInterrupt
        write_day("in/20120227", trades=TRADES)

    monkeypatch.setattr(following.time, "sleep", arrive_then_stop)
    monkeypatch.setattr("mxconsole.cli.call.Console", lambda: console)
    result = run("follow today")
    assert "have not arrived" in result.stderr and "CGBH12 133.21" in result.stdout


def test_each_publication_and_amendment_adds_files_and_keeps_the_earlier_ones():
    first = run_json(f"publish {TODAY} --product CGB {SIGNED}", status=0)["exports"]
    second = run_json(f"publish {TODAY} {SIGNED}", status=0)["exports"]
    run(f"settle {TODAY} --override CGBH12=133.22 --reason Late {SIGNED}")
    third = run_json(f"amend {TODAY} --reason Late {SIGNED}", status=0)["exports"]
    assert prices_in(first[0]) == {"CGBH12": ("133.210", "published")}
    assert prices_in(second[0]) == {"CGBH12": ("133.210", "published"), "SXFH12": ("712.30", "published")}
    assert prices_in(third[0])["CGBH12"] == ("133.220", "revised")
    assert "133.220" in pypdf.PdfReader(third[1]).pages[0].extract_text()
    in_order = [*(each[0] for each in (first, second, third)), *(each[1] for each in (first, second, third))]
    assert [str(path.resolve()) for path in written()] == in_order
    assert run(f"record verify --hash {Path(third[0]).stem[-8:]}").exit_code == 0


def test_a_missing_drive_is_said_and_the_files_are_written_later_from_the_record():
    Path("out").rmdir()
    result = run(f"publish {TODAY} {SIGNED}")
    assert result.exit_code == 1 and "published, but their files were not written" in result.stderr
    assert not Path("out").exists()
    Path("out").mkdir()
    shutil.rmtree("in")
    files = run_json(f"routine export --date {DAY}", status=0)["files"]
    assert prices_in(files[0])["SXFH12"] == ("712.30", "published")
    Path(files[1]).write_bytes(b"stamped by the desk")
    assert run_json(f"routine export --date {DAY}")["files"] == files
    assert Path(files[1]).read_bytes() == b"stamped by the desk"


@pytest.mark.parametrize("suffix", [".csv", ".pdf"])
def test_if_one_file_fails_neither_is_left(monkeypatch, suffix):
    rename = whole.rename_durably

    def fail_for_one(draft, path):
        if path.suffix == suffix and path.parent.name == "2012":
            raise OSError(errno.ENOSPC, "No space left on device")
        rename(draft, path)

    monkeypatch.setattr(whole, "rename_durably", fail_for_one)
    result = run(f"publish {TODAY} {SIGNED}")
    assert result.exit_code == 1 and "No space left" in result.stderr and written() == []


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--files in/{yyyy}{mm}", "needs the whole date"),
        ("--files in/{day}", "is not understood"),
        ("--files in/{date}/*.csv", "no wildcard"),
        ("--files nowhere/{date}", "not a folder that this computer can reach"),
        ("--exports in/{yyyy}{mm}{dd}/", "a folder of their own"),
    ],
)
def test_a_place_that_cannot_work_is_refused(options, said):
    before = run_json("routine show")
    result = run(f"routine set {options} {SIGNED}")
    assert result.exit_code == 2 and said in result.stderr and run_json("routine show") == before


def test_one_place_changes_and_the_others_stay():
    before = run_json("routine show")
    after = run_json(f"routine set --exports '' --price-format fix {SIGNED}")
    assert (after["day_files"], after["exports"], after["price_format"]) == (before["day_files"], "", "fix")
    assert run_json(f"publish {TODAY} {SIGNED}", status=0)["exports"] == [] == written()


def test_a_chosen_folder_of_one_day_becomes_a_pattern():
    assert with_placeholders("/mx/2026-12-07/feed_20261207") == "/mx/{date}/feed_{yyyy}{mm}{dd}"
