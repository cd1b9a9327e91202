"""A file that is cut, beside one that is in a western zone."""

import pytest

from mxconsole import paths
from mxconsole.desk.opening import open_day
from tests.support import when, write_day


def sample_until(cut):
    files = {path.stem: path.read_text("utf-8").splitlines() for path in paths.SAMPLE_DAY.glob("*.csv")}
    for name in ("trades", "orders"):
        files[name][1:] = [row for row in files[name][1:] if row < f"2012-02-27 {cut}"]
    return write_day("day", **{name: "\n".join(rows) for name, rows in files.items()})


def doubted(console, day):
    checks = open_day(console, day).sheet.checks.checks
    return {(check.code, doubt.zone) for check in checks for doubt in check.doubts}


@pytest.mark.parametrize("cut", ["09:00", "11:00", "12:00"])
def test_a_cut_file_with_trades_in_a_break_is_doubted_as_cut_and_offered_no_zone(console, cut):
    assert doubted(console, sample_until(cut)) == {("coverage", "")}


@pytest.mark.parametrize("now", ["11:00", "13:00"])
def test_trades_in_a_break_do_not_send_a_live_file_into_the_future(console, clock, now):
    clock.now = when(f"{now}:02")
    assert doubted(console, sample_until(now)) == set()


@pytest.mark.parametrize(("last", "now"), [(13, "16:16:00"), (10, "12:00:02")])
def test_trades_in_a_break_still_name_a_zone_that_brings_the_file_to_the_close_or_the_present(
    console, clock, last, now
):
    clock.now = when(now)
    rows = (f"2012-02-27 {hour:02}:{minute:02}:05,BAXM12,98.73,5" for hour in range(6, last) for minute in range(60))
    day = write_day("day", trades="\n".join(["time,symbol,price,quantity", *rows]))
    assert doubted(console, day) == {("hours", "America/Edmonton")}
