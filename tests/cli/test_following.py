import json
from pathlib import Path

from mxconsole.cli.settlement import following
from mxconsole.desk.opening import open_day
from mxconsole.files.sources import Watch
from tests.support import run, when, write_day

HEADER = "time,symbol,price,quantity"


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
    assert (result.stdout.count("Rows:"), result.stderr.count("probably in UTC")) == (2, 1)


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
