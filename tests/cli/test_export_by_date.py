"""A day exported from the record alone, after cases have changed its trades."""

import csv
from pathlib import Path

import pytest

from tests.support import SIGNED, run, run_json, write_day

TRADES = """time,trade_id,symbol,price,quantity
2012-02-27 10:00:00,T1,SXFH12,709.0,1
2012-02-27 11:00:00,T2,SXFH12,690.0,20
2012-02-27 12:00:00,T3,SXFH12,709.2,300
2012-02-27 16:14:49,T4,SXFH12,710.4,4000"""
FIGURES = ("open", "high", "low", "volume")


@pytest.fixture
def day():
    return write_day("day", trades=TRADES)


def rule(trade, ruling, ground="HARMS_MARKET"):
    terms = f"--market-price 709.4 --requested-at 2012-02-27T16:20 --ground {ground}"
    opened = run_json(f"case open {trade} {terms} {SIGNED}")
    ruling = f"--ruling {opened['trades'][0]['id']}={ruling} --reason Why"
    run_json(f"case decide {opened['id']} --at 2012-02-27T16:25 {ruling} {SIGNED}")


def exported(day="2012-02-27"):
    """The figures, and whether any is said to be left blank."""
    said = run(f"export {day} prices.csv").stderr
    (row,) = csv.DictReader(Path("prices.csv").read_text("utf-8-sig").splitlines())
    return [row[name] for name in FIGURES], "left blank: SXFH12" in said


@pytest.mark.parametrize(
    ("trade", "ruling", "expected"),
    [
        ("T1", "cancelled", ["", "710.40", "690.00", "4320"]),
        ("T2", "cancelled", ["709.00", "710.40", "", "4301"]),
        ("T2", "703.0", ["709.00", "710.40", "", "4321"]),
        ("T2", "stands", ["709.00", "710.40", "690.00", "4321"]),
        ("T3", "cancelled", ["709.00", "710.40", "690.00", "4021"]),
        ("T3", "711.0", ["709.00", "711.00", "690.00", "4321"]),
    ],
)
def test_each_figure_is_that_of_the_files_or_is_blank_and_said_to_be(day, trade, ruling, expected):
    run(f"publish {day} {SIGNED}")
    rule(f"--day {day} --trade {trade}", ruling)
    assert exported() == (expected, "" in expected)
    of_the_files, is_blank = exported(day)
    assert ([mine or theirs for mine, theirs in zip(expected, of_the_files, strict=True)], is_blank) == (
        of_the_files,
        False,
    )


def test_a_trade_cancelled_before_publication_is_not_taken_off_twice_and_may_be_restored(day):
    rule(f"--day {day} --trade T2", "cancelled")
    run(f"publish {day} {SIGNED}")
    assert exported() == (["709.00", "710.40", "709.00", "4301"], False)
    rule(f"--day {day} --trade T2", "stands", ground="VICE_PRESIDENT")
    assert exported() == (["", "", "", ""], True)


def test_a_trade_that_the_published_files_may_not_have_had_leaves_the_volume_blank(day):
    run(f"publish {day} {SIGNED}")
    rule("--symbol SXFH12 --time 2012-02-27T13:00 --price 709.3 --quantity 7", "cancelled")
    assert exported() == (["709.00", "710.40", "690.00", ""], True)
