"""A decision on a trade, after a FIX correction has moved a part of that trade to another price."""

from pathlib import Path

import pytest

from mxconsole.desk.opening import open_day
from tests.files.test_fix import SWEEP, fill
from tests.support import DAY, SIGNED, price, run, run_json

OTHER = [fill("X", 1, "880=N 31=133.25 32=20", 5), fill("Y", 2, "880=N 31=133.25 32=20", 5)]
SPLIT = fill("D", 2, "150=G 19=B 31=133.1", 9)
DAY_AND_REASON = f"drop.log --date {DAY} --reason 'Not a market price' {SIGNED}"


def write(*more):
    Path("drop.log").write_text("\n".join([*SWEEP, *OTHER, *more]) + "\n")


@pytest.fixture
def read(console):
    write()
    return lambda: open_day(console, Path("drop.log"), DAY).sheet


def ids(keys):
    return sorted(key.rpartition(":")[2] for key in keys)


def test_the_part_of_a_disregarded_trade_that_moved_stays_disregarded(read):
    run(f"settle {DAY_AND_REASON} --disregard M")
    write(SPLIT)
    assert (price(read(), "CGBH12"), ids(read().priced["CGB"].decisions.disregarded)) == ("133.250", ["M", "M/2"])
    run(f"settle {DAY_AND_REASON} --restore M/2")
    assert ids(read().priced["CGB"].decisions.disregarded) == ["M"]


def test_a_trade_that_was_restored_before_it_split_counts_whole(read):
    run(f"settle {DAY_AND_REASON} --disregard M")
    run(f"settle {DAY_AND_REASON} --restore M")
    write(SPLIT)
    assert read().priced["CGB"].decisions.disregarded == ()


def test_a_decision_after_the_split_takes_only_the_part_that_it_names(read):
    write(SPLIT)
    run(f"settle {DAY_AND_REASON} --disregard M")
    assert ids(read().priced["CGB"].decisions.disregarded) == ["M"]


def test_a_case_holds_for_both_parts(read):
    case = run_json(f"case open --day drop.log --date {DAY} --trade M --market-price 133.25 {SIGNED}")["id"]
    write(SPLIT)
    assert ids(read().priced["CGB"].decisions.under_review) == ["M", "M/2"]
    decided = run(f"case decide {case} --ruling M=cancelled --reason 'Both agree' {SIGNED}")
    assert ids(read().priced["CGB"].decisions.cancelled) == ["M", "M/2"], decided.stderr
