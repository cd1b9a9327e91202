"""A trade has one state, however many capture reports and acknowledgements tell of it."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files import test_growing as growing
from tests.files.test_fix import fill, read, report, trades, with_fields
from tests.support import DAY, load

BOTH = "54=1 37=B 448=P1 54=2 37=S 448=P2"


def capture(fields, sides=BOTH, second=0):
    return with_fields(report(f"35=AE 31=133.2 32=10 {fields}", second), sides)


def ack(fields):
    return report(f"35=AR {fields}", 9)


FIRST, PENDING = capture("571=R1 1003=T"), capture("571=R1 1003=T 939=4")
CHANGE, CANCEL = capture("571=R2 1003=T 487=2 31=133 32=4"), capture("571=R2 1003=T 487=1")
STANDS, CHANGED = [("133.2", 10)], [("133", 4)]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([FIRST, capture("571=R2 1003=T 856=2", second=5)], STANDS),
        ([capture("571=R1 880=M"), capture("571=R2 880=M 1003=T")], STANDS),
        ([capture("571=R1"), capture("571=R2 572=R1 856=2", second=5)], STANDS),
        ([FIRST, capture("571=R2 1003=T 31=133 32=4")], CHANGED),
        ([FIRST, capture("571=R2 1003=U")], STANDS * 2),
        ([FIRST, capture("571=R2 1003=T 55=CGBM12")], STANDS * 2),
        ([capture("571=R1 880=M 1003=T"), capture("571=R2 880=M 1003=U")], STANDS * 2),
        ([capture("571=R1 880=M 1003=T"), capture("571=R2 880=M 1003=U 32=3"), capture("571=R3 1003=U 487=1")], STANDS),
        ([FIRST, CHANGE], CHANGED),
        ([FIRST, CHANGE, capture("571=R1 1003=T 43=Y")], CHANGED),
        ([FIRST, report("35=AE 571=R2 572=R1 487=2 32=4")], [("133.2", 4)]),
        ([FIRST, capture("571=R2 572=R1 487=2 55=CGBM12 31=133 32=4")], CHANGED),
        ([FIRST, capture("571=R2 1003=T 487=2 829=2")], []),
        ([FIRST, CANCEL], []),
        ([FIRST, capture("571=R1 487=1")], []),
        ([FIRST, capture("571=R2 1003=T 487=5")], []),
        ([FIRST, capture("571=R2 1003=T 939=2")], []),
        ([FIRST, capture("571=R2 1003=T 487=1 939=5")], STANDS),
        ([FIRST, capture("571=R2 1003=T 856=14")], STANDS),
        ([FIRST, CANCEL, capture("571=R3 1003=T 31=133 32=4")], CHANGED),
        ([capture("571=R2 572=R1 487=1"), FIRST], []),
        ([PENDING], []),
        ([PENDING, capture("571=R1 1003=T 939=0")], STANDS),
        ([PENDING, CHANGE], CHANGED),
        ([PENDING, ack("571=R1 939=0")], STANDS),
        ([FIRST, ack("571=R1 939=0")], STANDS),
        ([FIRST, ack("571=R1 939=1")], []),
        ([FIRST, ack("571=R1 150=8")], []),
        ([FIRST, ack("1003=T 939=1")], []),
        ([FIRST, ack("571=R1 939=4")], []),
        ([FIRST, ack("571=R1 939=2")], []),
        ([FIRST, ack("571=R1 939=5")], STANDS),
        ([FIRST, ack("571=R1 487=1 939=1")], STANDS),
        ([FIRST, ack("571=R9 1003=T 939=1")], STANDS),
        ([ack("571=R1 939=1"), FIRST], []),
        ([FIRST, ack("571=R1 939=0"), FIRST, ack("571=R1 939=1")], STANDS),
        ([FIRST, ack("571=R1 939=1"), FIRST], STANDS),
        ([FIRST, ack("571=R1 939=1"), capture("571=R1 1003=T 43=Y")], []),
        ([FIRST, capture("571=R1 1003=T 939=1")], []),
        ([FIRST, CHANGE, ack("571=R2 939=1")], STANDS),
        ([FIRST, CANCEL, ack("571=R2 572=R1 939=1")], STANDS),
        ([FIRST, capture("571=R2 1003=T 487=1 939=5"), ack("571=R2 939=0")], []),
        ([capture("571=R1 856=1"), ack("571=R1 939=0")], []),
        ([capture("571=R1 32=30", "54=1 1009=10 54=2 1009=10")], STANDS),
        ([capture("571=R1", "54=1 1009=10 54=2 1009=6 54=2 1009=4")], STANDS),
        ([capture("571=R1", "54=1 37=A 54=2 37=B 54=2 37=C")], STANDS),
        ([capture("571=R1 1003=T", "54=2 37=A 1009=6"), capture("571=R2 1003=T", "54=2 37=B 1009=4")], STANDS),
        ([capture("571=R1 1003=T", "54=1"), capture("571=R2 1003=T", "54=2", 5), capture("1003=T 487=1", "54=2")], []),
        ([fill("A", 1), fill("B", 2), FIRST, CANCEL], []),
        ([fill("A", 1, "1003=T"), fill("B", 2, "1003=T"), CHANGE], CHANGED),
        ([fill("A", 1, "1003=T"), fill("B", 2, "1003=T"), CANCEL, ack("571=R2 939=1")], STANDS),
        ([fill("A", 1, "880=M 1003=T"), fill("B", 2, "880=M 1003=U")], STANDS),
        ([fill("A", 1, "1003=T"), fill("B", 1, "1003=T 37=OA", 5)], STANDS),
    ],
)
def test_a_trade_stands_as_its_latest_report_that_took_effect(messages, expected):
    assert trades(*messages) == expected


def test_a_changed_trade_keeps_its_id_time_and_parties():
    sides = capture("571=R1 880=M 1003=T", "54=1 448=P1"), capture("571=R2 880=M 1003=T", "54=2 448=P2")
    day = read([*sides, capture("571=R3 1003=T 487=2 828=1", "54=1", 30)]).day
    (trade,) = day.as_trades(day.trades)
    assert (trade.id, trade.type, trade.buyer, trade.seller, trade.time % 10**10) == (
        "T",
        "block",
        "P1",
        "P2",
        25 * 10**7,
    )


def test_ids_may_start_again_each_day():
    Path("drop.log").write_text("\n".join([FIRST.replace("0227", "0224"), FIRST, CHANGE]))
    day = load("drop.log", DAY).day
    assert [(str(each.price), each.quantity) for each in day.as_trades(day.trades)] == CHANGED


MESSAGES = [
    FIRST,
    PENDING,
    CHANGE,
    CANCEL,
    capture("571=R3 1003=U"),
    capture("571=R4 1003=T 487=2 828=1"),
    fill("A", 1),
]
MESSAGES += [ack(f"571=R{number} 939={status}") for number in (1, 2) for status in (0, 1)]


@settings(max_examples=30, phases=growing.UNSHRUNK)
@given(st.lists(st.sampled_from(MESSAGES), min_size=4, max_size=10), growing.SHARES)
def test_a_growing_log_reads_as_a_whole_one(messages, shares):
    first = report("150=0 37=Z 54=1 44=100 151=1 60=20120227-15:00:00") + "\n\n"
    grown = growing.grown({"drop.log": (first, "\n".join([*messages, ""]))}, shares)
    assert growing.content(grown) == growing.content(growing.read())
