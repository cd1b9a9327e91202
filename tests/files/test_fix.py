from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mxconsole.errors import InputError
from mxconsole.files.formats.fix.messages import messages_in
from mxconsole.files.writers.fix import market_data
from mxconsole.market.times import SECOND
from tests.support import DAY, found, load, when


def parse_message(text):
    return dict(next(messages_in(text)))


def report(fields, second=0):
    given = dict(pair.split("=") for pair in fields.split())
    tags = {"35": "8", "55": "CGBH12", "60": f"20120227-19:59:{second:02}.250"} | given
    return "8=FIX.4.4|9=0|" + "".join(f"{tag}={value}|" for tag, value in tags.items()) + "10=000|"


def fill(execution, side, more="", second=0):
    return report(
        f"150=F 39=2 17={execution} 37=O{execution} 54={side} 31=133.2 32=10 44=133.2 151=0 448=P{side} {more}", second
    )


def read(messages, separator="|", line_end="\n"):
    Path("drop.log").write_text(line_end.join(messages).replace("|", separator))
    return load("drop.log")


def trades(*messages):
    day = read([*messages, report("150=0 37=Z 54=1 44=100 151=1")]).day
    return [(str(trade.price), trade.quantity) for trade in day.as_trades(day.trades)]


@pytest.mark.parametrize(
    ("separator", "line_end"),
    [("|", "\n"), ("\x01", "\r\n12:00:00 in: "), ("\x01", ""), (" | ", "\n"), ("<SOH>", "\n")],
)
def test_both_sides_make_one_trade_in_utc(separator, line_end):
    day = read(["starting the engine\n" * 900, report("35=0"), fill("A", 1), fill("B", 2)], separator, line_end).day
    (trade,) = day.as_trades(day.trades)
    assert (trade.time, trade.quantity, trade.buyer, trade.seller) == (when("14:59:00.250"), 10, "P1", "P2")


TWO_BY_TWO = [fill(execution, side, "880=M") for execution, side in zip("ABCD", "1122", strict=True)]
SWEEP = [fill("A", 1, "880=M 32=30"), fill("B", 2, "880=M"), fill("C", 2, "880=M 32=20")]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([fill("A", 1), fill("B", 1), fill("C", 2), fill("D", 2)], [("133.2", 10)] * 2),
        ([fill("A", 1), fill("A", 2, second=1)], [("133.2", 10)]),
        ([fill("A", 1, "880=M 32=20"), fill("B", 2, "880=M"), fill("C", 2, "880=M")], [("133.2", 20)]),
        ([fill("A", 1), fill("A", 1, "43=Y")], [("133.2", 10)]),
        ([fill("A", 1), fill("B", 2, "60=20120227-19:59:00.252")], [("133.2", 10)]),
        ([fill("A", 1), fill("B", 2, second=1)], [("133.2", 10)] * 2),
        ([fill("A", 1, "43=Y")], [("133.2", 10)]),
        ([fill("A", 1, "442=2")], []),
        ([fill("A", 1, "32=30"), fill("B", 2), fill("C", 2, "32=20")], [("133.2", 30)]),
        ([fill("B", 2), fill("C", 2, "32=20"), fill("A", 1, "32=30")], [("133.2", 30)]),
        ([fill("A", 1), fill("B", 2, "32=4")], [("133.2", 10), ("133.2", 4)]),
        (
            [fill("A", 1, "32=9"), fill("B", 2, "32=4"), fill("C", 1, "32=4"), fill("D", 2, "32=9")],
            [("133.2", 9), ("133.2", 4)],
        ),
        (
            [*TWO_BY_TWO, fill("E", 1, "150=G 19=A 31=133"), fill("F", 2, "150=G 19=C 31=133")],
            [("133.2", 10), ("133", 10)],
        ),
        ([*SWEEP, fill("D", 1, "150=H 19=M")], []),
        ([*SWEEP, fill("M", 1, "880=N"), fill("D", 1, "150=H 19=M")], [("133.2", 30)]),
        ([*SWEEP, fill("D", 2, "150=G 19=B 31=133.1"), fill("E", 1, "150=H 19=A")], []),
        (
            [fill("A", 1), fill("B", 2), fill("C", 2, "150=G 19=B 32=5"), fill("D", 1, "150=G 19=A 32=8")],
            [("133.2", 8)],
        ),
        ([fill("A", 1), fill("B", 2, "880=M")], [("133.2", 10)]),
        ([fill("A", 1, "880=M"), fill("B", 2, "880=N")], [("133.2", 10)] * 2),
        ([*SWEEP, fill("D", 2, "150=H 19=B")], [("133.2", 20)]),
        ([*SWEEP, fill("D", 2, "150=H 19=B"), fill("E", 1, "150=G 19=A 32=20")], [("133.2", 20)]),
        ([*SWEEP, fill("D", 1, "150=H 19=A")], []),
        ([*SWEEP, fill("D", 2, "150=G 19=B 31=133.1")], [("133.2", 20), ("133.1", 10)]),
        ([fill("C", 1, "150=H 19=A"), fill("A", 1, "43=Y")], []),
        ([fill("A", 1), fill("B", 2), fill("C", 1, "150=H 19=A"), fill("D", 2, "150=H 19=B")], []),
        ([fill("A", 1, "150=2 20=0"), fill("C", 1, "150=2 20=1 19=A")], []),
        ([fill("A", 1), fill("B", 2), fill("C", 2, "150=G 19=B 31=133.1 32=4")], [("133.1", 4)]),
        (
            [fill("A", 1, "150=1"), fill("C", 1, "150=1 20=2 19=A 31=133.1"), fill("D", 1, "150=1 20=2 19=C 31=133")],
            [("133", 10)],
        ),
    ],
)
def test_each_trade_counts_once_as_last_corrected(messages, expected):
    assert trades(*messages) == expected


def test_reports_build_the_book():
    order = "37=O1 54=1 44=133"
    messages = [
        report(f"150=0 {order} 151=30"),
        report(f"150=6 {order} 151=30", 5),
        fill("A", 1, f"39=1 {order} 151=20", 9),
        report("150=0 37=O2 54=2 44=134 151=5"),
        report("150=4 37=O2 54=2", 3),
    ]
    (resting,) = read(messages).day.books_at({"CGBH12": when("15:00:00")})["CGBH12"]
    assert (resting.id, resting.quantity, resting.since) == ("O1", 20, when("14:59:00.250"))


@given(st.lists(st.lists(st.integers(1, 5), min_size=1, max_size=3), min_size=1, max_size=3), st.randoms())
def test_the_volume_is_counted_once_in_whatever_order_the_sides_come(sweeps, random):
    sides = [(1, sum(sizes)) for sizes in sweeps] + [(2, size) for sizes in sweeps for size in sizes]
    random.shuffle(sides)
    found = trades(*(fill(f"E{n}", side, f"32={size}") for n, (side, size) in enumerate(sides)))
    assert sum(size for _price, size in found) == sum(map(sum, sweeps))


def test_one_side_is_enough_to_mark_a_block():
    day = read([fill("A", 1), fill("B", 2, "828=1")]).day
    assert [trade.type for trade in day.as_trades(day.trades)] == ["block"]


def test_ids_may_start_again_each_day():
    today = [fill("A", 1), fill("B", 2)]
    Path("drop.log").write_text("\n".join([*(each.replace("0227", "0224") for each in today), *today]))
    assert load("drop.log", DAY).day.trades["quantity"].to_list() == [10]


BID = report("150=0 37=O1 11=C1 54=1 44=133 151=30")
STOP = report("150=0 37=O1 54=1 40=4 44=133 151=30")


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([BID, report("150=5 37=O2 11=C2 41=C1 54=1 44=132 151=30", 5)], [("132", 30, 5)]),
        ([BID, report("150=5 37=O2 11=C2 41=C1 54=1 44=133 151=20", 5)], [("133", 20, 0)]),
        ([BID, report("150=5 37=O2 11=C2 41=C1 54=1 44=132 151=30", 5), report("150=4 37=O2", 6)], []),
        ([BID, report("150=4 37=O2 11=C2 41=C1", 5)], []),
        ([BID, report("150=F 39=1 17=E 37=O1 54=1 31=133 32=29 151=1", 5)], [("133", 1, 0)]),
        ([BID, report("150=9 39=9 37=O1 54=1 44=133 151=30", 5)], []),
        ([BID, report("150=G 17=X 19=E 37=O1 54=1 151=0", 5)], []),
        ([report("150=0 37=O1 54=1 44=133 38=30 14=0")], [("133", 30, 0)]),
        ([BID, report("150=4 37=O9 11=C2 41=C1 56=OTHER", 5)], [("133", 30, 0)]),
        ([BID, report("150=5 37=O2 11=C2 41=C1 54=1 44=132 151=30", 5), report("150=4 37=O1", 6)], [("132", 30, 5)]),
        ([STOP], []),
        ([STOP, report("150=L 37=O1 54=1 40=4 44=133 151=30", 5)], [("133", 30, 5)]),
    ],
)
def test_only_live_orders_rest(messages, expected):
    book = read([*messages, fill("Z", 1)]).day.books_at({"CGBH12": when("15:00:00")})["CGBH12"]
    assert [(str(o.price), o.quantity, (o.since - when("14:59:00")) // SECOND) for o in book] == expected


def test_a_half_written_last_message_is_set_aside_and_a_broken_fill_is_named():
    assert "a half-written last message" in read([fill("A", 1), fill("B", 1)[:-20]]).reports[0].set_aside
    with pytest.raises(InputError, match="row 2: the message lacks tag 31"):
        read([fill("A", 1), report("150=F 54=1 32=1")])


def test_market_data_has_its_length_and_checksum():
    message = market_data([("CGBH12", Decimal("133.210"), "published")], "20120227", "20120227-21:00:00").rstrip(b"\n")
    tags = parse_message(message.decode())
    assert (tags["269"], tags["270"], tags["55"]) == ("6", "133.210", "CGBH12")
    assert (int(tags["9"]), int(tags["10"])) == (len(message[message.index(b"35=") : -7]), sum(message[:-7]) % 256)


@given(st.dictionaries(st.integers(11, 999).map(str), st.text("AZ09.=:-", min_size=1)), st.sampled_from("|;\x01"))
def test_a_message_reads_back(tags, separator):
    tags = {"9": "0"} | tags
    text = "8=FIX.4.4" + separator + "".join(f"{tag}={value}{separator}" for tag, value in tags.items())
    assert parse_message(text) == {"8": "FIX"} | tags


@given(
    st.dictionaries(
        st.sampled_from(["17", "19", "20", "31", "32", "54", "55", "60", "150", "151", "200", "202"]),
        st.text("012FGH.x", max_size=6),
    )
)
def test_any_damage_to_a_fill_gives_sound_trades_or_a_message(damage):
    with suppress(InputError):
        assert all(
            size > 0
            for _price, size in trades(
                fill("A", 1), fill("B", 2, " ".join(f"{tag}={value}" for tag, value in damage.items()))
            )
        )


def symbols_traded(*messages):
    day = read(messages).day
    return [trade.symbol for trade in day.as_trades(day.trades)]


def with_fields(message, fields):
    """For tags that repeat."""
    return message.replace("10=000|", fields.replace(" ", "|") + "|10=000|")


@pytest.mark.parametrize(
    ("fields", "symbol"),
    [
        ("55=CGB 200=201206", "CGBM12"),
        ("55=CGB 541=20120620", "CGBM12"),
        ("55=[N/A] 107=CGBM12", "CGBM12"),
        ("55=OBX 200=201206 461=OPAFPS 202=98.75", "OBXM12P98.75"),
        ("55=OBXM12 201=1 202=99", "OBXM12C99.00"),
        ("55=OGB 541=20120518 201=1 202=133", "OGBM12C133.00"),
        ("55=SXO 200=201203 205=17 201=1 202=700", "SXO 120317C700.00"),
        ("55=CGBH12-CGBM12 442=3", "CGBH12-CGBM12"),
    ],
)
def test_the_instrument_is_named_in_many_ways(fields, symbol):
    assert symbols_traded(fill("A", 1, fields)) == [symbol]


def test_a_strategys_fill_never_passes_for_a_leg():
    legs = "555=3 600=BAXH12 624=1 600=BAX 610=201206 623=2 624=2 600=BAXU12 624=1"
    messages = with_fields(fill("A", 1, "442=3"), legs), fill("B", 1, "167=MLEG")
    assert symbols_traded(*messages) == ["BAXH12-2*BAXM12+BAXU12"]


def test_a_type_that_is_not_known_is_never_regular():
    loaded = read([fill(str(n), 1, f"828={n}", second=n % 60) for n in (0, 3, 22, 1000)])
    assert [trade.type for trade in loaded.day.as_trades(loaded.day.trades)] == ["regular", "block"]
    assert found(loaded, "unknown_value")["value"] == "828=1000"


def test_the_participant_is_the_executing_firm():
    day = read([with_fields(fill("A", 1, "448=OTHER"), "452=17 448=TRADER 452=11 448=FIRM 452=1")]).day
    assert day.trades["buyer"].to_list() == ["FIRM"]


CAPTURE = with_fields(report("35=AE 571=R1 31=133.2 32=10"), "552=2 54=1 37=OA 448=P1 54=2 37=OB 448=P2")


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([CAPTURE], [("133.2", 10)]),
        ([CAPTURE, fill("A", 1), fill("B", 2)], [("133.2", 10)]),
        ([CAPTURE, report("35=AE 571=R2 572=R1 487=1")], []),
        ([CAPTURE, CAPTURE.replace("571=R1|31=133.2", "571=R2|572=R1|487=2|31=133")], [("133", 10)]),
        ([fill("A", 8, "548=X"), fill("B", 8, "548=X")], [("133.2", 10)]),
        ([fill("A", "B"), fill("B", "C")], [("133.2", 10)]),
        ([with_fields(fill("A", 1), "58=was:8=FIX.4.2 9=5 35=8 31=1 10=001 44=1")], [("133.2", 10)]),
        ([fill("A", 1, "58=a").replace("58=a", "58=bad 8=FIX header, x=1")], [("133.2", 10)]),
        ([f"8=FIX.4.2|9=0|35=n|212=9|213=<RTRF>{fill('A', 1)}</RTRF>|10=000|"], [("133.2", 10)]),
        (["starting the engine\n" * 20_000, fill("A", 1)], [("133.2", 10)]),
    ],
)
def test_each_way_of_reporting_a_trade_gives_it_once(messages, expected):
    assert trades(*messages) == expected


FRIDAY = "60=20120224-15:00:00"


@pytest.mark.parametrize(
    ("messages", "rests"),
    [
        ([BID, report("150=8 39=8 37=O1", 5)], False),
        ([BID, report("150=8 39=8 37=O1 41=C1", 5)], True),
        ([BID, report("150=B 39=B 37=O1 151=30", 5)], False),
        ([with_fields(BID, "636=N")], False),
        ([with_fields(BID, "636=N"), report("150=D 37=O1 151=30 636=Y", 5)], True),
        ([with_fields(BID, "59=3")], False),
        ([report(f"150=0 37=O1 54=1 44=133 151=30 {FRIDAY}")], False),
        ([report(f"150=0 37=O1 54=1 44=133 151=30 59=1 {FRIDAY}"), report(f"150=5 37=O1 151=9 {FRIDAY}")], True),
        ([report(f"150=0 37=O1 54=1 44=133 151=30 59=6 432=20120224 {FRIDAY}")], False),
        ([report(f"150=0 37=O1 54=1 44=133 151=30 59=6 432=20120227 {FRIDAY}")], True),
        ([report("150=0 37=O1 54=1 44=133 151=30 59=6 126=20120227-19:59:02")], False),
    ],
)
def test_an_order_rests_only_while_it_works(messages, rests):
    book = read([*messages, fill("Z", 1, second=9)]).day.books_at({"CGBH12": when("15:00:00")})["CGBH12"]
    assert bool(book) is rests


def test_a_log_with_nothing_to_read_says_what_it_holds():
    with pytest.raises(InputError, match=r"2 × market data \(35=X\), 1 × session messages"):
        read([report("35=X"), report("35=X"), report("35=0")])


@pytest.mark.parametrize(
    ("more", "counts"),
    [
        ("75=20120227", True),
        ("75=2012-02-27", True),
        ("939=1", False),
        ("856=3", False),
        ("1015=1", False),
        ("75=20120224", False),
    ],
)
def test_a_report_that_is_rejected_or_of_an_earlier_date_is_set_aside(more, counts):
    assert trades(fill("A", 1), report(f"35=AE 571=R1 31=133.3 32=5 {more}", second=9))[1:] == [("133.3", 5)] * counts


def test_a_secondary_type_can_make_a_block():
    day = read([fill("A", 1, "828=0 855=1")]).day
    assert [trade.type for trade in day.as_trades(day.trades)] == ["block"]


def test_a_secondary_type_can_take_a_trade_out_of_the_central_market():
    day = read([fill("A", 1, "828=0 855=6"), fill("B", 2, "828=0 855=1001", second=5)]).day
    assert [(trade.id, trade.type) for trade in day.as_trades(day.trades)] == [("B", "regular")]


def test_a_spread_named_only_in_its_description_is_not_its_first_leg():
    assert read([fill("A", 1, "55=CGB 107=CGBH2-CGBM2 200=201203 167=FUT")]).day.symbols == ("CGBH12-CGBM12",)


def test_a_fill_of_an_earlier_date_still_ends_its_order():
    day = read([report("150=0 37=OA 54=1 44=133.2 151=10"), fill("A", 1, "1015=1", second=1)]).day
    assert (len(day.trades), day.books_at({"CGBH12": when("15:00")})) == (0, {"CGBH12": ()})


def test_a_late_correction_does_not_bring_back_an_order_that_has_expired():
    entered = report("150=0 37=A 54=1 44=133.2 151=15 126=20120227-19:59:02")
    corrected = report("150=G 17=F 19=E 37=A 54=1 31=133.2 32=9 151=6", second=5)
    day = read([entered, fill("E", 1, "37=A 39=1 151=5", second=1), corrected]).day
    assert not day.books_at({"CGBH12": when("15:00")}).get("CGBH12")
