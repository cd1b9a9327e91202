"""Order-by-order feeds whose rows leave something to the order's id."""

import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mxconsole.errors import InputError
from mxconsole.files.propose.questions import UnclearFileError
from tests.files import test_growing as growing
from tests.files.test_own_files import book
from tests.support import FEW_EXAMPLES, asked, load, run, run_json, when, write_day

HEADER = "time,action,order_id,symbol,side,price,size\n"
LAST_TRADE = "2012-02-27 14:59:30,trade,,CGBH12,,133.2,3\n"
WORDS = {"A": "add", "M": "modify", "C": "cancel", "D": "delete", "F": "fill", "T": "trade"}


def row(second, action, size, order="7", price="133", symbol="CGBH12", side="B"):
    minutes, seconds = divmod(float(second), 60)
    clock = f"14:{minutes:02.0f}:{seconds:06.3f}"
    return f"2012-02-27 {clock},{WORDS.get(action, action)},{order},{symbol},{side},{price},{size}\n"


def rows(events):
    """Each is its second, action and size, then perhaps its order, price, symbol and side. `_` is a blank."""
    return "".join(row(*(cell.strip("_") for cell in event.split())) for event in events.split(", "))


def feed(events):
    return write_day("day", feed=HEADER + rows(events) + LAST_TRADE)


def left(events):
    return {order: size for order, _is_bid, size in book(feed(events))}


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("0 A 10, 5 T 4", {"7": 6}),
        ("0 A 10, 5 T 4, 9 T 6", {}),
        ("0 A 10, 5 T 4, 5 T 4", {"7": 2}),
        ("0 A 10, 5 T 4 7 132.9", {"7": 6}),
        ("0 A 10, 5 T 4, 30 C 4", {"7": 2}),
        ("0 A 10, 5 T 4, 5.5 C 6", {}),
        ("0 A 10, 5 T 4, 30 M 9", {"7": 9}),
        ("0 A 10, 5 M 10 7 133.1, 5 T 4 7 133.1", {"7": 6}),
        ("5 T 4, 5 A 6", {"7": 6}),
        ("0 A 10, 5 T 4 8", {"7": 10}),
        ("0 A 10, 5 T 4 7 133.5", {"7": 10}),
        ("0 A 10, 5 valid 10", {"7": 10}),
    ],
)
def test_a_trade_that_names_a_resting_order_takes_from_it(events, expected):
    assert left(events) == expected


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("0 A 10, 5 T 4, 5 F 4, 9 T 2 8, 9 A 2 8, 9 F 2 8", {"7": 6}),
        ("0 A 10, 0 A 2 8, 5 F 4, 5.2 T 4, 9 F 2 8, 9 T 2 8", {"7": 6}),
        ("0 A 10, 0 A 2 8, 5 T 4, 5 F 6, 9 T 2 8, 9 F 0 8", {"7": 6}),
        ("0 A 10, 0 A 2 8, 5 T 2 8, 5 F 2 8, 9 T 4, 12 F 4", {"7": 6}),
        ("0 A 10, 5 T 4, 5 F 4, 5 C 4", {"7": 6}),
        ("0 A 10, 5 T 4, 5 C 4", {"7": 6}),
        ("0 A 10, 5 C 4, 5 T 4", {"7": 6}),
        ("0 A 10, 5 T 1, 5 T 3, 5.01 C 4", {"7": 6}),
        ("0 A 10, 5 T 4, 5 M 6", {"7": 6}),
        ("0 A 10, 5 M 6, 5 T 4", {"7": 6}),
        ("0 A 10, 0 A 2 8, 5 T 2 8, 5 F 2 8, 9 T 4", {"7": 6}),
        ("0 A 10, 0 A 2 8, 5 T 2 8, 5 D 2 8, 9 T 4", {"7": 6}),
    ],
)
def test_an_execution_that_is_told_twice_is_taken_once(events, expected):
    assert left(events) == expected


@pytest.mark.parametrize(
    ("events", "if_traded", "if_echoed"),
    [
        ("0 A 10, 5 T 5, 5 C 5", [], [5]),
        ("0 A 10, 5 T 4, 5 C 4, 9 T 1, 20 D 0 9", [1], [6]),
        ("0 A 10, 0 A 9 8 132, 5 T 4, 9 T 1 8 133", [6, 9], [10, 9]),
    ],
)
def test_trades_that_could_be_read_either_way_are_asked(events, if_traded, if_echoed):
    with pytest.raises(UnclearFileError, match=r"feed.csv, row \d: .* --fills"):
        load(feed(events))
    for answer, expected in (("traded", if_traded), ("echoed", if_echoed)):
        assert run(f"map day/feed.csv orders --fills {answer}").exit_code == 0
        assert [int(level["quantity"]) for level in run_json("book day CGBH12 --at 15:00")["bids"]] == expected


def test_an_order_that_has_traded_sets_no_price():
    (settled,) = run_json("settle", feed("0 A 50 7 133.26, 5 T 50 7 133.26"))["contracts"]
    assert (settled["price"], settled["status"]) == ("133.200", "settled")


def test_a_trade_leaves_its_order_with_its_own_terms():
    lines = "14:00,add,7,CGBH12,B,133,10,implied,F\n", "14:01,trade,7,CGBH12,S,132.9,4,regular,G\n"
    blocks = "14:02,trade,,CGBH12,X,133,900,block,G\n"
    text = HEADER.replace("\n", ",type,firm\n") + "".join(f"2012-02-27 {line}" for line in (*lines, blocks))
    orders = load(write_day("day", feed=text)).day.orders
    assert orders.drop("time", "symbol").rows()[-1] == ("7", True, 133 * 10**9, 6, True, "F")


def test_a_column_of_what_is_left_says_so_of_a_trade_too():
    orders = HEADER.replace("size", "leaves_qty") + rows("0 A 10, 5 T 4")
    assert book(write_day("day", orders=orders, trades=HEADER + LAST_TRADE)) == [("7", True, 4)]


def history(echo):
    """Enough executions for a growing feed to be read on, and not again from its start."""
    told = (f"{n} A 3 H{n}, {n} T 3 H{n}" + (f", {n} {echo} 3 H{n}" if echo else "") for n in range(60))
    filled = (f"61 A 3 F{n}, 61 F 3 F{n}" for n in range(50))
    return HEADER + rows(", ".join([*told, *filled, "70 A 90 1", "70 A 90 2"]))


EVENTS = st.tuples(st.sampled_from([0, 0.4, 3]), st.sampled_from("TTTFCM"), st.integers(1, 3), st.sampled_from("12"))


@settings(max_examples=FEW_EXAMPLES, phases=growing.UNSHRUNK)
@given(st.sampled_from(["", "F", "C"]), st.lists(EVENTS, min_size=2, max_size=5), growing.SHARES)
@example("", [(3, "T", 2, "1"), (0.4, "F", 2, "1")], [60])
@example("F", [(3, "F", 2, "1"), (0.4, "T", 2, "1")], [60])
@example("F", [(3, "T", 2, "1"), (3, "C", 2, "2"), (3, "F", 2, "1")], [40, 70])
def test_a_growing_feed_reads_as_a_whole_one(echo, events, shares):
    second, rest = 100, ""
    for pause, action, size, order in events:
        second += pause
        rest += row(second, action, size + 50 * (action == "M"), order)
    grown = growing.grown({"feed.csv": (history(echo), rest)}, shares)
    assert grown.day.orders.rows() == growing.read().day.orders.rows()


def test_a_fill_that_comes_a_reading_after_its_trade_needs_no_new_start():
    rest = rows("100 T 4 1, 100 F 4 1")
    earlier = growing.grown({"feed.csv": (history("F"), rest[: rest.index("\n") + 1])}, [])
    write_day("day", feed=history("F") + rest)
    later = growing.read(earlier)
    assert (later.reading, later.day.orders["quantity"][-1]) == (earlier.reading, 86)


def terms(events):
    orders = load(feed(events)).day.books_at(dict.fromkeys(("CGBH12", "CGBM12"), when("15:00")))
    return [f"{o.symbol} {o.id} {'B' if o.is_bid else 'S'} {o.price} {o.quantity}" for b in orders.values() for o in b]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("0 A 10, 5 C _ 7 _ _ _", []),
        ("0 A 10, 5 C 4 7 _ _ _", ["CGBH12 7 B 133 6"]),
        ("0 A 10, 0 A 5 8 132 CGBM12, 5 F 10 7 _ _ _", ["CGBM12 8 B 132 5"]),
        ("0 A 10, 5 M 8 7 132 _ _", ["CGBH12 7 B 132 8"]),
        ("0 A 10, 5 M 8 7 _", ["CGBH12 7 B 133 8"]),
        ("0 A 10, 3 C 4, 5 M _ 7 132", ["CGBH12 7 B 132 6"]),
        ("0 A 10, 3 M _ 7 132 _ _, 5 M 4 7 _ _ _, 7 C 1", ["CGBH12 7 B 132 3"]),
        ("0 A 10, 3 D _, 5 M _ 7 132", []),
        ("0 A 1 9, 0 D 1 9, 0 M 10, 5 M 8 7 _ _ _", ["CGBH12 7 B 133 8"]),
        ("0 A 10, 5 T 4, 5 M _ 7 132", ["CGBH12 7 B 132 6"]),
        ("0 A 10, 5 C _ 9 _ _ _", ["CGBH12 7 B 133 10"]),
        ("0 A 10, 0 A 5 8 500 AAPL, 5 M 2 8 _ _ _", ["CGBH12 7 B 133 10"]),
    ],
)
def test_a_blank_is_what_the_order_had(events, expected):
    assert terms(events) == expected


def test_a_blank_is_what_the_order_had_in_a_feed_sorted_newest_first():
    assert book(write_day("day", feed=HEADER + LAST_TRADE + rows("9 M 4 7 _ _ _, 5 M _ 7 132 _, 0 A 10"))) == [
        ("7", True, 4)
    ]


@pytest.mark.parametrize(
    ("events", "fault"),
    [
        ("0 A 10, 0 A 5 7 132 CGBM12, 5 C _ 7 _ _", "row 4: symbol: is blank, and several instruments have an order 7"),
        ("0 A 10, 0 A 5 7 500 AAPL, 5 C _ 7 _ _", "row 4: symbol: is blank, and several"),
        ("0 A 10, 5 M 4 8 133 _", "row 3: symbol: is blank, and no earlier row gives it for order 8"),
        ("0 A 10, 5 M 4 8 _", "row 3: price: is blank, and no earlier row"),
        ("0 A 10, 5 M _ 8", "row 3: quantity: is blank, and no earlier row"),
        ("0 A 10, 5 M 4 8 133 CGBH12 _", "row 3: side: is blank, and no earlier row"),
        ("0 A 10, 5 A 4 7 133 _", "row 3: symbol: is blank"),
    ],
)
def test_a_blank_that_no_id_explains_is_a_fault(events, fault):
    with pytest.raises(InputError, match=fault):
        load(feed(events))


def test_a_change_keeps_its_orders_type_firm_and_age():
    lines = "14:00,add,7,CGBH12,B,133,10,implied,F\n", "14:01,modify,7,,,,4,,\n"
    text = HEADER.replace("\n", ",type,firm\n") + "".join(f"2012-02-27 {line}" for line in lines)
    day = load(write_day("day", orders=text, trades=HEADER + LAST_TRADE)).day
    (order,) = day.books_at({"CGBH12": when("15:00")})["CGBH12"]
    assert (order.since, order.implied, day.orders["participant"].to_list()) == (when("14:00"), True, ["F", "F"])


def test_a_removal_needs_no_symbol_in_a_log_of_states():
    orders = "time,order_id,symbol,side,price,quantity\n14:00,7,CGBH12,B,133,5\n14:00,8,CGBH12,B,133,5\n14:01,7,,,,0"
    assert book(write_day("day", orders=orders, trades=HEADER + LAST_TRADE)) == [("8", True, 5)]


BLANKS = st.tuples(
    st.sampled_from("AAMMCD"),
    st.sampled_from(["", "2", "5"]),
    st.sampled_from("12"),
    st.sampled_from(["", "133", "132"]),
    st.sampled_from(["", "", "CGBH12", "CGBH12", "CGBM12", "AAPL"]),
    st.sampled_from(["", "B", "B"]),
)


@settings(max_examples=FEW_EXAMPLES, phases=growing.UNSHRUNK)
@given(st.lists(BLANKS, min_size=3, max_size=8), growing.SHARES)
def test_a_growing_feed_with_blanks_reads_as_a_whole_one(events, shares):
    rest = "".join(row(10 + place, *event) for place, event in enumerate(events))
    grown = growing.grown({"feed.csv": (HEADER + rows("0 A 9 1, 1 T 1 0, 2 T 1 0, 3 A 9 3"), rest)}, shares)
    assert growing.content(grown) == growing.content(growing.read())


def test_cancels_that_repeat_the_trades_seconds_later_do_not_take_twice_unasked():
    rows = "".join(
        f"2012-02-27 14:0{n}:0{second},{action},{n},CGBH12,buy,133.1,{size}\n"
        for n in range(3)
        for second, action, size in ((0, "add", 50), (1, "trade", 10), (4, "cancel", 10))
    )
    folder = write_day("day", feed="time,action,order_id,symbol,side,price,quantity\n" + rows)
    assert "feed.csv, row 3: this trade may reduce the order" in run("settle day").stderr
    run("map day/feed.csv orders --fills echoed")
    assert sum(int(level["quantity"]) for level in run_json("book", folder, "CGBH12", "--at", "15:00")["bids"]) == 120


@pytest.mark.parametrize("blank", ["_", "-"])
def test_a_trade_with_no_symbol_is_of_the_order_that_it_names(blank):
    events = (
        f"0 A 10, 1 A 9 8 132 CGBM12, 2 A 1 9 50 AAPL, 5 T 4 7 133 {blank}, 6 T 2 8 132 {blank}, 7 T 1 9 50 {blank}"
    )
    day = load(feed(events)).day
    assert [(each.symbol, each.quantity) for each in day.as_trades(day.trades)][:-1] == [("CGBH12", 4), ("CGBM12", 2)]
    assert day.resting_at(when("15:00"))["quantity"].sort().to_list() == [6, 7]


@pytest.mark.parametrize(
    "events",
    [
        "0 A 10, 5 T 4 8 133 _",
        "0 A 10, 5 T 4 _ 133 _",
        "0 A 10, 5 T 4 7 132 _",
        "0 A 10, 5 T 4 7 133 _, 6 A 10 7 133 CGBM12",
        "0 A 10 8, 5 T 4 7 133 _, 6 A 10",
    ],
)
def test_a_trade_whose_order_does_not_tell_its_symbol_is_a_fault(events):
    with pytest.raises(InputError, match="row 3: symbol: is blank"):
        load(feed(events))


@pytest.mark.parametrize("last", ["9 A 1 9", "9 A 1 7 132 CGBM12"])
@pytest.mark.parametrize("shares", [[0], [30, 55], [55, 80]])
def test_a_growing_feed_of_trades_with_no_symbol_reads_as_a_whole_one(last, shares):
    files = {"feed.csv": (HEADER + rows("0 A 10, 1 A 5 8, 2 T 1 _"), rows(f"5 T 4 7 133 _, 6 C 5 8, 7 A 5 6, {last}"))}
    assert growing.content(growing.grown(files, shares)) == growing.content(growing.read())


@pytest.mark.parametrize(
    ("headings", "first", "second", "is_doubted"),
    [
        ("quantity,op", "insert", "delete", True),
        ("quantity,msg_type", "A", "X", True),
        ("quantity,ExecType", "0", "4", True),
        ("quantity,active", "Y", "N", True),
        ("quantity,CumQty", "0", "20", True),
        ("quantity,orig_order_id", "", "1234", True),
        ("quantity,end_time", "", "14:30:00", True),
        ("quantity,implied", "N", "Y", True),
        ("quantity,desk", "A", "B", True),
        ("quantity,msg_type", "8", "8", False),
        ("quantity,active", "Y", "Y", False),
        ("quantity,CumQty", "0", "0.0", False),
        ("quantity,implied", "n", " N", False),
        ("quantity,tif", "DAY", "IOC", True),
        ("quantity,stop_price", "", "133.50", True),
        ("LeavesQty,Qty", "50", "60", False),
    ],
)
def test_an_unused_column_that_may_end_an_order_is_a_doubt(headings, first, second, is_doubted):
    lines = [f"2012-02-27 14:00:0{n},7,CGBH12,B,133,50,{cell}\n" for n, cell in enumerate((first, second))]
    files = {
        "trades.csv": (growing.TRADES_HEAD, ""),
        "orders.csv": (f"time,order_id,symbol,side,price,{headings}\n{lines[0]}", lines[1]),
    }
    for loaded in (growing.grown(files, [0]), load("day")):
        assert asked(loaded) == [headings.split(",")[1]] * is_doubted


def test_a_feed_is_followed_from_its_header():
    grown = growing.grown({"feed.csv": (HEADER, rows("0 A 10, 5 T 4"))}, [0])
    assert (len(grown.day.trades), growing.content(grown)) == (1, growing.content(growing.read()))


def test_under_status_a_row_is_not_both_a_trade_and_a_resting_order():
    text = HEADER.replace("action", "status") + rows("0 new 10, 1 new 5 8")
    day = load(write_day("trades", trades=text)).day
    assert (len(day.trades), len(day.orders)) == (2, 0)
    assert "has no trades" in run("settle", write_day("orders", orders=text)).stderr


@pytest.mark.parametrize("name", ["trades", "feed"])
@pytest.mark.parametrize("kind", ["csv", "parquet", "excel"])
def test_a_feed_under_status_may_have_its_first_trade_far_down(name, kind):
    adds = "".join(row(0, "new", 1, order) for order in range(150))
    frame = pl.read_csv((HEADER.replace("action", "status") + adds + LAST_TRADE).encode(), infer_schema=False)
    getattr(frame, f"write_{kind}")(write_day("day") / f"{name}.{kind.replace('excel', 'xlsx')}")
    day = load("day").day
    assert (len(day.trades), len(day.orders)) == (1, 150)


def test_the_adds_of_a_feed_that_has_nothing_else_are_no_trades():
    day = load(write_day("day", feed=HEADER + rows("0 add 10, 1 add 5 8"))).day
    assert (len(day.trades), len(day.orders)) == (0, 2)
    with pytest.raises(UnclearFileError, match="the meaning of “new” is not certain"):
        load(write_day("day", feed=HEADER + rows("0 new 10, 1 new 5 8")))


def test_a_feed_is_followed_from_its_first_adds():
    files = {"feed.csv": (HEADER + rows("0 new 10, 1 new 5 8"), LAST_TRADE)}
    before, after = growing.grown({"feed.csv": (files["feed.csv"][0], "")}, []), growing.grown(files, [0])
    assert [(len(each.day.trades), asked(each)) for each in (before, after)] == [(0, []), (1, [])]


def test_new_trades_beside_a_file_of_orders_are_trades():
    trades, orders = (HEADER + rows(events) for events in ("0 new 10, 1 new 5 8", "0 A 10 9"))
    assert len(load(write_day("day", trades=trades, orders=orders)).day.trades) == 2


def test_an_add_that_has_a_trades_id_is_a_trade_and_no_order():
    text = "trade_id,order_id,side,action,symbol,time,price,quantity\nT1,1,B,A,CGBH12,2012-02-27 14:59:30,133.2,10"
    day = load(write_day("day", trades=text)).day
    assert (len(day.trades), len(day.orders)) == (1, 0)


def test_a_feed_that_is_named_trades_and_followed_from_its_header_has_no_add_for_a_trade():
    grown = growing.grown({"trades.csv": (HEADER, rows("0 A 10, 1 A 5 8"))}, [0])
    assert (len(grown.day.trades), len(grown.day.orders)) == (0, 2)
