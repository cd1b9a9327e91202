"""Each standard value has one meaning, and any other value is a doubt."""

import csv
from pathlib import Path

import pytest

from mxconsole.errors import InputError
from mxconsole.files.formats.fix.values import MEANINGS
from tests.files.test_fix import fill, read, report, trades
from tests.support import load, real_data, run_json, when

ORDER = "150=0 37=O 54=1 44=133.3 151=50"


def doubts():
    return [each["text"] for check in run_json("settle drop.log")["checks"] for each in check["doubts"]]


def rests(*messages):
    return bool(read([fill("A", 1), *messages]).day.books_at({"CGBH12": when("15:00")}).get("CGBH12"))


def test_no_standard_value_is_missing():
    with real_data("fix-values.csv").open() as stream:
        standard = {(row["tag"], row["value"]) for row in csv.DictReader(stream)}
    known = {(tag, value) for tag, table in MEANINGS.items() for value in table}
    assert standard ^ known == {("487", letter) for letter in "NCR"}


@pytest.mark.parametrize("value", ["20=9", "39=Z", "150=TRADE", "54=Z", "54=7", "423=99", "442=4", "828=21", "829=999"])
def test_a_fill_with_an_unknown_value_is_set_aside_and_doubted(value):
    assert trades(fill("A", 1), fill("B", 1, f"31=133.9 {value}")) == [("133.2", 10)]
    (doubt,) = doubts()
    assert doubt.startswith(f"drop.log, row 2: messages with {value} were set aside")


@pytest.mark.parametrize("value", ["487=9", "856=99", "939=99", "150=Z", "54=Z", "828=1000"])
def test_a_capture_report_with_an_unknown_value_is_set_aside_and_doubted(value):
    assert trades(fill("A", 1), report(f"35=AE 571=R 31=133.9 32=5 {value}")) == [("133.2", 10)]
    assert [value in each for each in doubts()] == [True]


@pytest.mark.parametrize("value", ["40=Z", "59=Z", "39=Z", "150=Z", "54=Z"])
def test_an_order_with_an_unknown_value_does_not_rest(value):
    assert not rests(report(f"{ORDER} {value}"))
    assert [value in each for each in doubts()] == [True]


def test_an_unknown_value_is_one_doubt_and_only_in_our_instruments():
    foreign, ours = (
        fill("B", 1, "55=AAPL 828=1000"),
        [fill(each, 1, f"55={each} 828=1000") for each in ("CGBH12", "CGBM12")],
    )
    read([fill("A", 1), foreign, report("35=D 40=Z")])
    assert doubts() == []
    read([fill("A", 1), foreign, *ours])
    assert len(doubts()) == 1


@pytest.mark.parametrize("tag", ["828", "829"])
def test_a_venues_own_type_is_explained_once(tag):
    read([fill("A", 1), fill("B", 1, f"31=133.4 {tag}=1000")])
    assert [each["values"] for each in run_json("map drop.log trades")["questions"]] == [["1000"]]
    assert run_json("map drop.log trades --code type:1000=regular")["questions"] == []
    assert (run_json("settle drop.log")["contracts"][0]["price"], doubts()) == ("133.300", [])


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("40=2", True),
        ("40=K", True),
        ("59=C", True),
        ("40=S", False),
        ("40=J", False),
        ("40=B", False),
        ("59=7", False),
    ],
)
def test_the_type_of_an_order_says_whether_it_rests(value, expected):
    assert (rests(report(f"{ORDER} {value}")), doubts()) == (expected, [])


@pytest.mark.parametrize(("value", "counts"), [("829=2", False), ("829=41", False), ("829=8", True), ("828=66", False)])
def test_a_sub_type_can_take_a_trade_out_of_the_central_market(value, counts):
    assert (len(trades(fill("A", 1), fill("B", 1, value))), doubts()) == (1 + counts, [])


@pytest.mark.parametrize("message", ["35=5|58=bye|", "35=0|52=never|32=x|", "35=A|98=0|54=Z|10=000|", "35=D|11=1|"])
def test_a_fault_in_a_message_that_is_not_read_stops_nothing(message):
    assert (len(trades(fill("A", 1), f"8=FIX.4.4|9=0|{message}", fill("B", 1))), doubts()) == (2, [])


def test_binary_data_in_a_logon_stops_nothing():
    logon = b"8=FIX.4.4|9=0|35=A|95=4|96=\x81\xff\x8d\x01|10=000|"
    Path("drop.log").write_bytes(b"\n".join([logon, fill("A", 1).encode()]))
    assert len(load("drop.log").day.trades) == 1


@pytest.mark.parametrize("message", ["35=A", "35=AE|571=R|", "35=8|37=O|", ""])
def test_a_message_that_may_have_held_a_trade_must_be_whole(message):
    with pytest.raises(InputError, match="row 2: the message lacks tag 10"):
        trades(fill("A", 1), f"8=FIX.4.4|9=0|{message}", fill("B", 1))
