"""A desk's files as they are: other names, other codes, feeds of events, and what only the desk can say."""

from pathlib import Path

import pytest

from mxconsole.errors import InputError
from mxconsole.files.layouts import UnclearFileError
from tests.support import load, run, run_json, when, write_day

HEADER = "time,symbol,price,quantity\n"
ROW = "2012-02-27 14:59:30,CGBH12,133.2,10\n"


def book(folder):
    orders = load(folder).day.books_at({"CGBH12": when("15:00")})["CGBH12"]
    return [(order.id, order.is_bid, order.quantity) for order in orders]


def with_sides(one, other):
    rows = f"2012-02-27 14:00,1,CGBH12,{one},133,5\n2012-02-27 14:00,2,CGBH12,{other},134,6"
    return write_day("day", trades=HEADER + ROW, orders=f"time,order_id,symbol,side,price,quantity\n{rows}")


@pytest.mark.parametrize("sides", ["B A", "A V", "1 -1", "1 2", "bid ask", "achat vente"])
def test_a_side_is_read_beside_the_other(sides):
    assert book(with_sides(*sides.split())) == [("1", True, 5), ("2", False, 6)]


@pytest.mark.parametrize("sides", ["A A", "0 1"])
def test_a_side_that_could_be_either_is_asked(sides):
    with pytest.raises(UnclearFileError, match="a buy or a sell"):
        load(with_sides(*sides.split()))


def test_a_profile_gives_the_codes_the_zone_and_the_symbol():
    folder = with_sides(0, 1)
    Path("day/trades.csv").write_text("time,price,quantity\n2012-02-27 19:59:30,133.2,10\n")
    assert run("map day/orders.csv orders --code side:0=buy --code side:1=sell").exit_code == 0
    assert run("map day/trades.csv trades --symbol CGBH12 --zone UTC").exit_code == 0
    (settled,) = run_json("settle", folder)["contracts"]
    assert (settled["price"], settled["method"], settled["bid"]) == ("133.200", "closing_average", "133.000")


def test_another_code_page_is_read_by_choice():
    Path("trades.csv").write_bytes((HEADER.strip() + ",buyer\n" + ROW.strip() + ",Банк\n").encode("cp1251"))
    told = {"trades:time,symbol,price,quantity,buyer": {"profile": {"encoding": "cp1251"}}}
    assert load("trades.csv", None, told).day.trades["buyer"].to_list() == ["Банк"]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("A 10, C 4", 6),
        ("A 10, M 7", 7),
        ("A 10, D 10", None),
        ("A 10, F 4, F 6", None),
        ("A 10, F 4, C 4", 6),
        ("A 10, R 0", None),
    ],
)
def test_a_feed_of_events_gives_the_trades_and_the_book(events, expected):
    rows = [f"2012-02-27 14:00:00,7,CGBH12,B,133,{e.split()[1]},{e.split()[0]}" for e in events.split(", ")]
    feed = "\n".join(["time,order_id,symbol,side,price,size,action", *rows, "2012-02-27 14:59:30,0,CGBH12,N,133.2,3,T"])
    folder = write_day("day", feed=feed)
    assert (book(folder), load(folder).day.trades["quantity"].to_list()) == (
        [("7", True, expected)] * bool(expected),
        [3],
    )


@pytest.mark.parametrize(
    "text",
    [
        ROW,
        HEADER + ROW + HEADER,
        HEADER + ROW + "Total,,,10\n",
        HEADER + ROW + "2012-02-27 14:59:31,AAPL,500,1\n",
        "time,root,month,price,quantity\n2012-02-27 14:59:30,CGB,Mar 2012,133.2,10\n",
        "Trades in CGBH12\ntime,price,quantity\n2012-02-27 14:59:30,133.2,10\n",
    ],
)
def test_other_layouts_give_the_same_trade(text):
    day = load(write_day("day", MX_Trades_20120227=text)).day
    assert [(t.symbol, str(t.price), t.quantity) for t in day.as_trades(day.trades)] == [("CGBH12", "133.2", 10)]


@pytest.mark.parametrize("symbol", ["CGBH", "CGBA12", "CBGH1 2x"])
def test_a_mistyped_symbol_of_ours_is_not_taken_for_a_foreign_one(symbol):
    with pytest.raises(InputError, match="row 3"):
        load(write_day("day", trades=HEADER + ROW + ROW.replace("CGBH12", symbol)))


def test_two_columns_that_could_be_the_size_are_not_chosen_between():
    with pytest.raises(UnclearFileError, match="two columns"):
        load(write_day("day", trades="time,symbol,price,lots,size\n" + ROW.strip() + ",3\n" + ROW.strip() + ",40"))


def test_a_folder_of_several_days_is_read_by_the_date_in_the_names():
    write_day(
        "day", Trades_20120227=HEADER + ROW, Trades_20120228=HEADER + ROW.replace("-27", "-28").replace(".2,", ".3,")
    )
    assert run("settle day").exit_code == 2
    assert run_json("settle day --date 2012-02-28")["contracts"][0]["price"] == "133.300"


@pytest.mark.parametrize(
    ("heading", "value", "is_telling"),
    [("category", "block", True), ("void", "Y", True), ("cancel_reason", "", False), ("desk", "rates", False)],
)
def test_an_unused_column_is_doubted_for_what_it_holds(heading, value, is_telling):
    folder = write_day("day", trades=f"{HEADER.strip()},{heading}\n{ROW.strip()},{value}")
    assert load(folder).day.files["trades"].telling_columns == (heading,) * is_telling


@pytest.mark.parametrize(("bid", "status"), [("133.19", "settled"), ("133.21", "review")])
def test_closing_quotes_say_which_step_they_cannot_serve(bid, status):
    folder = write_day("day", trades=HEADER + ROW, quotes=f"symbol,bid,ask\nCGBH12,{bid},133.22")
    (settled,) = run_json("settle", folder)["contracts"]
    assert (settled["price"], settled["status"], settled["steps"][-1]["outcome"]) == ("133.200", status, "not_run")
