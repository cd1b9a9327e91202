"""A mass cancel takes the orders that it names out of the book. One that tells of none is a doubt."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mxconsole.files.formats.fix.book import Book
from tests.files import test_growing as growing
from tests.files.test_fix import fill, read, report
from tests.support import FEW_EXAMPLES, run, run_json, when

EARLIER = "60=20120227-19:00:00"
ORDERS = [
    report(f"150=0 37=A 11=a 54=1 44=133.26 151=50 448=F 452=1 {EARLIER}"),
    report(f"150=0 37=B 11=b 54=1 44=133.1 151=50 448=F 452=1 {EARLIER}"),
]
TRADE = fill("T", 1, "60=20120227-19:59:30 31=133.3")


def mass(fields, time="19:30:00"):
    """Its tags may repeat."""
    start = "" if fields.startswith("35=") else "35=r 37=M 11=m "
    return f"8=FIX.4.4|9=0|{start}{fields} 60=20120227-{time} 10=000|".replace(" ", "|")


def cancel(fields, time="19:30:00.100"):
    return report(f"150=4 39=4 54=1 151=0 448=F 452=1 60=20120227-{time} {fields}")


def resting(*messages, line_end="\n"):
    day = read([*ORDERS, *messages, TRADE], line_end=line_end).day
    return "".join(sorted(order.id for order in day.books_at({"CGBH12": when("15:00")}).get("CGBH12", ())))


def doubts():
    return [each["code"] for each in run_json("settle drop.log")["checks"] if each["outcome"] == "doubt"]


@pytest.mark.parametrize("line_end", ["\n", ""])
@pytest.mark.parametrize(
    ("fields", "left"),
    [
        ("531=7 534=1 41=a 535=A", "B"),
        ("531=7 533=2 534=2 41=a 535=A 41=b 535=B", ""),
        ("531=1 55=CGBH12 534=2 535=A 535=B", ""),
        ("531=7 534=2 41=a 41=b", ""),
        ("531=7 534=1 1824=b", "A"),
        ("531=7 534=1 41=a 535=NONE", "B"),
        ("531=7 534=1 41=a 535=UNSEEN", "AB"),
        ("531=0 534=1 41=a 535=A", "AB"),
        ("531=7 533=0", "AB"),
        ("35=BZ 1373=3 1374=7 1375=1 534=1 41=a 535=A", "B"),
        ("35=BZ 1373=3 1374=7 1375=0 534=1 41=a 535=A", "AB"),
        ("35=BZ 1373=2 1374=7 1375=1 534=1 41=a 535=A", "AB"),
    ],
)
def test_the_orders_that_are_named_leave_the_book(fields, left, line_end):
    assert (resting(mass(fields), line_end=line_end), doubts()) == (left, [])


@pytest.mark.parametrize(("response", "price"), [("7", "133.200"), ("0", "133.260")])
def test_a_cancelled_order_sets_no_price(response, price):
    read([*ORDERS, fill("T", 1, "60=20120227-19:59:59.900"), mass(f"531={response} 534=1 41=a 535=A", "19:59:59.950")])
    assert run_json("settle drop.log")["contracts"][0]["price"] == price


def test_an_id_that_is_used_again_is_not_cancelled_by_a_resend():
    again = report("150=0 37=A 54=1 44=133 151=5 60=20120227-19:40:00")
    assert resting(mass("531=7 534=1 535=A"), again, mass("531=7 534=1 535=A 43=Y")) == "AB"


def test_a_replaced_order_is_found_by_its_new_id():
    replaced = report("150=5 37=A2 41=a 11=a2 54=1 44=133.25 151=50 448=F 452=1 60=20120227-19:10:00")
    assert resting(replaced, mass("531=7 534=1 535=A2")) == "B"


@pytest.mark.parametrize(
    ("messages", "is_doubted"),
    [
        ([mass("531=7")], True),
        ([mass("530=7")], True),
        ([mass("531=1 55=CGBH12 54=1 448=F 452=1")], True),
        ([mass("531=1 55=CGB 200=201203")], True),
        ([mass("531=1 55=[N/A] 48=123")], True),
        ([mass("531=7 448=TRADER 452=12")], True),
        ([mass("531=7 533=2 534=1 535=A")], True),
        ([mass("531=7 533=2 534=1 535=A"), cancel("37=A")], True),
        ([mass("531=7 534=1 41=unseen")], True),
        ([mass("531=7 533=2"), cancel("37=A")], True),
        ([mass("531=7"), cancel("37=A", "19:45:00")], True),
        ([mass("531=7"), cancel("37=A 11=own 41=a")], True),
        ([mass("531=7"), cancel("37=A")], False),
        ([mass("531=7 533=1"), cancel("37=A 11=m 41=a")], False),
        ([cancel("37=A", "19:30:00"), mass("531=7 533=1")], False),
        ([mass("531=7"), cancel("37=A", "19:31:00"), cancel("37=B", "19:31:00")], False),
        ([mass("531=7"), cancel("37=A", "19:31:00"), ORDERS[1].replace("19:00", "19:32")], False),
        ([mass("531=1 55=CGBM12")], False),
        ([mass("531=7 54=2")], False),
        ([mass("531=7 448=G 452=1"), report("150=0 37=C 54=1 44=133 151=1 448=G 452=1")], False),
        ([mass("531=7", "20:05:00")], False),
        ([mass("531=7 533=2 893=N 534=1 535=A"), mass("531=7 533=2 893=Y 534=1 535=UNSEEN")], False),
    ],
)
def test_orders_that_it_may_have_taken_are_a_doubt(messages, is_doubted):
    assert "B" in resting(*messages) or not is_doubted
    assert doubts() == ["agreement"] * is_doubted


def test_an_id_that_rests_in_two_instruments_is_not_guessed():
    other = report(f"150=0 37=A 55=CGBM12 54=1 44=132 151=50 {EARLIER}")
    assert (resting(other, mass("531=7 534=1 535=A")), doubts()) == ("AB", ["agreement"])
    assert (resting(other, mass("531=7 534=1 41=a 535=A")), doubts()) == ("B", [])
    assert (resting(other, mass("531=1 55=CGBH12 534=1 535=A")), doubts()) == ("B", [])


def test_the_doubt_names_its_row_and_ends_when_the_orders_are_disregarded():
    resting(mass("531=7"))
    result = run("settle drop.log --explain")
    assert "drop.log, row 3: a mass cancel" in result.stdout + result.stderr
    (settled,) = run_json("settle drop.log --disregard A --disregard B --reason gone")["contracts"]
    assert settled["status"] == "settled"


MESSAGES = st.sampled_from(
    [*(each.replace("19:00:00", "{}") for each in ORDERS), cancel("37=A", "{}"), cancel("37=B", "{}"),
     *(mass(f"531=7 {each}", "{}") for each in ("533=1", "533=2", "54=1", "534=1 535=A", "534=2 41=a 41=b"))]
)  # fmt: skip


@settings(max_examples=FEW_EXAMPLES, phases=growing.UNSHRUNK)
@given(st.lists(MESSAGES, min_size=4, max_size=12), growing.SHARES)
def test_a_growing_log_reads_as_a_whole_one(messages, shares):
    rest = "".join(each.format(f"19:30:{place:02}") + "\n" for place, each in enumerate(messages))
    grown, whole = growing.grown({"drop.log": (ORDERS[0] + "\n\n", rest)}, shares), growing.read()
    assert (growing.content(grown), grown.day.mass_cancels) == (growing.content(whole), whole.day.mass_cancels)


def test_mass_cancels_that_name_order_ids_do_not_each_stop_the_reading(monkeypatch):
    takes, take = [], Book.take
    monkeypatch.setattr(Book, "take", lambda *given: takes.append(1) or take(*given))
    messages = []
    for number in range(50):
        entered = report(f"150=0 37=X{number} 54=1 44=133 151=5 60=20120227-19:30:{number:02}")
        messages += [entered, mass(f"531=7 534=1 535=X{number}", f"19:30:{number:02}.500")]
    assert (resting(*messages), len(takes) < 5) == ("AB", True)
