import json
import weakref
from pathlib import Path

import polars as pl
import pytest

from mxconsole.cli.settlement import following
from mxconsole.desk.opening import open_day
from mxconsole.files.source.base import Watch
from tests.support import run, when, write_day

HEADER = "time,symbol,price,quantity"
CONTRACTS = "symbol,previous_settlement,open_interest\nCGBH12,133,1000"
ORDERS = "time,symbol,order_id,side,price,quantity\n2012-02-27 14:59:00,CGBH12,A,buy,132.99,10"


def add_while_it_waits(monkeypatch, rows):
    def add_a_row(_seconds):
        if not rows:
            raise KeyboardInterrupt
        with Path("day/trades.csv").open("a") as stream:
            stream.write(f"2012-02-27 {rows.pop(0)}\n")

    monkeypatch.setattr(following.time, "sleep", add_a_row)


def test_each_reading_gives_a_line_with_its_new_alerts(monkeypatch):
    write_day("day", trades=HEADER)
    rows = ["14:59:10,CGBH12,133,1", "14:59:20,CGBH12,131,1", "14:59:30,CGBH12,133,one", "14:59:40,CGBH12,133,8"]
    add_while_it_waits(monkeypatch, rows)
    result = run("follow day --format json")
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert [(each["rows"], each["contracts"][0]["price"], len(each["alerts"])) for each in lines] == [
        (1, "133.000", 0), (2, "132.000", 1), (3, "132.000", 0), (4, "132.800", 0),
    ]  # fmt: skip
    assert (result.exit_code, "row 4" in result.stderr) == (130, True)


def test_a_new_answer_is_picked_up_though_no_file_grows(monkeypatch):
    rows = "2012-02-27 14:59:10,CGBH12,133.2,5,", "2012-02-27 14:59:11,CGBH12,133.3,5,CXL"
    write_day("day", trades="\n".join([f"{HEADER},Ind", *rows]))
    answers = ["map day/trades.csv trades --exclude Ind=CXL"]

    def answer(_seconds):
        if not answers:
            raise KeyboardInterrupt
        run(answers.pop())

    monkeypatch.setattr(following.time, "sleep", answer)
    lines = map(json.loads, run("follow day --format json").stdout.splitlines())
    assert [each["contracts"][0]["price"] for each in lines] == ["133.250", "133.200"]


def test_a_stalled_feed_is_told(console):
    rows = (f"2012-02-27 13:{minute:02}:{second},CGBH12,133,1" for minute in range(30) for second in (10, 40))
    folder, opened, warnings = write_day("day", trades="\n".join([HEADER, *rows])), None, []
    for now in ("13:30:10", "13:35:00"):
        console.clock.now = when(now)
        opened = open_day(console, folder, None, Watch(growing=True), opened)
        warnings.append([text for text in opened.warnings if "stalled" in text])
    assert [len(each) for each in warnings] == [0, 1]


def test_a_doubt_is_told_once(monkeypatch):
    write_day("day", trades=f"{HEADER}\n2012-02-27 19:59:30,CGBH12,133.21,20")
    rows = ["19:59:40,CGBH12,133.22,20"]
    add_while_it_waits(monkeypatch, rows)
    result = run("follow day")
    assert (result.stdout.count(" row"), result.stderr.count("probably in UTC")) == (2, 1)


def test_a_log_that_has_only_its_preamble_is_waited_for(monkeypatch):
    (log := Path("drop.log")).write_text("09:00:00 engine starting\nconnecting\n")
    messages = ["8=FIX.4.4|35=8|17=1|55=CGBH12|54=1|60=20120227-19:59:30|150=F|31=133.21|32=5|10=000|\n"]

    def add_a_message(_seconds):
        if not messages:
            raise KeyboardInterrupt
        log.write_text(log.read_text() + messages.pop())

    monkeypatch.setattr(following.time, "sleep", add_a_message)
    result = run("follow drop.log")
    assert ("no FIX message yet" in result.stderr, "CGBH12 133.210" in result.stdout) == (True, True)


def change_while_it_waits(monkeypatch, *changes):
    waiting = list(changes)

    def make_a_change(_seconds):
        if not waiting:
            raise KeyboardInterrupt
        waiting.pop(0)()

    monkeypatch.setattr(following.time, "sleep", make_a_change)


def test_only_the_latest_reading_stays_in_memory(monkeypatch):
    write_day("day", trades=f"{HEADER}\n2012-02-27 14:59:00,CGBH12,133,1")
    add_while_it_waits(monkeypatch, [f"14:59:1{second},CGBH12,133,1" for second in range(5)])
    sheets, alive = weakref.WeakSet(), []

    def open_and_count(*arguments):
        alive.append(len(sheets))
        opened = open_day(*arguments)
        sheets.add(opened.sheet)
        return opened

    monkeypatch.setattr(following, "open_day", open_and_count)
    run("follow day")
    assert alive == [0, 1, 1, 1, 1, 1]


def test_what_is_carried_between_readings_does_not_gain_a_piece_with_each(console):
    folder, opened = write_day("day", trades=HEADER), None
    for second in range(6):
        with (folder / "trades.csv").open("a") as stream:
            stream.write(f"2012-02-27 13:00:0{second},CGBH12,133,1\n")
        opened = open_day(console, folder, None, Watch(growing=True), opened)
    carried = [each for results in opened.sheet.day.memory._results.values() for each in results.values()]
    assert max(each.n_chunks() for each in carried if isinstance(each, pl.DataFrame)) == 1


@pytest.mark.parametrize("garbage", ["garbage", "a,b,c,d"])
def test_every_row_of_garbage_is_told(monkeypatch, garbage):
    trades = write_day("day", trades=f"{HEADER}\n2012-02-27 14:59:00,CGBH12,133,1") / "trades.csv"
    change_while_it_waits(monkeypatch, *[lambda: trades.write_text(f"{trades.read_text()}{garbage}\n")] * 2)
    said = run("follow day").stderr
    assert [
        said.count(f"{text} trades.csv, row 3") for text in ("correct it. It is", "correct them. The first is")
    ] == [1, 1]


def test_a_new_reason_to_set_rows_aside_is_told(monkeypatch):
    write_day("day", trades=f"{HEADER}\n2012-02-27 14:59:00,CGBH12,133,1")
    add_while_it_waits(monkeypatch, ["14:59:10,IBM,190,1", "14:59:20,IBM,190,1"])
    assert run("follow day").stderr.count("set aside (not one of our instruments)") == 1


@pytest.mark.parametrize(
    ("name", "comes_back_as", "doubts"),
    [("contracts", CONTRACTS, [0, 1, 0]), ("orders", ORDERS, [0, 1, 0]), ("orders", ORDERS.split("\n")[0], [0, 1, 1])],
    ids=["contracts", "orders", "orders begun again"],
)
def test_a_file_that_disappears_is_a_doubt_until_it_is_back(monkeypatch, name, comes_back_as, doubts):
    folder = write_day("day", trades=f"{HEADER}\n2012-02-27 14:59:30,CGBH12,133,1", contracts=CONTRACTS, orders=ORDERS)
    change_while_it_waits(
        monkeypatch, (folder / f"{name}.csv").unlink, lambda: write_day(folder, **{name: comes_back_as})
    )
    result, told = run("follow day --format json"), f"{name}.csv disappeared"
    readings = [json.loads(line) for line in result.stdout.splitlines()]
    assert [str(each["doubts"]).count(told) for each in readings] == doubts
    assert (result.stderr.count(told), readings[1]["contracts"][0]["state"]) == (1, "review")
