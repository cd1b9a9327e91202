"""A file beside the tape that is not read, and may hold more of the day."""

import gzip
from pathlib import Path

import pytest

from mxconsole.market.times import iso
from tests.files import test_growing as growing
from tests.files.test_fix import fill, report
from tests.files.test_parts import doubts
from tests.support import found, load, when, write_day

HEADER = "time,symbol,price,quantity\n"
OWN, LATER = (f"2012-02-27 14:59:{second},CGBH12,133.2,10\n" for second in (30, 50))


@pytest.mark.parametrize(
    ("name", "rows", "is_doubted"),
    [
        ("trades_2.csv", LATER, True),
        ("trades (2).csv", OWN + LATER, True),
        ("trades.csv.1", OWN.replace("14:", "09:"), True),
        ("trades (2).csv", OWN, False),
        ("trades_2.csv", OWN + LATER.replace("CGBH12", "AAPL"), False),
        ("trades_2.csv", "", False),
        ("trades.csv.1", LATER.replace("-27", "-24"), False),
        ("trades.csv.20120224", LATER[11:], False),
        ("trades_utc.csv", OWN.replace("14:", "19:"), False),
    ],
)
def test_it_is_a_doubt_only_if_it_has_rows_of_the_day_beyond_the_tape(name, rows, is_doubted):
    (write_day("day", trades=HEADER + OWN) / name).write_text(HEADER + rows)
    assert [each.startswith(f"{name} was not read, but has a row") for each in doubts("day")] == [True] * is_doubted


@pytest.mark.parametrize(
    ("opened", "name"), [("day", "drop.log.1"), ("day/drop.log", "drop.log.1"), ("day/drop.log", "drop.log.1.gz")]
)
@pytest.mark.parametrize("first", [fill("A", 1), report("150=0 37=Z 54=1 44=133.1 151=50")])
def test_a_rotated_log_has_the_start_of_the_day(opened, name, first):
    (write_day("day") / "drop.log").write_text(fill("B", 1, second=30) + "\n")
    Path("day", name).write_bytes(gzip.compress(first.encode()) if name.endswith("gz") else first.encode())
    assert sum(each.startswith(f"{name} was not read") for each in doubts(opened)) == 1


def test_a_long_one_is_judged_by_its_ends():
    folder = write_day("day", trades=HEADER + OWN, trades_2=HEADER + OWN * 20_000 + LATER)
    assert found(load(folder), "sequel") == {"other": "trades_2.csv", "time": iso(when("14:59:50"))}


def test_it_is_watched_while_the_day_is_followed():
    write_day("day")
    for name in ("trades.csv", "trades_2.csv"):
        Path("day", name).write_text(HEADER + OWN)
    first = growing.read()
    Path("day/trades_2.csv").write_text(HEADER + OWN + LATER)
    assert found(first, "sequel") == {}
    assert found(growing.read(first), "sequel") == {"other": "trades_2.csv", "time": iso(when("14:59:50"))}
